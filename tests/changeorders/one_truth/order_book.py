"""An order and its promises, as a buyer's system keeps them. Imports nothing from the product."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

ACCEPTED, BACKORDERED, ON_HOLD, REJECTED = "accepted", "backordered", "on hold", "rejected"
# How many pieces a price basis (element 639) or a unit (element 355) counts, where that is not one.
_BASES = {"HP": 100, "TP": 1000, "TF": 1000}
_UNITS = {"TH": 1000}


def unit_price(figure, basis, unit):
    return Fraction(figure) * _UNITS.get(unit, 1) / _BASES[basis] if basis in _BASES else Fraction(figure)


@dataclass
class Line:
    """`price` is for one unit. `dates` are by DTM01, `stores` by id, and `schedules` are quantities by delivery day."""

    item: str
    quantity: int
    unit: str
    price: Fraction
    basis: str = ""
    dates: dict = field(default_factory=dict)
    stores: dict = field(default_factory=dict)
    schedules: dict = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """The days that a line is asked for."""

    ship: date | None = None
    delivery: date | None = None
    ship_from: date | None = None
    delivery_from: date | None = None
    schedules: tuple = ()

    def is_missed_by(self, part):
        """Beside schedules this knows only what misses them all."""
        ship_by = self.ship or self.delivery
        in_order = [
            (part.ship, ship_by),
            (part.delivery, self.delivery),
            (self.ship_from, part.ship),
            (self.delivery_from, part.delivery),
        ]
        return any(first > second for first, second in in_order if first and second)


@dataclass
class Order:
    """`lines` are the open ones, by their number."""

    dates: dict = field(default_factory=dict)
    lines: dict = field(default_factory=dict)

    def wanted(self, number):
        line = self.lines.get(number)
        if line and line.schedules:
            return Wanted(delivery=max(line.schedules), schedules=tuple(sorted(line.schedules.items())))
        dates = self.dates | (line.dates if line else {})
        return Wanted(
            ship=dates.get("038") or dates.get("010"),
            delivery=dates.get("063") or dates.get("002"),
            ship_from=dates.get("037"),
            delivery_from=dates.get("064"),
        )


@dataclass(frozen=True)
class Part:
    status: str
    quantity: int
    item: str
    ship: date | None = None
    delivery: date | None = None


@dataclass(frozen=True)
class Promise:
    price: Fraction
    unit: str
    parts: tuple

    @property
    def coming(self):
        return [part for part in self.parts if part.status != REJECTED]

    @property
    def value(self):
        return self.price * (self.quantity_in(ACCEPTED) + self.quantity_in(BACKORDERED))

    def quantity_in(self, status):
        return sum(part.quantity for part in self.parts if part.status == status)

    def deliveries(self, wanted):
        """What will come, and when. An acceptance with no date is for the days that are asked for."""
        found = Counter()
        # An item and its substitute fill the same schedules, in turn. The last takes whatever is left.
        room = dict(wanted.schedules[:-1])
        for part in self.coming:
            if part.status != ACCEPTED or part.ship or part.delivery:
                found[part.status, part.item, part.ship, part.delivery] += part.quantity
                continue
            left = part.quantity
            for day in room:
                taken = min(left, room[day])
                found[ACCEPTED, part.item, None, day] += taken
                room[day] -= taken
                left -= taken
            found[ACCEPTED, part.item, wanted.ship, wanted.delivery] += left
        return {(*key, self.unit, self.price): quantity for key, quantity in found.items() if quantity}

    def is_as_asked(self, line, wanted):
        is_all_there = self.quantity_in(ACCEPTED) == sum(part.quantity for part in self.parts) == line.quantity
        is_off = any(part.item != line.item or wanted.is_missed_by(part) for part in self.parts)
        return is_all_there and self.price == line.price and not is_off
