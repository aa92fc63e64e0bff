"""Prices of a line that a change puts into another unit."""

from decimal import Decimal

from acknowledgments.values import PRICE
from changeorders.values import LineEffect
from portal.core.formats import EXACT
from portal.orders.values import OrderLine
from portal.x12.values import write_number

_PIECES = {"EA": 1, "PC": 1, "PR": 2, "DZ": 12, "HU": 100, "GS": 144, "TH": 1000}
_PACKED_UNITS = ("CA", "CS", "CT", "BX", "PK")
_CONVERTED_PLACES = Decimal("0.000001")


def pieces_in(unit: str, line: OrderLine) -> Decimal | None:
    if unit in _PIECES:
        return Decimal(_PIECES[unit])
    packs = line.details.packs
    return packs[0].count if unit in _PACKED_UNITS and len(packs) == 1 and not packs[0].inner else None


def rounded(price: Decimal) -> Decimal:
    return price.quantize(_CONVERTED_PLACES, context=EXACT).normalize()


def converted_price(sent: LineEffect, price: Decimal | None) -> Decimal | None:
    """`price` in the line's new unit, where the change only echoes the order's own price in that unit.

    None for any other change, and where the result would have to be rounded.
    """
    before, after = sent.before, sent.after
    if price is None or before is None or before.unit == after.unit or PRICE in sent.takes or sent.has_other_item:
        return None
    same_goods = _same_goods(before, after)
    if same_goods is None:
        return None
    old_units, new_units = same_goods
    if rounded(EXACT.divide(before.worth(old_units), new_units)) != rounded(after.worth(Decimal(1))):
        return None
    worth = before.worth(old_units, price)
    converted = rounded(EXACT.divide(EXACT.multiply(worth, after.priced_per), new_units))
    return Decimal(write_number(converted)) if after.worth(new_units, converted) == worth else None


def _same_goods(before: OrderLine, after: OrderLine) -> tuple[Decimal, Decimal] | None:
    """So many of the old unit, and as much in the new. Without a pack, only a line's unchanged value can show it."""
    old_size = pieces_in(before.unit, before) or pieces_in(before.unit, after)
    new_size = pieces_in(after.unit, after)
    if old_size and new_size:
        return new_size, old_size
    return (before.quantity, after.quantity) if before.price and after.quantity else None
