"""How a line's quantity is split among stores and schedules, and whether that still adds up."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from portal.core.formats import quantity
from portal.orders.values import OrderLine, Schedule, StoreQuantity

Parts = Sequence[StoreQuantity] | Sequence[Schedule]


def sum_of(parts: Parts) -> Decimal:
    return sum((part.quantity or Decimal(0) for part in parts), Decimal(0))


def sums_by_date_type(schedules: Sequence[Schedule]) -> list[Decimal]:
    """Some buyers schedule the same goods twice: once by ship date, and once by delivery date."""
    by_kind = defaultdict(list)
    for schedule in schedules:
        by_kind[schedule.kind].append(schedule)
    return [sum_of(parts) for parts in by_kind.values()]


def stores_add_up(line: OrderLine) -> bool | None:
    """None where there are no stores, or they are counted in another unit than the line."""
    stores = line.details.stores
    return sum_of(stores) == line.quantity if _comparable(stores, line) else None


def schedules_add_up(line: OrderLine) -> bool | None:
    """None where there are no schedules, or they are counted in another unit than the line."""
    schedules = line.details.schedules
    if not _comparable(schedules, line):
        return None
    return sum_of(schedules) == line.quantity or set(sums_by_date_type(schedules)) == {line.quantity}


def split_warnings(line: OrderLine) -> list[str]:
    """A sentence for each split that must not be taken as true."""
    if line.cancelled:
        return []
    splits: list[tuple[str, Parts, bool | None]] = [
        ("store split", line.details.stores, stores_add_up(line)),
        ("schedule", line.details.schedules, schedules_add_up(line)),
    ]
    warnings = []
    for name, parts, adds_up in splits:
        if adds_up is False:
            sums = f"it totals {quantity(sum_of(parts))}, and the line is for {quantity(line.quantity)}"
            warnings.append(f"The {name} no longer adds up: {sums}.")
        elif parts and adds_up is None:
            warnings.append(f"The {name} is not counted in the line's unit ({line.unit}), so it may not add up.")
    return warnings


def _comparable(parts: Parts, line: OrderLine) -> bool:
    return bool(parts) and all(part.unit.upper() in ("", line.unit.upper()) for part in parts)
