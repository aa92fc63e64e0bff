"""Notices a price for one piece on a line that is priced by the dozen, the hundred or the thousand."""

from decimal import Decimal

from portal.core import formats
from portal.core.formats import EXACT
from portal.orders.values import OrderLine
from portal.x12.values import price_divisor

_FEWEST = 10
_FINEST = Decimal("1e-10")


def per_unit_problem(line: OrderLine, price: Decimal | None) -> str:
    """Why `price` cannot be taken on the line's own basis, in a sentence that says what to write. Empty if it can."""
    if not line.price or price is None or price <= 0 or not line.basis:
        return ""
    # A line that is both counted and priced in thousands can be mistaken too, so the basis is also asked by the piece.
    count = max(Decimal(line.priced_per), Decimal(price_divisor(line.basis, "EA")))
    # Nearer than that, as a kilogram is to a pound, a lower price is as likely to be meant.
    if count < _FEWEST:
        return ""
    on_basis = EXACT.multiply(price, count)
    # By ratio, the price is nearer to the order's price for one piece than to the order's price itself.
    if EXACT.multiply(price, on_basis) >= EXACT.multiply(line.price, line.price):
        return ""
    per = f"per {formats.quantity(round(count, 2))}"
    meant = formats.price(EXACT.quantize(on_basis, _FINEST))
    return (
        f"The price {formats.price(price)} looks like a price per unit, but the order's is "
        f"{formats.price(line.price)} {per}. Give it {per}: {formats.price(price)} each is {meant}."
    )
