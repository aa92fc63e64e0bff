"""The product ids of a line that a person wrote."""

import re

from stdnum import ean

from portal.core.errors import Refusal
from portal.orders.values import ProductIds
from portal.x12.faults import quoted

_KINDS = {12: "UP", 13: "EN", 14: "UK"}
_UPC_DIGITS = 12


def item_ids(item: str, buyer_item: str, barcode: str) -> ProductIds:
    named = tuple(pair for pair in (("VN", item), ("IN", buyer_item)) if pair[1])
    return (*named, read_barcode(barcode)) if barcode else named


def read_barcode(text: str) -> tuple[str, str]:
    """A spreadsheet drops the zeros in front. They are put back, since the check digit vouches for the number."""
    digits = re.sub(r"[ -]", "", text).zfill(_UPC_DIGITS)
    if re.fullmatch(r"[0-9.,]+[eE]\+?[0-9]+", text):
        raise Refusal(f"The barcode {quoted(text)} was cut short by a spreadsheet. Format its column as text.")
    if not (digits.isascii() and digits.isdecimal()) or len(digits) not in _KINDS:
        raise Refusal(f"The barcode {quoted(text)} is not a UPC, EAN or GTIN, which have 12, 13 or 14 digits.")
    if not ean.is_valid(digits):
        raise Refusal(f"The barcode {quoted(text)} has a wrong digit: its last does not fit the others.")
    return _KINDS[len(digits)], digits
