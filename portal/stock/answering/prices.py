"""Compares the order's price with the list's, for the same quantity."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from portal.core import formats
from portal.orders.values import OrderLine
from portal.stock import units
from portal.stock.matching import Catalog
from portal.stock.models import Item
from portal.x12.price_bases import basis_words

_FINEST = Decimal("0.000001")


@dataclass(frozen=True, slots=True)
class PriceDifference:
    """`ours` is the list's price on the order's basis, where that comes out exact."""

    words: str
    ours: Decimal | None = None
    is_tolerated: bool = False


def compare(catalog: Catalog, buyer_id: int, line: OrderLine, item: Item, pieces: Decimal) -> PriceDifference | None:
    """`pieces` is how many one ordered unit holds. None where they agree, or there is nothing to compare."""
    if line.price is None or not catalog.item_list.has_prices:
        return None
    listed = catalog.price_of(buyer_id, item)
    if listed is None:
        return PriceDifference("Your list has no price for this buyer.")
    if not line.basis and pieces == item.pieces_per_unit and listed == line.price:
        return None
    if not listed and line.price:
        # Stock systems write 0 for an item that has no price, so the line is not drafted as free.
        return PriceDifference(f"Your list's price is 0; the order has {formats.price(line.price)}.")
    per_unit = (
        f"{formats.price(listed)} {'each' if item.unit == units.EACH else f'per {units.unit_words(item.unit, 1)}'}"
    )
    if not line.is_convertible:
        return PriceDifference(f"The order's price cannot be compared with yours, {per_unit}.")
    # A price per dozen does not divide evenly, so both sides are taken for a quantity that every basis divides.
    lot = Decimal(1728)
    priced_units = Fraction(lot) / Fraction(line.worth(lot, Decimal(1)))
    exact = Fraction(listed) * Fraction(pieces) / Fraction(item.pieces_per_unit) * priced_units
    ours = formats.EXACT.divide(exact.numerator, exact.denominator).quantize(_FINEST, context=formats.EXACT)
    gap = abs(Fraction(line.price) - exact)
    if gap * 10**12 <= exact:
        return None
    theirs = formats.price(line.price)
    if ours != listed:
        basis = basis_words(line.basis) or f"per {units.unit_words(line.unit, 1)}"
        per_unit += f", which is {formats.price(ours)} {basis}"
        theirs += f" {basis}"
    return PriceDifference(
        f"Your price is {per_unit}; the order has {theirs}.",
        ours.normalize(formats.EXACT) if Fraction(ours) == exact else None,
        is_tolerated=gap * 100 <= exact * Fraction(catalog.item_list.price_tolerance),
    )
