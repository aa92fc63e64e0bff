"""Takes the layers off a message that anyone may have sent."""

from collections.abc import Sequence
from dataclasses import dataclass

from asn1crypto import cms

from portal.as2.protocol import ber, compression, envelopes, mime, signatures
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.errors import Reason, Unacceptable, printable, reading
from portal.as2.protocol.mime import Entity
from portal.as2.protocol.signatures import Signature

SIGNED = "multipart/signed"
_CMS = ("application/pkcs7-mime", "application/x-pkcs7-mime")
_ONE_ANSWER = (
    "The message could not be decrypted and verified. Check that it is encrypted to our current certificate, "
    "signed with a certificate that you have given us, and uses the algorithms that we agreed."
)


@dataclass(frozen=True, slots=True)
class Policy:
    """What one partner's messages must be. `most_bytes` bounds the document inside."""

    identities: Sequence[Identity]
    pinned: Sequence[Certificate]
    most_bytes: int
    require_signature: bool = True
    require_encryption: bool = True
    allow_sha1: bool = False
    allow_3des: bool = False


@dataclass(frozen=True, slots=True)
class Unpacked:
    """`hashed` is what the MIC is of, and `micalg` how the sender spelled its digest."""

    content: bytes
    file_name: str
    hashed: bytes
    signature: Signature | None = None
    micalg: str = ""


def wire_limit(most_bytes: int) -> int:
    """Room for base64, headers and a signature around the largest document."""
    return most_bytes * 7 // 5 + 65_536


def unpack(entity: Entity, policy: Policy) -> Unpacked:
    layers = _Layers(policy)
    try:
        return layers.open(entity)
    except Unacceptable as error:
        # Until the signature holds, any difference between two answers tells a stranger something about the plaintext.
        if "encrypted" in layers.seen and not layers.signature:
            raise Unacceptable(str(error), Reason.DECRYPTION, public=_ONE_ANSWER) from None
        raise


def verify_multipart(entity: Entity, pinned: Sequence[Certificate], *, allow_sha1: bool) -> tuple[Entity, Signature]:
    content, signature = signed_parts(entity)
    return content, signatures.verify(ber.load(signature.cms()), content.readings(), pinned, allow_sha1=allow_sha1)


def signed_parts(entity: Entity) -> tuple[Entity, Entity]:
    parts = mime.parts_of(entity)
    if len(parts) != 2:
        raise Unacceptable("A signed message must have two parts: the content and its signature.")
    return parts[0], parts[1]


def _only_part(entity: Entity) -> Entity:
    """A sender may put even a single document into a multipart."""
    if not entity.content_type.startswith("multipart/"):
        return entity
    parts = mime.parts_of(entity)
    if len(parts) != 1:
        raise Unacceptable("It has several attachments, or none. Send one document in each message.")
    if parts[0].content_type.startswith("multipart/") or parts[0].content_type in _CMS:
        raise Unacceptable("Its attachment is wrapped again. Attach the document itself.")
    return parts[0]


class _Layers:
    """Each kind of layer may come once, which bounds the depth."""

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self.seen: list[str] = []
        self.signature: Signature | None = None
        self.micalg = ""

    def open(self, entity: Entity) -> Unpacked:
        while entity.content_type in (SIGNED, *_CMS):
            entity = self._open_multipart(entity) if entity.content_type == SIGNED else self._open_cms(entity)
        self._require_encryption()
        if self.policy.require_signature and not self.signature:
            raise Unacceptable("It is not signed, and this partner's messages must be.", Reason.SECURITY)
        document = _only_part(entity)
        content = document.decoded()
        if not content:
            raise Unacceptable("It has no content.")
        if len(content) > self.policy.most_bytes:
            raise Unacceptable("Its content is larger than the limit.")
        name = document.parameter("filename", "content-disposition") or document.parameter("name")
        # The outermost entity has no head of its own, so the MIC of a plain message is of its body.
        hashed = self.signature.covers if self.signature else entity.raw
        return Unpacked(content, printable(name), hashed, self.signature, self.micalg)

    def _open_multipart(self, entity: Entity) -> Entity:
        self._enter("signed")
        content, self.signature = verify_multipart(entity, self.policy.pinned, allow_sha1=self.policy.allow_sha1)
        self.micalg = entity.parameter("micalg")
        return content

    def _open_cms(self, entity: Entity) -> Entity:
        info = ber.load(entity.cms())
        with reading("The CMS structure"):
            kind = info["content_type"].native
        if kind in envelopes.CONTENT_TYPES:
            return self._decrypt(info)
        if kind == "compressed_data":
            self._enter("compressed")
            return mime.parse(compression.decompress(info, wire_limit(self.policy.most_bytes)))
        self._enter("signed")
        content = signatures.enclosed(info)
        self.signature = signatures.verify(info, [content], self.policy.pinned, allow_sha1=self.policy.allow_sha1)
        return mime.parse(content)

    def _decrypt(self, info: cms.ContentInfo) -> Entity:
        if self.seen:
            raise Unacceptable("It has encryption inside another layer.")
        self.seen.append("encrypted")
        inner = mime.parse(envelopes.decrypt(info, self.policy.identities, allow_3des=self.policy.allow_3des))
        # A wrong key gives nonsense, whose padding is right once in 256 times.
        if not inner.headers:
            raise Unacceptable("What was decrypted has no MIME headers: it is damaged, or for another key.")
        return inner

    def _enter(self, layer: str) -> None:
        self._require_encryption()
        if layer in self.seen:
            raise Unacceptable(f"It is {layer} more than once.")
        self.seen.append(layer)

    def _require_encryption(self) -> None:
        if self.policy.require_encryption and "encrypted" not in self.seen:
            raise Unacceptable("It is not encrypted, and this partner's messages must be.", Reason.SECURITY)
