"""The MDN: AS2's receipt, which says that a message arrived whole. It says nothing of the document inside."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from portal.as2.protocol import mime, packing, unpacking
from portal.as2.protocol.algorithms import SHA1, SHA256, digest_named, mic, spelled
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.errors import Unacceptable, printable
from portal.as2.protocol.headers import Heading, bare, quoted
from portal.as2.protocol.mime import Entity
from portal.as2.protocol.unpacking import SIGNED, Unpacked

MOST_BYTES = 256 * 1024
REPORT = "multipart/report"
_NOTIFICATION = "message/disposition-notification"
_TAKEN = "The message arrived whole and is stored. This says nothing about the document in it."


@dataclass(frozen=True, slots=True)
class Report:
    """What an MDN says, which proves nothing until `verify` passes. `disposition` is like "processed/error: ..."."""

    message_id: str
    disposition: str
    mic: str
    digest: str
    text: str

    @property
    def is_positive(self) -> bool:
        return bool(re.fullmatch(r"processed( ?/ ?warning\b[^/]*)?", self.disposition)) and "error" not in self.kinds

    @property
    def kinds(self) -> list[str]:
        """Of its modifiers, such as "warning" and "error"."""
        return re.findall(r"[/,] ?(\w+)", self.disposition)

    @property
    def remark(self) -> str:
        """Such as "decryption-failed"."""
        return self.disposition.partition(":")[2].strip()

    @property
    def reports_duplicate(self) -> bool:
        return "duplicate" in self.remark

    def matches(self, hashed: bytes) -> bool:
        """The partner may have used another digest than we asked for, so the bytes are hashed again."""
        return bool(self.digest) and self.mic.rstrip("=") == mic(hashed, self.digest).rstrip("=")


def positive(heading: Heading, message: Unpacked) -> Entity:
    if message.signature:
        digest = message.signature.digest
    else:
        digest = digest_named(heading.digests[0]) if heading.digests else SHA1
    spelling = _echo(digest, [*heading.digests, message.micalg])
    return _report(heading, "processed", _TAKEN, f"{mic(message.hashed, digest)}, {spelling}")


def negative(heading: Heading, error: Unacceptable) -> Entity:
    return _report(heading, f"processed/error: {error.reason}", error.public)


def signed(report: Entity, heading: Heading, signer: Identity, *, allow_sha1: bool) -> Entity:
    """With the first digest that the sender asked for and that is allowed."""
    allowed = (each for each in map(digest_named, heading.digests) if allow_sha1 or each != SHA1)
    digest = next(allowed, SHA256)
    return packing.signed(report, signer, digest, _echo(digest, heading.digests))


def read(entity: Entity) -> Report | None:
    """None if this is something other than an MDN."""
    if len(entity.body) > MOST_BYTES:
        return None
    if entity.content_type == SIGNED:
        try:
            entity = unpacking.signed_parts(entity)[0]
        except Unacceptable:
            return None
    if entity.content_type != REPORT:
        return None
    parts = mime.parts_of(entity)
    notification = next((part for part in parts if part.content_type == _NOTIFICATION), None)
    fields = mime.fields_of(notification.decoded()) if notification else {}
    if not fields.get("disposition"):
        raise Unacceptable("The MDN has no disposition.")
    value, _, algorithm = fields.get("received-content-mic", "").partition(",")
    words = next((part.decoded() for part in parts if part.content_type in ("text/plain", "")), b"")
    return Report(
        message_id=printable(bare(fields.get("original-message-id", "")), 998),
        disposition=printable(fields["disposition"].split(";", 1)[-1].lower()),
        mic=printable(value),
        digest=digest_named(algorithm),
        text=printable(words.decode(errors="replace"), 400),
    )


def verify(entity: Entity, pinned: Sequence[Certificate], *, allow_sha1: bool) -> Certificate:
    """Returns the certificate that signed it."""
    if entity.content_type != SIGNED:
        raise Unacceptable("It is not signed.")
    return unpacking.verify_multipart(entity, pinned, allow_sha1=allow_sha1)[1].certificate


def _echo(digest: str, spellings: Sequence[str]) -> str:
    return next((each.strip() for each in spellings if digest_named(each) == digest), spelled(digest))


def _report(heading: Heading, disposition: str, words: str, integrity: str = "") -> Entity:
    fields = {
        "Reporting-UA": "Ackline",
        "Original-Recipient": f"rfc822; {quoted(heading.receiver)}",
        "Final-Recipient": f"rfc822; {quoted(heading.receiver)}",
        "Original-Message-ID": heading.message_id,
        "Disposition": f"automatic-action/MDN-sent-automatically; {disposition}",
    }
    if integrity:
        fields["Received-Content-MIC"] = integrity
    plain = {"Content-Transfer-Encoding": "7bit"}
    text = mime.build({"Content-Type": "text/plain", **plain}, words.encode("ascii", "replace") + mime.CRLF)
    notification = mime.build({"Content-Type": _NOTIFICATION, **plain}, mime.build(fields, b"").head)
    return mime.multipart(f"{REPORT}; report-type=disposition-notification", [text, notification])
