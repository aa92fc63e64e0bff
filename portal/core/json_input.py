"""Reads JSON that people send, keeping numbers exact and naming what is wrong."""

import io
import json
import re
import sys
from decimal import Decimal
from typing import Any

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import legible_text
from portal.x12.decoding import Decoded, decode

_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Fifty for each line of the longest order. It bounds the memory that a file can take.
_MOST_VALUES = 1_000_000
_MOST_CONTAINERS = 300_000
_LONGEST_STRING = 1_000_000
# Python keeps a whole text in four bytes a character once it has one emoji.
_MOST_TEXT_BYTES = 64 * 2**20
_COMMENTS = re.compile(r"(?:\s*+(?:(?://|#)[^\r\n]*+|/\*.*?\*/))++\s*+(?=[\[{])", re.DOTALL)
_LONGEST_COMMENTS = 8192
_LONGEST_SHOWN = 12_000_000


def read_json(data: bytes) -> Any:
    text = legible_text(bounded(decode(without_leading_comments(data)))).rstrip("\x1a\x00 \t\r\n")
    if text.count(",") > _MOST_VALUES:
        raise Refusal(f"The JSON has more than {_MOST_VALUES:,} values, which is the limit. Split it.")
    _check_shape(text)
    try:
        parsed = json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(f"This is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}.") from None
    except (ValueError, ArithmeticError):
        raise Refusal("The JSON has a number that is too long to read.") from None
    if _SURROGATE_ESCAPE.search(text) and _has_surrogate(parsed):
        raise Refusal("The JSON has half of a surrogate pair (\\uD800 to \\uDFFF), which is not a character.")
    return parsed


def indented(data: Any) -> str:
    """For a document's page. Indenting can multiply a payload's size, so a very long one is cut."""
    text = io.StringIO()
    for piece in json.JSONEncoder(indent=2, default=str).iterencode(data):
        text.write(piece)
        if text.tell() > _LONGEST_SHOWN:
            break
    return text.getvalue()


def bounded(decoded: Decoded) -> Decoded:
    """For JSON and XML, whose parsers copy the text."""
    if sys.getsizeof(decoded.text) > _MOST_TEXT_BYTES:
        raise Refusal("The file needs more memory than one file may take. Split it and send the parts.")
    return decoded


def without_leading_comments(data: bytes) -> bytes:
    """Blanks the comments (//, # or /* */) above JSON, so that lines keep their numbers. Other files are left alone."""
    start = decode(data[:_LONGEST_COMMENTS])
    if not _COMMENTS.match(start.text):
        return data
    # The whole file's encoding may differ from that of its start, which can end inside a character.
    encoding = start.encoding if start.encoding.startswith(("utf-16", "utf-32")) else "latin-1"
    mark = len("\ufeff".encode("utf-8" if encoding == "latin-1" else encoding)) if start.marked else 0
    comments = _COMMENTS.match(data[mark:_LONGEST_COMMENTS].decode(encoding, "replace"))
    if not comments:
        return data
    blanks = "\n" * comments[0].count("\n")
    return data[:mark] + blanks.encode(encoding) + data[mark + len(comments[0].encode(encoding)) :]


def _check_shape(text: str) -> None:
    depth = 0
    containers = 0
    strings = 0
    for match in _STRUCTURE.finditer(text):
        mark = text[match.start()]
        if mark in "[{":
            depth += 1
            containers += 1
        elif mark in "]}":
            depth -= 1
        else:
            strings += 1
            if match.end() - match.start() > _LONGEST_STRING:
                raise Refusal(f"The JSON has a text of more than {_LONGEST_STRING:,} characters, which is the limit.")
        if depth < 0 or strings > 2 * (_MOST_VALUES + _MOST_CONTAINERS):
            # It is not JSON, and the parser says where.
            return
        if containers > _MOST_CONTAINERS:
            raise Refusal(
                f"The JSON has more than {_MOST_CONTAINERS:,} objects and lists, which is the limit. Split it."
            )
        if depth > limits.NESTING:
            raise Refusal(f"The JSON is nested more than {limits.NESTING} deep, which is the limit.")


def _has_surrogate(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_has_surrogate, value)) or any(map(_has_surrogate, value.values()))
    if isinstance(value, list):
        return any(map(_has_surrogate, value))
    return isinstance(value, str) and bool(_SURROGATE.search(value))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise Refusal(f"The JSON gives {json.dumps(key[:60])} twice in one object, with different values.")
    return found
