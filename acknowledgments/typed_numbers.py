"""Every way to read a number that a person typed."""

import re
import unicodedata
from decimal import Decimal

from portal.core.tables import Cell

POINT, COMMA = "point", "comma"

_MARKS = {POINT: (".", ","), COMMA: (",", ".")}
_SIGNS = {"$": "USD CAD AUD NZD MXN SGD HKD", "€": "EUR", "£": "GBP", "¥": "JPY CNY", "₹": "INR"}
_UNIT = r"[A-Za-z]{1,4}|[$€£¥₹]"
_AMOUNT = re.compile(rf"({_UNIT})? ?([-+]?[0-9.,](?:[0-9.,' ]{{0,40}}[0-9.,])?(?:[eE][-+]?[0-9]{{1,2}})?) ?({_UNIT})?")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Thousands, or India's lakhs, with one separator throughout.
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{group}' ])(?:[0-9]{{3}}(?P=by))*[0-9]{{3}}"
    lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    whole = rf"(?:{grouped}|{lakhs}|[0-9]+)(?:[{decimal}][0-9]*)?"
    return re.compile(rf"[-+]?(?:{whole}|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {convention: _pattern(*marks) for convention, marks in _MARKS.items()}


def number_readings(cell: Cell) -> dict[str, Decimal]:
    """By the decimal mark under which each holds. Empty where it is no number."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(_MARKS, cell)
    match = _amount(cell)
    return {
        convention: Decimal(re.sub(f"[{group}' ]", "", match[2]).replace(decimal, "."))
        for convention, (decimal, group) in _MARKS.items()
        if match and _PATTERNS[convention].fullmatch(match[2])
    }


def foreign_unit(cell: Cell, expected: str) -> str:
    """A unit or currency beside the number, unless it is the expected one."""
    match = _amount(cell)
    for unit in filter(None, (match[1], match[3]) if match else ()):
        if expected.upper() not in _SIGNS.get(unit, unit.upper()).split() and (expected or unit not in _SIGNS):
            return str(unit)
    return ""


def _amount(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str):
        return None
    return _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'"))
