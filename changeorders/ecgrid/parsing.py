"""Parses an XML or JSON payload into the same plain data, with every key in lower case."""

import re
import sys
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import legible_text
from portal.core.json_input import bounded, read_json
from portal.x12.decoding import Decoded, decode

_DECLARATION = re.compile(r"\s*<\?xml[^>]*?(?:encoding=[\"']([\w.-]+)[\"'][^>]*)?\?>")
# No payload within the limits on lines comes near this, and it bounds the memory that a file can take.
_MOST_ELEMENTS = 1_000_000
_MOST_NAMES = 2000
_LONGEST_TEXT = 1_000_000
# The parser takes a tag in whole, with its namespace written out in front of each attribute, before it reports it.
_LONGEST_TAG = 10_000
_LONG_TAG = re.compile(rf"<[^!?<][^<]{{{_LONGEST_TAG}}}")
_TAG = re.compile(r"""<(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+>""")
_CHUNK = 1 << 20


def parse_json(data: bytes) -> Any:
    return _lowered(read_json(data))


def parse_xml(data: bytes) -> Any:
    builder = _Builder()
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    try:
        text = _xml_text(data)
        _check_tags(text)
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
        parser.close()
    except DefusedXmlException:
        raise Refusal("The XML has a DTD or an entity declaration. Neither is accepted; remove it.") from None
    except (ParseError, ValueError) as error:
        raise Refusal(f"This is not well-formed XML: {error}.") from None
    return builder.stack[0]


def _xml_text(data: bytes) -> str:
    """The bytes say more about their encoding than a declaration that an editor has left behind."""
    decoded = bounded(decode(data))
    declaration = _DECLARATION.match(decoded.text)
    if declaration and declaration[1] and decoded.encoding == "cp1252" and not declaration[1].lower().startswith("utf"):
        with suppress(LookupError, UnicodeError):
            decoded = bounded(Decoded(data.decode(declaration[1]), "declared", marked=False))
    text = legible_text(decoded)
    return (_DECLARATION.sub("", text, 1) if declaration else text).strip("\x1a\x00 \t\r\n")


def _check_tags(text: str) -> None:
    for start in _LONG_TAG.finditer(text):
        # It may be a short tag with a long text behind it.
        if not _TAG.match(start[0]):
            raise Refusal(f"The XML has a tag of more than {_LONGEST_TAG:,} characters, which is the limit.")


class _Builder:
    """An element becomes its text, or a dict of its children; a repeated child becomes a list."""

    def __init__(self) -> None:
        self.stack: list[dict[str, Any]] = [{}]
        self.text: list[str] = []
        self.count = 0
        self.length = 0
        # Each name is kept once, however many elements have it.
        self.names: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if len(self.stack) > limits.NESTING:
            raise Refusal(f"The XML is nested more than {limits.NESTING} deep, which is the limit.")
        if self.count > _MOST_ELEMENTS:
            raise Refusal(f"The XML has more than {_MOST_ELEMENTS:,} elements, which is the limit.")
        for name in (tag, *attributes):
            if name not in self.names:
                self.names[name] = name.rpartition("}")[2].lower()
        if len(self.names) > _MOST_NAMES:
            raise Refusal(f"The XML has more than {_MOST_NAMES:,} different names, which is the limit.")
        self.stack.append({})
        self.text = []
        self.length = 0

    def data(self, text: str) -> None:
        self.text.append(text)
        self.length += len(text)
        if self.length > _LONGEST_TEXT:
            raise Refusal(f"The XML has a text of more than {_LONGEST_TEXT:,} characters, which is the limit.")

    def end(self, tag: str) -> None:
        value = self.stack.pop() or "".join(self.text)
        parent, name = self.stack[-1], self.names[tag]
        if name not in parent:
            parent[name] = value
        elif isinstance(parent[name], list):
            parent[name].append(value)
        else:
            parent[name] = [parent[name], value]

    def close(self) -> None:
        pass


def _lowered(data: Any) -> Any:
    """Empties each object as it goes, so that the payload is never in memory twice."""
    if isinstance(data, list):
        return [_lowered(item) for item in data]
    if not isinstance(data, dict):
        return data
    lowered = {sys.intern(key.lower()): _lowered(value) for key, value in data.items()}
    if any(lowered[key.lower()] != value for key, value in data.items() if not isinstance(value, dict | list)):
        raise Refusal("The JSON gives one field twice, in different letter case and with different values.")
    data.clear()
    return lowered
