"""Opens a MIME message: a saved mail, or what a gateway left of an AS2 request."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import (
    CloseBoundaryNotFoundDefect,
    InvalidBase64CharactersDefect,
    InvalidBase64LengthDefect,
    MessageError,
)
from email.header import decode_header, make_header
from email.message import Message
from email.parser import BytesFeedParser

from portal.core.errors import Refusal
from portal.exchange.wrapping.members import Drain, Member
from portal.x12.decoding import decode
from portal.x12.scanner import BLANK, find_interchanges

# The standard library keeps several copies of a message, and an object for each of its lines.
MOST_MEGABYTES = 20
_MOST_LINES = 400_000
_MOST_PARTS = 1000
_LONGEST_HEADER = 20_000
_CHUNK = 1 << 16

# A mailbox's "From " line or an HTTP request line may stand above the headers.
_FIRST_LINE = re.compile(rb"(?:\xef\xbb\xbf)?(?:(?:From |POST )[^\n]*\n)?")
_HEADERS = re.compile(rb"(?:[A-Za-z][\w.-]*:[^\n]*\n(?:[ \t][^\n]*\n)*+)++\r?\n")
_MIME_HEADER = re.compile(rb"^(?:mime-version|content-type|content-transfer-encoding):", re.IGNORECASE | re.MULTILINE)
_NEEDS_PARSING = re.compile(rb"multipart/|message/|base64|quoted-printable|uuencode|pkcs7", re.IGNORECASE)
_MARKUP = re.compile(r'<\?xml|<\w+[\s>]|\[?\s{0,200}\{\s{0,200}"')
_SIGNATURES = ("application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature")
_SEALED = ("application/pkcs7-mime", "application/x-pkcs7-mime", "application/pgp-encrypted")
_DAMAGED = (InvalidBase64CharactersDefect, InvalidBase64LengthDefect)


class _Part(Message):
    def set_raw(self, name: str, value: str) -> None:
        # Reading a header's parameters takes time in the square of its length.
        if len(value) > _LONGEST_HEADER and name.lower().startswith("content-"):
            raise Refusal(f"The mail has a header of more than {_LONGEST_HEADER:,} characters, which is the limit.")
        super().set_raw(name, value)


def is_mail(data: bytes) -> bool:
    headers = _HEADERS.match(data, _start(data), _CHUNK)
    return bool(headers and _MIME_HEADER.search(headers[0]))


def mail_members(data: bytes, drain: Drain) -> Iterator[Member]:
    headers = _HEADERS.match(data, _start(data), _CHUNK)
    if headers and _is_past_limit(data) and not _NEEDS_PARSING.search(headers[0]):
        # Nothing but headers stands above the document.
        body = io.BytesIO(data)
        body.seek(headers.end())
        yield Member("", drain(body))
        return
    message = _parse(data)
    has_text = False
    for part in message.walk():
        kind = part.get_content_type()
        if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in part.defects):
            yield Member("", problem="The mail is cut short, so an attachment may be missing. Send it again.")
        if part.is_multipart() or kind in _SIGNATURES:
            continue
        name = _file_name(part)
        content = _content(part)
        is_attached = bool(name) or part.get_content_disposition() == "attachment"
        if kind in _SEALED:
            yield Member(name, problem="The mail is encrypted or sealed (S/MIME or PGP). Send the document itself.")
        elif any(isinstance(defect, _DAMAGED) for defect in part.defects):
            yield Member(name, problem="Its base64 in the mail is damaged. Send it again.")
        elif kind.startswith("image/") and part.get_content_disposition() != "attachment":
            yield Member(name, note="A picture in the mail was not read")
        elif is_attached or not kind.startswith("text/"):
            yield Member(name, drain(io.BytesIO(content)))
        elif kind != "text/html" and _is_document(content):
            yield Member("", drain(io.BytesIO(content)))
        elif content.strip() and not has_text:
            has_text = True
            yield Member("", note="The mail's own text was not read")


def _start(data: bytes) -> int:
    first = _FIRST_LINE.match(data, 0, _CHUNK)
    return first.end() if first else 0


def _is_past_limit(data: bytes) -> bool:
    return len(data) > MOST_MEGABYTES * 2**20 or max(data.count(b"\n"), data.count(b"\r")) > _MOST_LINES


def _parse(data: bytes) -> Message:
    advice = "Save its attachment, and send that."
    if _is_past_limit(data):
        raise Refusal(f"This is a mail past the limit of {MOST_MEGABYTES} MB or {_MOST_LINES:,} lines. {advice}")
    made = 0

    def new_part() -> Message:
        nonlocal made
        made += 1
        if made > _MOST_PARTS:
            raise Refusal(f"This is a mail of more than {_MOST_PARTS:,} parts, which is the limit. {advice}")
        return _Part()

    parser = BytesFeedParser(new_part)
    try:
        for start in range(_start(data), len(data), _CHUNK):
            parser.feed(data[start : start + _CHUNK])
        return parser.close()
    except (RecursionError, MessageError, ValueError, TypeError):
        raise Refusal(f"This is a mail whose parts cannot be told apart. {advice}") from None


def _file_name(part: Message) -> str:
    name = "attachment"
    with suppress(MessageError, LookupError, ValueError, TypeError):
        name = part.get_filename("")
        name = str(make_header(decode_header(name)))
    return name


def _content(part: Message) -> bytes:
    """Text in a code page that the mail names is given as UTF-8."""
    content = part.get_payload(decode=True)
    if not isinstance(content, bytes):
        return b""
    with suppress(LookupError, ValueError, TypeError):
        charset = part.get_content_charset("")
        # Mailers call Windows-1252 by these names too.
        if charset not in ("", "us-ascii", "iso-8859-1") and decode(content).encoding == "cp1252":
            return content.decode(charset).encode()
    return content


def _is_document(content: bytes) -> bool:
    start = decode(content[:_CHUNK]).text.lstrip(BLANK)
    return bool(next(find_interchanges(start), None) or _MARKUP.match(start))
