"""Converts between the unit ordered and the unit listed, by way of pieces."""

from decimal import Decimal
from functools import cache

from portal.orders.values import OrderLine
from portal.x12.definitions.codes import CODES, words

EACH = "EA"
_CASE = "CA"
_SAME = {"PC": EACH, "UN": EACH, "CS": _CASE, "PH": "PK"}
_COUNTS = {EACH: 1, "DZ": 12, "HU": 100, "GS": 144, "TH": 1000}
# Any of these may be the pack, or another size of pack.
_CONTAINERS = ("BX", "CT", "PK", "BG")
_SHORT_FORMS = {"PCS": "PC", "PCE": "PC", "DOZ": "DZ", "CTN": "CT", "PKG": "PK", "LBS": "LB", "GAL": "GA", "CSE": _CASE}


@cache
def _codes_by_word() -> dict[str, str]:
    named = {word.upper(): code for code, forms in reversed(CODES["unit"].items()) for word in forms.split("/")}
    return named | _SHORT_FORMS | {"EACHES": EACH}


def code_of(text: str) -> str | None:
    """For a unit as a person writes it. None where it is neither a known word nor shaped like a code."""
    text = text.strip().rstrip(".").upper()
    is_code = len(text) == 2 and text.isascii() and text.isalnum() and not text.isdigit()
    return _codes_by_word().get(text) or (text if is_code else None)


def unit_words(code: str, count: Decimal | int) -> str:
    forms = words("unit", code).split("/")
    return forms[0] if count == 1 else forms[-1]


def _plain(code: str) -> str:
    return _SAME.get(code.upper(), code.upper())


def is_piece(unit: str) -> bool:
    return _plain(unit) == EACH


def are_same(unit: str, other: str) -> bool:
    return _plain(unit) == _plain(other)


def pieces_per_unit(unit: str, pack: Decimal | None) -> Decimal:
    return Decimal(_COUNTS.get(_plain(unit)) or pack or 1)


def pieces_ordered(line: OrderLine, unit: str, pack: Decimal | None) -> Decimal | None:
    """How many of the item's pieces one unit of the line holds. None where that cannot be told."""
    ordered, listed = _plain(line.unit), _plain(unit)
    if ordered in _COUNTS:
        return Decimal(_COUNTS[ordered]) if listed in _COUNTS or pack else None
    stated = stated_pack(line)
    if pack and stated and pack not in stated:
        return None
    if ordered == listed:
        return pieces_per_unit(unit, pack)
    is_the_pack = ordered == _CASE or (ordered in _CONTAINERS and bool(stated))
    return pack if listed in _COUNTS and is_the_pack else None


def stated_pack(line: OrderLine) -> list[Decimal]:
    """The numbers of pieces that the order's own pack (PO4) can mean: it may count inner packs, or give a size."""
    readings = []
    for pack in line.details.packs:
        if pack.count and pack.inner:
            readings.append(pack.count * pack.inner)
        if pack.size and _plain(pack.unit) == EACH:
            readings.append((pack.count or 1) * pack.size)
        elif pack.count:
            readings.append(pack.count)
    return readings
