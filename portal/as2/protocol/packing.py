"""Wraps a document for sending: compressed, then signed, then encrypted, each if wanted."""

from collections.abc import Iterator
from dataclasses import dataclass

from portal.as2.protocol import compression, envelopes, mime, signatures
from portal.as2.protocol.algorithms import AES256, SHA256, spelled
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.mime import Entity

X12 = "application/edi-x12"


@dataclass(frozen=True, slots=True)
class Wrapping:
    signer: Identity | None = None
    recipient: Certificate | None = None
    compress: bool = False
    digest: str = SHA256
    cipher: str = AES256


@dataclass(frozen=True, slots=True)
class Packed:
    """`hashed` is what the MIC in the partner's MDN must be of."""

    entity: Entity
    hashed: bytes


def pack(content: bytes, file_name: str, wrapping: Wrapping, content_type: str = X12) -> Packed:
    entity = _attachment(content_type, file_name, content)
    hashed = entity.raw if wrapping.recipient or wrapping.compress else content
    if wrapping.compress:
        entity = _compressed(entity)
    if wrapping.signer:
        hashed = entity.raw
        entity = signed(entity, wrapping.signer, wrapping.digest)
    if wrapping.recipient:
        ciphertext = envelopes.encrypt(entity.raw, wrapping.recipient, wrapping.cipher)
        entity = _smime("enveloped-data", "smime.p7m", ciphertext)
    return Packed(entity, hashed)


def hashed_forms(content: bytes, file_name: str, content_type: str = X12) -> Iterator[bytes]:
    """What a MIC of this content can be of, under any wrapping. Each of them proves that the content arrived."""
    entity = _attachment(content_type, file_name, content)
    yield entity.raw
    yield content
    yield _compressed(entity).raw


def signed(entity: Entity, signer: Identity, digest: str, spelling: str = "") -> Entity:
    signature = mime.to_base64(signatures.sign(entity.raw, signer, digest))
    part = _attachment('application/pkcs7-signature; name="smime.p7s"', "smime.p7s", signature, "base64")
    content_type = f'multipart/signed; protocol="application/pkcs7-signature"; micalg={spelling or spelled(digest)}'
    return mime.multipart(content_type, [entity, part])


def _compressed(entity: Entity) -> Entity:
    return _smime("compressed-data", "smime.p7z", compression.compress(entity.raw))


def _smime(kind: str, name: str, body: bytes) -> Entity:
    return _attachment(f'application/pkcs7-mime; smime-type={kind}; name="{name}"', name, body)


def _attachment(content_type: str, name: str, body: bytes, encoding: str = "binary") -> Entity:
    headers = {
        "Content-Type": content_type,
        "Content-Transfer-Encoding": encoding,
        "Content-Disposition": f'attachment; filename="{name}"',
    }
    return mime.build(headers, body)
