"""Parses an XML or JSON payload into the same plain data, with every key in lower case."""

import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import legible_text
from portal.core.json_input import read_json
from portal.x12.decoding import Decoded, decode

_DECLARATION = re.compile(r"\s*<\?xml[^>]*?(?:encoding=[\"']([\w.-]+)[\"'][^>]*)?\?>")
# No payload within the limits on lines comes near this, and it bounds the memory that a file can take.
_MOST_ELEMENTS = 1_000_000


def parse_json(data: bytes) -> Any:
    return _lowered(read_json(data))


def parse_xml(data: bytes) -> Any:
    builder = _Builder()
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    try:
        parser.feed(_xml_text(data))
        parser.close()
    except DefusedXmlException:
        raise Refusal("The XML has a DTD or an entity declaration. Neither is accepted; remove it.") from None
    except (ParseError, ValueError) as error:
        raise Refusal(f"This is not well-formed XML: {error}.") from None
    return builder.stack[0]


def _xml_text(data: bytes) -> str:
    """The bytes say more about their encoding than a declaration that an editor has left behind."""
    decoded = decode(data)
    declaration = _DECLARATION.match(decoded.text)
    if declaration and declaration[1] and decoded.encoding == "cp1252" and not declaration[1].lower().startswith("utf"):
        with suppress(LookupError, UnicodeError):
            decoded = Decoded(data.decode(declaration[1]), "declared", marked=False)
    text = legible_text(decoded)
    return (_DECLARATION.sub("", text, 1) if declaration else text).strip("\x1a\x00 \t\r\n")


class _Builder:
    """An element becomes its text, or a dict of its children; a repeated child becomes a list."""

    def __init__(self) -> None:
        self.stack: list[dict[str, Any]] = [{}]
        self.text: list[str] = []
        self.count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if len(self.stack) > limits.NESTING:
            raise Refusal(f"The XML is nested more than {limits.NESTING} deep, which is the limit.")
        if self.count > _MOST_ELEMENTS:
            raise Refusal(f"The XML has more than {_MOST_ELEMENTS:,} elements, which is the limit.")
        self.stack.append({})
        self.text = []

    def data(self, text: str) -> None:
        self.text.append(text)

    def end(self, tag: str) -> None:
        value = self.stack.pop() or "".join(self.text)
        parent, name = self.stack[-1], tag.rpartition("}")[2].lower()
        if name not in parent:
            parent[name] = value
        elif isinstance(parent[name], list):
            parent[name].append(value)
        else:
            parent[name] = [parent[name], value]

    def close(self) -> None:
        pass


def _lowered(data: Any) -> Any:
    if isinstance(data, list):
        return [_lowered(item) for item in data]
    if not isinstance(data, dict):
        return data
    lowered = {key.lower(): _lowered(value) for key, value in data.items()}
    if any(lowered[key.lower()] != value for key, value in data.items() if not isinstance(value, dict | list)):
        raise Refusal("The JSON gives one field twice, in different letter case and with different values.")
    return lowered
