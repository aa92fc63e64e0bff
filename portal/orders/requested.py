"""What the buyer asks of a line. The line's own dates and conditions outrank the header's."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from portal.orders.values import Details, OrderHeader, OrderLine, Schedule

# In order of precedence: the end of a window is the day that a promise is measured against.
SHIP_DATES = ("038", "010", "118", "175")
DELIVERY_DATES = ("063", "002", "074", "106", "061")
SHIP_FROM, DELIVERY_FROM = "037", "064"
_CANCEL_AFTER = ("001",)
_BACKORDER_CONDITIONS = {"N": False, "SP": False, "Y": True, "BK": True}
_SUBSTITUTE_CONDITIONS = {"NS": False, "IS": True}


@dataclass(frozen=True, slots=True)
class Request:
    """`ship_from` and `delivery_from` open the windows that `ship` and `delivery` close.

    `schedules` are given, earliest first, only where the line has several. `of_unit` then has each one's dates.
    """

    ship: date | None
    delivery: date | None
    cancel_after: date | None
    allows_backorders: bool
    allows_substitutes: bool
    ship_complete: bool
    ship_from: date | None = None
    delivery_from: date | None = None
    schedules: tuple[Schedule, ...] = ()

    @property
    def dates(self) -> tuple[object, ...]:
        """All that a promise's dates are measured against."""
        return self.ship_from, self.ship, self.delivery_from, self.delivery, self.cancel_after, self.schedules

    @property
    def arrives_before_shipping(self) -> bool:
        return bool(self.ship and self.delivery and self.delivery < self.ship and not self.schedules)

    @property
    def first(self) -> "Request":
        """What is asked of the first unit. With several schedules, `ship` and `delivery` are those of the last."""
        return self.of_unit(Decimal(0))

    @property
    def days(self) -> set[date]:
        """Every day on which some of the line is to ship or arrive."""
        return set(filter(None, (self.ship, self.delivery, *(each.day for each in self.schedules))))

    def days_late(self, ship: date | None, delivery: date | None) -> int:
        """How far a promise falls behind the request; 0 if it does not."""
        # The day that the buyer asks for is never late, whatever its other dates say.
        arrive_by = _not_before(self.delivery, self.ship)
        behind = _days_after((ship, self.ship), (ship, arrive_by), (delivery, self.delivery))
        return max(behind, self.days_past_cancel(ship, delivery))

    def days_past_cancel(self, ship: date | None, delivery: date | None) -> int:
        ship_by = _not_before(self.cancel_after, self.ship)
        arrive_by = _not_before(self.cancel_after, self.delivery)
        return _days_after((ship, ship_by), (delivery, arrive_by))

    def days_early(self, ship: date | None, delivery: date | None) -> int:
        """How far a promise comes before its window opens; 0 if it does not."""
        return _days_after((self.ship_from, ship), (self.delivery_from, delivery), (self.ship_from, delivery))

    def can_measure(self, ship: date | None, delivery: date | None) -> bool:
        """Only like against like: shipping before the wanted delivery date proves nothing."""
        return bool((ship and self.ship) or (delivery and self.delivery))

    def of_unit(self, units_before: Decimal) -> "Request":
        """What is asked of the unit that comes after so many others, which have filled the earliest schedules."""
        if not self.schedules:
            return self
        due = self.schedules[-1]
        scheduled = Decimal(0)
        for schedule in self.schedules:
            scheduled += schedule.quantity or 0
            if scheduled > units_before:
                due = schedule
                break
        ships = due.kind in SHIP_DATES
        return replace(self, ship=due.day if ships else None, delivery=None if ships else due.day, schedules=())


def request_for(header: OrderHeader, line: OrderLine | None = None) -> Request:
    levels = (line.details, header.details) if line else (header.details,)
    conditions = [code for details in levels for code in details.conditions]
    schedules = due_schedules(line) if line and line.details.schedules else ()
    ship = _first_date(levels, SHIP_DATES)
    delivery = _first_date(levels, DELIVERY_DATES)
    return Request(
        ship=ship,
        delivery=delivery,
        cancel_after=_first_date(levels, _CANCEL_AFTER),
        allows_backorders=_allows(conditions, _BACKORDER_CONDITIONS),
        allows_substitutes=_allows(conditions, _SUBSTITUTE_CONDITIONS),
        ship_complete="SC" in conditions,
        ship_from=_window_start(levels, SHIP_FROM, ship, schedules),
        delivery_from=_window_start(levels, DELIVERY_FROM, delivery, schedules),
        schedules=schedules if len(schedules) > 1 else (),
    )


def due_schedules(line: OrderLine) -> tuple[Schedule, ...]:
    """Those that say when a quantity is to ship or arrive, earliest first."""
    dated = [each for each in line.details.schedules if each.day]
    shipments = [each for each in dated if each.kind in SHIP_DATES]
    deliveries = [each for each in dated if each.kind in DELIVERY_DATES]
    due = [*shipments, *deliveries]
    if deliveries and sum(each.quantity or 0 for each in due) > line.quantity:
        # The same units may be scheduled twice, to ship and to arrive.
        due = deliveries
    return tuple(sorted(due, key=lambda each: each.day or date.min))


def _window_start(
    levels: tuple[Details, ...], kind: str, end: date | None, schedules: tuple[Schedule, ...]
) -> date | None:
    """A line that is wanted before the order's window opens is not bound by it."""
    start = _first_date(levels, (kind,))
    first_due = schedules[0].day if schedules else end
    return None if start and first_due and start > first_due else start


def _not_before(limit: date | None, wanted: date | None) -> date | None:
    return max(limit, wanted) if limit and wanted else limit


def _days_after(*pairs: tuple[date | None, date | None]) -> int:
    """The most days by which the first of a pair is after the second."""
    return max([0, *((first - second).days for first, second in pairs if first and second)])


def _allows(conditions: list[str], meanings: dict[str, bool]) -> bool:
    """The first condition that speaks of it decides. What none speaks of is allowed."""
    for code in conditions:
        if code in meanings:
            return meanings[code]
    return True


def _first_date(levels: tuple[Details, ...], kinds: tuple[str, ...]) -> date | None:
    """At each level, plain dates outrank those of schedules. Of several dates of one kind, the last day counts."""
    for details in levels:
        if not details.dates and not details.schedules:
            continue
        scheduled = [(each.kind, each.day) for each in details.schedules if each.day]
        for dated in filter(None, (details.dates, scheduled)):
            for kind in kinds:
                if days := [day for code, day in dated if code == kind]:
                    return max(days)
    return None
