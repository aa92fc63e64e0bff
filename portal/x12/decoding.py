"""Turns a file's bytes into text, whichever way it was saved."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows leaves five bytes undefined; partners use them as delimiters all the same.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
# "ISA" in EBCDIC, after any blanks and line ends.
_EBCDIC_ISA = re.compile(rb"[\x40\x15\x25\x0d\x00]{0,200}\xc9\xe2\xc1")
EBCDIC = "cp037"


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    encoding: str
    marked: bool


def decode(data: bytes) -> Decoded:
    """Never fails: bytes that are not Unicode are read as Windows-1252."""
    if _EBCDIC_ISA.match(data):
        # A mainframe ends its lines with NEL.
        return Decoded(str(data, EBCDIC).replace("\x85", "\n"), EBCDIC, marked=False)
    mark, encoding = next(((m, name) for m, name in _MARKS if data.startswith(m)), (b"", ""))
    encoding = encoding or _unmarked_encoding(data)
    body = memoryview(data)[len(mark) :]
    if encoding != "utf-8":
        return Decoded(str(body, encoding, "replace"), encoding, bool(mark))
    with suppress(UnicodeDecodeError):
        return Decoded(str(body, "utf-8"), "utf-8", bool(mark))
    return Decoded(str(body, "latin-1").translate(_WINDOWS_1252), "cp1252", bool(mark))


def _unmarked_encoding(data: bytes) -> str:
    """UTF-16 without a mark shows itself by a zero in every other byte."""
    even = data[0:200:2].count(0)
    odd = data[1:200:2].count(0)
    most = len(data[:200]) * 0.4
    if odd > most > even * 4:
        return "utf-16-le"
    if even > most > odd * 4:
        return "utf-16-be"
    return "utf-8"
