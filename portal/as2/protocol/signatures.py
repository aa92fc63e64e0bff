"""CMS signatures. A signature is checked against pinned certificates, never against one that it carries."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from asn1crypto import cms
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import padding, utils

from portal.as2.protocol.algorithms import DIGESTS, SHA1
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.errors import Reason, Unacceptable, reading

_SET = b"\x31"


@dataclass(frozen=True, slots=True)
class Signature:
    """One that has been verified. `covers` is the bytes that it was made over."""

    certificate: Certificate
    digest: str
    value: bytes
    covers: bytes


def sign(data: bytes, identity: Identity, digest: str) -> bytes:
    """A detached signature."""
    attributes = cms.CMSAttributes(
        [
            {"type": "content_type", "values": ["data"]},
            {"type": "signing_time", "values": [cms.Time({"utc_time": datetime.now(UTC).replace(microsecond=0)})]},
            {"type": "message_digest", "values": [hashlib.new(digest, data).digest()]},
        ]
    )
    signer = {
        "version": "v1",
        "sid": cms.SignerIdentifier(identity.certificate.reference()),
        "digest_algorithm": {"algorithm": digest},
        "signed_attrs": attributes,
        "signature_algorithm": {"algorithm": "rsassa_pkcs1v15"},
        "signature": identity.key.sign(attributes.dump(), padding.PKCS1v15(), DIGESTS[digest]),
    }
    signed = {
        "version": "v1",
        "digest_algorithms": [{"algorithm": digest}],
        "encap_content_info": {"content_type": "data"},
        "certificates": [identity.certificate.fields],
        "signer_infos": [signer],
    }
    return bytes(cms.ContentInfo({"content_type": "signed_data", "content": signed}).dump())


def enclosed(info: cms.ContentInfo) -> bytes:
    """The content of a signature that is not detached."""
    with reading("The signature", Reason.AUTHENTICATION):
        return bytes(info["content"]["encap_content_info"]["content"].native)


def verify(
    info: cms.ContentInfo, readings: Iterable[bytes], pinned: Sequence[Certificate], *, allow_sha1: bool
) -> Signature:
    """`readings` are the forms in which the sender may have hashed the content, the likeliest first."""
    with reading("The signature", Reason.AUTHENTICATION):
        if info["content_type"].native != "signed_data" or len(info["content"]["signer_infos"]) != 1:
            raise ValueError("not one signature")
        signer = info["content"]["signer_infos"][0]
        digest = signer["digest_algorithm"]["algorithm"].native
        if digest not in DIGESTS:
            raise Unacceptable(f"It is signed with {digest}, which Ackline does not accept.", Reason.SECURITY)
        if digest == SHA1 and not allow_sha1:
            raise Unacceptable("It is signed with SHA-1, which is not allowed for this partner.", Reason.SECURITY)
        value = signer["signature"].native
        if signer["signed_attrs"]:
            certificate, stated = _check_attributes(signer, digest, pinned)
            for data in readings:
                if hashlib.new(digest, data).digest() == stated:
                    return Signature(certificate, digest, value, data)
            raise Unacceptable("Its content was changed after it was signed.", Reason.INTEGRITY)
        for data in readings:
            if found := _signer_of(data, signer, digest, pinned):
                return Signature(found, digest, value, data)
        raise _unknown_signer()


def _check_attributes(signer: cms.SignerInfo, digest: str, pinned: Sequence[Certificate]) -> tuple[Certificate, bytes]:
    """Returns who signed them, and the digest that they state for the content."""
    attributes = signer["signed_attrs"]
    # They are signed as a SET, though they travel under another tag.
    certificate = _signer_of(_SET + attributes.dump()[1:], signer, digest, pinned)
    if not certificate:
        raise _unknown_signer()
    ((stated,),) = (each["values"].native for each in attributes if each["type"].native == "message_digest")
    return certificate, stated


def _signer_of(data: bytes, signer: cms.SignerInfo, digest: str, pinned: Sequence[Certificate]) -> Certificate | None:
    scheme: padding.AsymmetricPadding = padding.PKCS1v15()
    if signer["signature_algorithm"]["algorithm"].native == "rsassa_pss":
        options = signer["signature_algorithm"]["parameters"]
        mask = options["mask_gen_algorithm"]["parameters"]["algorithm"].native if options else digest
        scheme = padding.PSS(padding.MGF1(DIGESTS[mask]), padding.PSS.AUTO)
    hashed = hashlib.new(digest, data).digest()
    for certificate in pinned:
        with suppress(InvalidSignature):
            certificate.public_key.verify(signer["signature"].native, hashed, scheme, utils.Prehashed(DIGESTS[digest]))
            return certificate
    return None


def _unknown_signer() -> Unacceptable:
    return Unacceptable(
        "Its signature fits no current certificate that is saved for the partner.", Reason.AUTHENTICATION
    )
