"""Reads JSON that people send, keeping numbers exact and naming what is wrong."""

import json
import re
from decimal import Decimal
from typing import Any

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import legible_text
from portal.x12.decoding import decode

_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Fifty for each line of the longest order. It bounds the memory that a file can take.
_MOST_VALUES = 1_000_000


def read_json(data: bytes) -> Any:
    text = legible_text(decode(data)).rstrip("\x1a\x00 \t\r\n")
    if text.count(",") > _MOST_VALUES:
        raise Refusal(f"The JSON has more than {_MOST_VALUES:,} values, which is the limit. Split it.")
    _check_depth(text)
    try:
        parsed = json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(f"This is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}.") from None
    except (ValueError, ArithmeticError):
        raise Refusal("The JSON has a number that is too long to read.") from None
    if _SURROGATE_ESCAPE.search(text) and _SURROGATE.search(json.dumps(parsed, ensure_ascii=False, default=str)):
        raise Refusal("The JSON has half of a surrogate pair (\\uD800 to \\uDFFF), which is not a character.")
    return parsed


def _check_depth(text: str) -> None:
    depth = 0
    for match in _STRUCTURE.finditer(text):
        depth += {"[": 1, "{": 1, "]": -1, "}": -1}.get(text[match.start()], 0)
        if depth > limits.NESTING:
            raise Refusal(f"The JSON is nested more than {limits.NESTING} deep, which is the limit.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise Refusal(f"The JSON gives {json.dumps(key[:60])} twice in one object, with different values.")
    return found
