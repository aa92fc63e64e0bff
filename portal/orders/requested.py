"""What the buyer asks of a line. The line's own dates and conditions outrank the header's."""

from dataclasses import dataclass
from datetime import date

from portal.orders.values import Details, OrderHeader, OrderLine

# In order of precedence: the end of a window is the day that a promise is measured against.
SHIP_DATES = ("038", "010", "118", "175")
DELIVERY_DATES = ("063", "002", "074", "106", "061")
_CANCEL_AFTER = ("001",)
_BACKORDER_CONDITIONS = {"N": False, "SP": False, "Y": True, "BK": True}
_SUBSTITUTE_CONDITIONS = {"NS": False, "IS": True}


@dataclass(frozen=True, slots=True)
class Request:
    ship: date | None
    delivery: date | None
    cancel_after: date | None
    allows_backorders: bool
    allows_substitutes: bool
    ship_complete: bool

    def days_late(self, ship: date | None, delivery: date | None) -> int:
        """How far a promise falls behind the request; 0 if it does not."""
        pairs = [(ship, self.ship), (ship, self.delivery), (ship, self.cancel_after), (delivery, self.delivery)]
        return max([0, *((promised - asked).days for promised, asked in pairs if promised and asked)])


def request_for(header: OrderHeader, line: OrderLine | None = None) -> Request:
    levels = (line.details, header.details) if line else (header.details,)
    conditions = [code for details in levels for code in details.conditions]
    return Request(
        ship=_first_date(levels, SHIP_DATES),
        delivery=_first_date(levels, DELIVERY_DATES),
        cancel_after=_first_date(levels, _CANCEL_AFTER),
        allows_backorders=_allows(conditions, _BACKORDER_CONDITIONS),
        allows_substitutes=_allows(conditions, _SUBSTITUTE_CONDITIONS),
        ship_complete="SC" in conditions,
    )


def _allows(conditions: list[str], meanings: dict[str, bool]) -> bool:
    """The first condition that speaks of it decides. What none speaks of is allowed."""
    for code in conditions:
        if code in meanings:
            return meanings[code]
    return True


def _first_date(levels: tuple[Details, ...], kinds: tuple[str, ...]) -> date | None:
    """At each level, plain dates outrank those of schedules. Of several dates of one kind, the last day counts."""
    for details in levels:
        scheduled = [(each.kind, each.day) for each in details.schedules if each.day]
        for dated in filter(None, (details.dates, scheduled)):
            for kind in kinds:
                if days := [day for code, day in dated if code == kind]:
                    return max(days)
    return None
