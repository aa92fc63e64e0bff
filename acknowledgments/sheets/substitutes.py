"""A substitute's ids in one cell: `BOLT-9`, or with their kinds, `VN:BOLT-9; UP:012345678905`."""

import re

from stdnum import ean

from acknowledgments.drafting.entries import SUBSTITUTE_ID_TYPES
from portal.core.errors import Refusal
from portal.core.tables import Cell
from portal.core.tables.cells import text_of
from portal.orders.values import OrderLine, ProductIds
from portal.x12.definitions.codes import CODES

_GTIN_LENGTHS = {"UP": 12, "EN": 13, "UK": 14}
_KINDS = {
    **{kind: kind for kind in CODES["product_id"]},
    "UPC": "UP",
    "EAN": "EN",
    "GTIN": "UK",
    "ISBN": "IB",
    "SKU": "SK",
}
_EXCEL_DIGITS = 15
# A long number that was rounded for display, a formula's error, or a formula that was never worked out.
_SPOILED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+|#[A-Z/0]+[!?]|=.*", re.IGNORECASE | re.DOTALL)


def write_substitute(ids: ProductIds) -> str:
    """Always with the kind, which also keeps a spreadsheet from taking the id for a number."""
    return "; ".join(f"{kind}:{value}" for kind, value in ids if value)


def read_substitute(cell: Cell, line: OrderLine, *, from_workbook: bool) -> ProductIds:
    text = text_of(cell)
    pairs = [(kind.strip().upper(), value.strip()) for kind, _, value in (p.partition(":") for p in text.split(";"))]
    if all(kind in _KINDS and value for kind, value in pairs):
        return tuple((_KINDS[kind], value) for kind, value in pairs)
    kind = next((kind for kind, value in line.ids if value == line.item and kind in SUBSTITUTE_ID_TYPES), "VN")
    is_number = not isinstance(cell, str)
    if _SPOILED.fullmatch(text) or (is_number and not (text.isdigit() and len(text) <= _EXCEL_DIGITS)):
        raise Refusal(
            f'The spreadsheet has turned the substitute into "{text}". Type it again with its kind in front, '
            f'as in "{kind}:123".'
        )
    if not (text.isascii() and text.isdigit()):
        return ((kind, text),)
    if gtin := _as_gtin(text, kind, line):
        return (gtin,)
    may_have_lost_zeros = (is_number or not from_workbook) and not text.startswith("0")
    if may_have_lost_zeros and line.item.isdigit() and line.item.startswith("0") and len(text) < len(line.item):
        padded = text.zfill(len(line.item))
        raise Refusal(f'The substitute may have lost its leading zeros. Write "{kind}:{padded}" or "{kind}:{text}".')
    return ((kind, text),)


def _as_gtin(digits: str, item_kind: str, line: OrderLine) -> tuple[str, str] | None:
    """Zeros in front do not change a check digit, so a barcode that lost them can be told and restored."""
    if item_kind not in _GTIN_LENGTHS and line.item.isdigit():
        return None
    on_line = [kind for kind, _ in line.ids if 0 <= _GTIN_LENGTHS.get(kind, 0) - len(digits) <= 2]
    exact = [kind for kind, length in _GTIN_LENGTHS.items() if length == len(digits)]
    for kind in (*on_line, *exact):
        if ean.is_valid(padded := digits.zfill(_GTIN_LENGTHS[kind])):
            return kind, padded
    return None
