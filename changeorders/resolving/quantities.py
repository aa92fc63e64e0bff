"""What POC03 and POC04 mean. To cut 100 to 60, buyers write 60, or 100 and 60, or 100 and 40."""

from dataclasses import dataclass
from decimal import Decimal

from changeorders.resolving.ambiguities import LineQuestions, either
from changeorders.values import ABOUT_QUANTITY, DECREASE, INCREASE, OTHER_ITEM, LineRequest, Option
from portal.core import formats
from portal.orders.values import OrderLine
from portal.x12.values import write_number

NEW, OLD_NEW, OLD_DELTA = "new", "old-new", "old-delta"
_AUTO = "auto"
CONVENTION_WORDS = {
    NEW: "the first number is the new quantity",
    OLD_NEW: "the numbers are the old and the new quantity",
    OLD_DELTA: "the numbers are the old quantity and the difference",
}


@dataclass(frozen=True, slots=True)
class QuantityReading:
    convention: str
    quantity: Decimal


def new_quantity(line: OrderLine, request: LineRequest, convention: str, questions: LineQuestions) -> Decimal:
    """Zero cancels the line."""
    results = possible_quantities(request, line.quantity, convention)
    if results == [0] and _may_mean_not_given(line, request):
        meanings = [Option("0", "Cancel the line"), Option(write_number(line.quantity), "Its quantity stays as it is")]
        return Decimal(questions.ask("quantity", "comes with a quantity of zero, beside other new values.", meanings))
    if len(results) == 1:
        return results[0]
    stated = [number for number in (request.quantity, request.second) if number is not None]
    sent = " and ".join(map(formats.quantity, stated)) or "no quantity"
    doubt = (
        f". Is that {either(results)}?" if results else ", which does not fit. An earlier change may have been missed."
    )
    question = f"is for {formats.quantity(line.quantity)}, and the change ({request.code}) says {sent}{doubt}"
    options: dict[Decimal, Option] = {}
    for reading in fitting_readings(request, line.quantity, convention) or all_readings(request, line.quantity):
        label = f"{formats.quantity(reading.quantity)} {line.unit}: {CONVENTION_WORDS[reading.convention]}"
        option = Option(write_number(reading.quantity), label, reading.convention if results else "")
        options.setdefault(reading.quantity, option)
    return Decimal(questions.ask("quantity", question, options.values()))


def possible_quantities(request: LineRequest, stored: Decimal, convention: str) -> list[Decimal]:
    """What the quantity may become. A code that is not about quantity changes none."""
    states_none = request.quantity is None and request.second is None and not _has_direction(request)
    only_repeats = request.code in OTHER_ITEM and request.quantity in (None, 0, stored)
    if request.code not in ABOUT_QUANTITY or states_none or only_repeats:
        return [stored]
    return list(dict.fromkeys(reading.quantity for reading in fitting_readings(request, stored, convention)))


def _may_mean_not_given(line: OrderLine, request: LineRequest) -> bool:
    """Nobody gives a new price or date to a line that is being cancelled."""
    has_new_price = bool(request.price) and request.price != line.price
    has_new_date = any(pair not in line.details.dates for pair in request.details.dates)
    return not _has_direction(request) and not request.quantity and (has_new_price or has_new_date)


def fitting_readings(line: LineRequest, stored: Decimal, convention: str) -> list[QuantityReading]:
    """The readings that agree with the stored quantity and with the direction of the line's code."""
    convention = _convention_for(line, convention)
    only_repeats = line.quantity == stored and line.second is None and not _has_direction(line)
    if convention == OLD_NEW and only_repeats:
        return [QuantityReading(OLD_NEW, stored)]
    return [
        reading
        for reading in all_readings(line, stored)
        if _numbers_fit(reading.convention, line, stored, convention)
        and _goes_the_right_way(line.code, stored, reading.quantity, or_stays=convention == NEW)
    ]


def all_readings(line: LineRequest, stored: Decimal) -> list[QuantityReading]:
    """Every way to read the numbers, fitting or not: what a person chooses among."""
    found = {NEW: line.quantity, OLD_NEW: line.second}
    if line.second and _has_direction(line):
        difference = line.second if line.code == INCREASE else -line.second
        found[OLD_DELTA] = stored + difference
    return [QuantityReading(name, number) for name, number in found.items() if number is not None and number >= 0]


def _has_direction(line: LineRequest) -> bool:
    return line.code in (INCREASE, DECREASE)


def _convention_for(line: LineRequest, partnerships: str) -> str:
    if line.exact:
        return NEW
    if partnerships == OLD_DELTA and not _has_direction(line):
        # Without a direction there is no difference to apply.
        return _AUTO
    return partnerships


def _numbers_fit(reading: str, line: LineRequest, stored: Decimal, convention: str) -> bool:
    if convention not in (_AUTO, reading):
        return False
    if reading != NEW:
        return line.quantity == stored
    if convention == NEW:
        return True
    # Beside a new quantity, buyers put nothing, the same again, the old quantity, or the difference.
    new = line.quantity
    return new is not None and line.second in (None, 0, new, stored, abs(stored - new))


def _goes_the_right_way(code: str, stored: Decimal, quantity: Decimal, *, or_stays: bool) -> bool:
    if code not in (INCREASE, DECREASE) or (or_stays and quantity == stored):
        return True
    return quantity > stored if code == INCREASE else quantity < stored
