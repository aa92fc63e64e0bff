"""States a price on the basis that a profile or a layout fixes, where the order's is another."""

from dataclasses import replace
from decimal import Decimal

from portal.orders.values import OrderLine
from portal.x12.values import digits_in


def basis_problem(line: OrderLine, basis: str) -> str:
    """Empty where the line's price can be stated on `basis`."""
    if not basis or basis == line.basis or (line.is_convertible and replace(line, basis=basis).is_convertible):
        return ""
    own = f"on the basis {line.basis}" if line.basis else "per unit"
    return (
        f"The order's price is {own}, which cannot be converted for the unit {line.unit} "
        f"into the basis {basis} that this buyer's profile writes"
    )


def on_basis(line: OrderLine, price: Decimal, basis: str, most_digits: int) -> Decimal:
    """A price per hundred cannot keep its figure under a basis that is per unit."""
    converted = price * replace(line, basis=basis).priced_per / line.priced_per
    if digits_in(converted) > most_digits:
        return round(converted, most_digits - digits_in(converted.to_integral_value()))
    return converted
