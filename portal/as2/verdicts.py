"""What a partner's MDN comes to, in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass

from portal.as2 import keys
from portal.as2.models import Pair
from portal.as2.protocol import mdn
from portal.as2.protocol.certificates import Certificate
from portal.as2.protocol.errors import Reason, Unacceptable
from portal.as2.protocol.mdn import Report
from portal.as2.protocol.mime import Entity

_CAUSES: dict[str, str] = {
    Reason.AUTHENTICATION: (
        "it does not know our AS2 id or our signature. Check both ids, and that it has our signing certificate"
    ),
    Reason.DECOMPRESSION: "it could not decompress the message. Turn compression off",
    Reason.DECRYPTION: (
        "it could not decrypt the message. Check that we encrypt to its current certificate, with a cipher that it "
        "takes, and that it has our certificate"
    ),
    Reason.INTEGRITY: "the message was changed on the way, or it checks our signature against another certificate",
    Reason.SECURITY: "it wants messages signed and encrypted, or stronger algorithms",
    Reason.UNEXPECTED: "something went wrong on its side. Ask what its log shows",
    "unknown-trading-partner": "it does not know this pair of AS2 ids. Check both, with their capitals",
    "unknown-trading-relationship": "it does not know this pair of AS2 ids. Check both, with their capitals",
}


@dataclass(frozen=True, slots=True)
class Verdict:
    """`signer` is None unless the partner's signature on the MDN holds. `hashed` is what its MIC matches."""

    is_delivery: bool
    words: str
    signer: Certificate | None = None
    hashed: bytes | None = None


def judge(entity: Entity, report: Report, pair: Pair, forms: Iterable[bytes], *, was_signed: bool) -> Verdict:
    """`forms` are the bytes that the MIC may be of."""
    try:
        signer = mdn.verify(entity, keys.pinned(pair), allow_sha1=pair.allows_sha1)
    except Unacceptable as error:
        if not report.is_positive:
            return Verdict(False, f"{_refusal(report)} That MDN could not be verified. {error}")
        advice = "Ask the partner to sign its MDNs, and check that we have its current certificate."
        return Verdict(False, f"An MDN says that the message arrived, but it proves nothing. {error} {advice}")
    if not report.is_positive:
        return Verdict(False, _refusal(report), signer)
    warning = f" It adds a warning: {report.remark}." if report.remark else ""
    if hashed := next(filter(report.matches, forms), None):
        words = "The partner signed an MDN whose checksum (MIC) matches what was sent."
        return Verdict(True, words + warning, signer, hashed)
    if report.mic:
        words = (
            "The partner's MDN has a checksum (MIC) that does not match what was sent, so the message may have been "
            "changed on the way. Ask the partner what it received."
        )
        return Verdict(False, words + warning, signer)
    # Some products remember the Message-ID of a message that they refused, so this alone proves nothing.
    if report.reports_duplicate:
        words = (
            "The partner's AS2 server has seen this Message-ID before, and gives no checksum (MIC). Ask the partner "
            "if it has the document. If so, an admin can set it aside; if not, send it as a new message."
        )
        return Verdict(False, words, signer)
    # Some products work out a MIC only while they check a signature.
    if not was_signed:
        words = "The partner signed an MDN. It has no checksum (MIC), as the message was not signed."
        return Verdict(True, words + warning, signer)
    words = "The partner's MDN has no checksum (MIC), so it does not show what arrived. Ask the partner if it has it."
    return Verdict(False, words + warning, signer)


def _refusal(report: Report) -> str:
    cause = next((words for code, words in _CAUSES.items() if code in report.disposition), "")
    refused = f"The partner's AS2 server refused the message ({report.remark or report.disposition})"
    return f"{refused}: {cause}." if cause else f"{refused}."
