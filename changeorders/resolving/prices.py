"""What a line of a change does to the price, and to the figures that depend on it."""

from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving.ambiguities import LineQuestions
from changeorders.resolving.units import pieces_in, rounded
from changeorders.values import LineRequest, Option
from portal.core import formats
from portal.core.formats import EXACT
from portal.orders import amounts
from portal.orders.facts import basis_of
from portal.orders.price_checks import per_unit_problem
from portal.orders.values import OrderLine
from portal.x12.values import read_number, write_number

# What the buyer sells the item for does not follow from what it pays.
_RESALE_PRICES = ("RTL", "RES", "MSR")
# Between nearer units, such as a kilogram and a pound, a new price does not show which it is for.
_TELLING_RATIO = 10


def stated_price(request: LineRequest) -> Decimal | None:
    """A zero is a price only under a code that changes prices. Elsewhere it fills a field that is not meant."""
    can_be_zero = request.code in (*values.ABOUT_PRICE, *values.VALUES_SENT, *values.OTHER_ITEM, values.ADD)
    return None if request.price == 0 and not can_be_zero else request.price


def repriced(before: OrderLine, after: OrderLine, request: LineRequest, questions: LineQuestions) -> OrderLine:
    """`after` has the line's new quantity and unit."""
    price = _price_meant(before, request, questions)
    if price is None:
        if request.code == values.PRICE_ONLY:
            _require_price_in_details(before, request, questions)
        return after if after.unit == before.unit else _for_other_unit(before, after, questions)
    if request.per_unit:
        price = _from_price_for_one(after, price, questions)
    elif not request.basis and not request.stance and after.unit == before.unit:
        price = _on_basis(before, price, questions)
    if before.price is not None and (price - before.price) * request.price_move < 0:
        direction = "up" if request.price_move > 0 else "down"
        question = f"is to go {direction} in price, but from {formats.price(before.price)} to {formats.price(price)}."
        questions.ask("price", question, [Option("stated", f"The new price is {formats.price(price)}")])
    priced = replace(after, price=price, basis=request.basis or after.basis)
    # The same price on another basis is only an echo.
    is_echo = after.price is not None and priced.worth(Decimal(1)) == after.worth(Decimal(1))
    return after if is_echo else priced


def with_current_pricing(before: OrderLine, after: OrderLine, request: LineRequest) -> OrderLine:
    """A CTP that the change did not restate follows the new quantity, and goes with the old price."""
    is_repriced = (before.price, before.basis, before.unit) != (after.price, after.basis, after.unit)
    current = []
    for pricing in after.details.prices:
        if pricing in request.details.prices or pricing.kind in _RESALE_PRICES:
            current.append(pricing)
        elif not is_repriced:
            follows = after.quantity != before.quantity == read_number(pricing.quantity)
            current.append(replace(pricing, quantity=write_number(after.quantity)) if follows else pricing)
    if tuple(current) == after.details.prices:
        return after
    return replace(after, details=replace(after.details, prices=tuple(current)))


def with_current_amount(before: OrderLine, after: OrderLine, request: LineRequest) -> OrderLine:
    """A price per piece follows the line's new pack, and the change's own amount (AMT) is set beside ours."""
    if not request.details.amounts:
        after = amounts.repacked(before, after)
    is_for_whole_line = request.details.stores in ((), after.details.stores)
    return amounts.restated(after, request.amount) if request.amount and is_for_whole_line else after


def _require_price_in_details(line: OrderLine, request: LineRequest, questions: LineQuestions) -> None:
    """A CTP or PO3 is no unit price. It may be all that changes, unless it could stand for the line's own."""
    stated = request.details.prices
    if not stated:
        questions.ask("price", "is to get a new price, but the change states none.", [])
    if line.price is not None and any(each.kind not in _RESALE_PRICES for each in stated):
        option = Option("details", f"Keep that for reference; the price stays {formats.price(line.price)}")
        questions.ask("price", "is to get a new price, but the change states one only in its details.", [option])


def _price_meant(line: OrderLine, request: LineRequest, questions: LineQuestions) -> Decimal | None:
    price = stated_price(request)
    if price != 0 or request.code in values.ABOUT_PRICE or request.key is not None:
        return price
    if not line.price:
        return None
    options = [Option("none", f"The price stays {formats.price(line.price)}"), Option("free", "The item is now free")]
    return price if questions.ask("zero", "comes with a price of zero.", options) == "free" else None


def _on_basis(line: OrderLine, price: Decimal, questions: LineQuestions) -> Decimal:
    if line.priced_per == 1 or not per_unit_problem(line, price):
        return price
    per = f"per {formats.quantity(Decimal(line.priced_per))}"
    on_basis = price * line.priced_per
    options = [
        Option("each", f"It is for one, which makes {formats.price(on_basis)} {per}"),
        Option("basis", f"It is {formats.price(price)} {per}"),
    ]
    question = f"is priced at {formats.price(line.price)} {per}, and the change says {formats.price(price)}."
    return on_basis if questions.ask("basis", question, options) == "each" else price


def _from_price_for_one(line: OrderLine, price: Decimal, questions: LineQuestions) -> Decimal:
    """A format with no field for the basis often carries the order's own figure, which is not for one."""
    on_basis = price * line.priced_per
    if not line.price or min(price, line.price) <= 0:
        return on_basis
    is_telling = price == line.price or _ratio(price, on_basis) >= _TELLING_RATIO
    if not is_telling or _ratio(on_basis, line.price) <= _ratio(price, line.price):
        return on_basis
    per = basis_of(line)
    options = [
        Option("basis", f"It is {formats.price(price)} {per}"),
        Option("each", f"It is for one, which makes {formats.price(on_basis)} {per}"),
    ]
    question = f"is priced at {formats.price(line.price)} {per}, and the change says {formats.price(price)} for one."
    return on_basis if questions.ask("basis", question, options) == "each" else price


def _ratio(one: Decimal, other: Decimal) -> Decimal:
    """How many times the larger holds the smaller."""
    return EXACT.divide(max(one, other), min(one, other))


def _for_other_unit(before: OrderLine, after: OrderLine, questions: LineQuestions) -> OrderLine:
    if not before.price:
        return after
    sizes = pieces_in(before.unit, after), pieces_in(after.unit, after)
    if sizes[0] and sizes[1]:
        units_in_one = EXACT.divide(sizes[1], sizes[0])
        how, setting = f"at {formats.quantity(units_in_one)} {before.unit} to one", "other_unit"
    else:
        # This assumes that the goods are the same, which no saved answer may do unseen.
        units_in_one = EXACT.divide(before.quantity, after.quantity)
        how, setting = "so that the line keeps its value", ""
    converted = rounded(before.worth(units_in_one))
    options = [
        Option("same", f"{formats.price(before.price)} is the price in {after.unit}", "", "other_unit", "same-price"),
        Option(
            "convert", f"Convert it, {how}: {formats.price(converted)} for one {after.unit}", "", setting, "convert"
        ),
    ]
    question = f"was ordered in {before.unit}. The change is in {after.unit}, and states no price."
    if questions.ask("conversion", question, options) == "same":
        return after
    return replace(after, price=Decimal(write_number(converted)), basis="")
