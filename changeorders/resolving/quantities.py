"""What POC03 and POC04 mean. To cut 100 to 60, buyers write 60, or 100 and 60, or 100 and 40."""

from dataclasses import dataclass
from decimal import Decimal

from changeorders.values import DECREASE, INCREASE, LineRequest

NEW, OLD_NEW, OLD_DELTA = "new", "old-new", "old-delta"
CONVENTION_WORDS = {
    NEW: "the first number is the new quantity",
    OLD_NEW: "the numbers are the old and the new quantity",
    OLD_DELTA: "the numbers are the old quantity and the difference",
}


@dataclass(frozen=True, slots=True)
class QuantityReading:
    convention: str
    quantity: Decimal


def fitting_readings(line: LineRequest, stored: Decimal, convention: str) -> list[QuantityReading]:
    """The readings that agree with the stored quantity and with the direction of the line's code."""
    first, second = line.quantity, line.second
    if line.exact:
        convention = NEW
    elif convention == OLD_DELTA and line.code not in (INCREASE, DECREASE):
        # Without a direction there is no difference to apply.
        convention = "auto"
    plausibly_new = first is not None and second in (None, 0, first, stored, abs(stored - first))
    fits = {NEW: convention == NEW or plausibly_new, OLD_NEW: first == stored, OLD_DELTA: first == stored}
    if convention == OLD_NEW and first == stored and second is None and line.code not in (INCREASE, DECREASE):
        return [QuantityReading(OLD_NEW, stored)]
    return [
        reading
        for reading in all_readings(line, stored)
        if convention in ("auto", reading.convention)
        and fits[reading.convention]
        and _goes_the_right_way(line.code, stored, reading.quantity, or_stays=convention == NEW)
    ]


def all_readings(line: LineRequest, stored: Decimal) -> list[QuantityReading]:
    """Every way to read the numbers, fitting or not: what a person chooses among."""
    found = {NEW: line.quantity, OLD_NEW: line.second}
    if line.second and line.code in (INCREASE, DECREASE):
        found[OLD_DELTA] = stored + (line.second if line.code == INCREASE else -line.second)
    return [QuantityReading(name, number) for name, number in found.items() if number is not None and number >= 0]


def _goes_the_right_way(code: str, stored: Decimal, quantity: Decimal, *, or_stays: bool) -> bool:
    if code not in (INCREASE, DECREASE) or (or_stays and quantity == stored):
        return True
    return quantity > stored if code == INCREASE else quantity < stored
