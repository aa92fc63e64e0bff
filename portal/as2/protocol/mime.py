"""MIME as exact bytes. The `email` package would rewrite what a signature covers, so it reads only parameters."""

import base64
import binascii
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from email.message import Message
from email.utils import collapse_rfc2231_value

from portal.as2.protocol.errors import Unacceptable

CRLF = b"\r\n"
_MOST_HEADER_BYTES = 16_384
_LONGEST_PARAMETERS = 2000
_MOST_BOUNDARIES = 16
_FIELD = re.compile(r"^([A-Za-z][A-Za-z0-9_-]*)[ \t]*:(.*)$", re.MULTILINE)
_AFTER_BOUNDARY = re.compile(rb"(--)?[ \t]{0,80}(\r?\n|\Z)")


@dataclass(frozen=True, slots=True)
class Entity:
    """`head` is the headers as they came, with their blank line. `headers` has them under lower-case names."""

    headers: Mapping[str, str]
    body: bytes
    head: bytes = b""

    @property
    def raw(self) -> bytes:
        return self.head + self.body

    @property
    def content_type(self) -> str:
        return self.headers.get("content-type", "").partition(";")[0].strip().lower()

    def parameter(self, name: str, header: str = "content-type") -> str:
        holder = Message()
        try:
            holder[header] = self.headers.get(header, "")[:_LONGEST_PARAMETERS]
            return collapse_rfc2231_value(holder.get_param(name, "", header))
        except (ValueError, TypeError, LookupError):
            return ""

    def decoded(self) -> bytes:
        """Without a transfer encoding, the body is binary."""
        encoding = self.headers.get("content-transfer-encoding", "").lower()
        if encoding == "base64":
            return _from_base64(self.body)
        return binascii.a2b_qp(self.body) if encoding == "quoted-printable" else self.body

    def cms(self) -> bytes:
        """Products mislabel the encoding of CMS, but its first byte tells."""
        return self.body if self.body.startswith(b"\x30") else _from_base64(self.body)

    def readings(self) -> Iterator[bytes]:
        """As it came, and then with the line ends that its sender may have changed before hashing."""
        yield self.raw
        head = _with_crlf(self.head)
        if head != self.head:
            yield head + self.body
        body = _with_crlf(self.body)
        if body != self.body:
            yield head + body


def from_http(headers: Mapping[str, str], body: bytes) -> Entity:
    return Entity({name.lower(): value.strip() for name, value in headers.items()}, body)


def parse(raw: bytes) -> Entity:
    """A part may have no headers, with or without the blank line."""
    blank = re.search(rb"(?:\A|\n)\r?\n", raw[:_MOST_HEADER_BYTES])
    if not blank:
        return Entity({}, raw)
    head = raw[: blank.end()]
    headers = fields_of(head)
    if head.strip() and not (_FIELD.match(head.decode("latin-1")) and any(h.startswith("content-") for h in headers)):
        return Entity({}, raw)
    return Entity(headers, raw[blank.end() :], head)


def fields_of(block: bytes) -> dict[str, str]:
    unfolded = re.sub(r"\r?\n[ \t]+", " ", block[:_MOST_HEADER_BYTES].decode("latin-1"))
    return {name.lower(): value.strip() for name, value in reversed(_FIELD.findall(unfolded))}


def parts_of(entity: Entity) -> list[Entity]:
    """Each part runs from after its boundary's line end to before the line end that leads the next boundary."""
    boundary = entity.parameter("boundary")
    if not boundary:
        raise Unacceptable("A multipart has no boundary.")
    body = entity.body
    parts: list[Entity] = []
    start = None
    line_end = CRLF
    for position, after in _boundaries(body, b"--" + boundary.encode("latin-1", "replace")):
        if start is not None:
            end = position - (2 if line_end == CRLF and body.endswith(CRLF, 0, position) else 1)
            parts.append(parse(body[start:end]))
        if after[1]:
            # Were anything allowed here, blocks could be added to a captured ciphertext to probe its padding.
            if body[after.end() :].strip(b" \t\r\n\0"):
                raise Unacceptable("Something follows the end of a multipart.")
            return parts
        start = after.end()
        line_end = after[2]
    raise Unacceptable("A multipart is cut short, or has too many parts.")


def _boundaries(body: bytes, marker: bytes) -> Iterator[tuple[int, re.Match[bytes]]]:
    position = -1
    for _ in range(_MOST_BOUNDARIES):
        if position < 0 and body.startswith(marker):
            position = 0
        elif not (position := body.find(b"\n" + marker, max(position, 0)) + 1):
            return
        if after := _AFTER_BOUNDARY.match(body, position + len(marker)):
            yield position, after


def build(headers: Mapping[str, str], body: bytes) -> Entity:
    head = "".join(f"{name}: {value}\r\n" for name, value in headers.items()).encode("latin-1", "replace") + CRLF
    return Entity({name.lower(): value for name, value in headers.items()}, body, head)


def multipart(content_type: str, parts: Sequence[Entity]) -> Entity:
    # No part can contain its own hash.
    boundary = "=_" + hashlib.sha256(b"".join(part.raw for part in parts)).hexdigest()[:32]
    marker = b"--" + boundary.encode()
    body = b"".join(marker + CRLF + part.raw + CRLF for part in parts) + marker + b"--" + CRLF
    return build({"Content-Type": f'{content_type}; boundary="{boundary}"'}, body)


def to_base64(data: bytes) -> bytes:
    return _with_crlf(base64.encodebytes(data))


def _from_base64(text: bytes) -> bytes:
    try:
        return base64.b64decode(text.translate(None, b" \t\r\n"), validate=True)
    except ValueError:
        raise Unacceptable("A part is not the base64 that it should be.") from None


def _with_crlf(data: bytes) -> bytes:
    return data.replace(CRLF, b"\n").replace(b"\n", CRLF)
