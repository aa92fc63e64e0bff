"""What POC03 and POC04 mean. To cut 100 to 60, buyers write 60, or 100 and 60, or 100 and 40."""

from dataclasses import dataclass
from decimal import Decimal

from changeorders.values import DECREASE, INCREASE, LineRequest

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
