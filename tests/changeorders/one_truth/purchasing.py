"""Makes up the orders and changes that a buyer's system sends, as X12 segments."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import count

from tests.changeorders.one_truth.order_book import unit_price

FIRST_DAY = date(2031, 3, 10)
# Each kind of date that a buyer uses, with its distance from the others.
_DATE_HABITS = ({"002": 0}, {"002": 0}, {"010": 0}, {"010": -4, "002": 0}, {"037": -6, "038": 0}, {"064": -6, "063": 0})
_BY_THE_PIECE = (("EA", ""), ("EA", ""), ("CA", "PE"), ("EA", "HP"), ("EA", "TP"))
_IN_BULK = (("FT", "TF"), ("TH", "HP"))
_LINE_CHANGES = (
    *("cut", "cut", "rise", "rise", "price", "same price", "quantity and price", "echo", "no change", "item"),
    *(
        "same item",
        "date",
        "same date",
        "delete",
        "delete some",
        "unit",
        "restate",
        "price and date",
        "as an order line",
    ),
)


def some_day(dice):
    return FIRST_DAY + timedelta(dice.choice((-21, -7, -2, 0, 1, 7, 14, 40)))


class Purchasing:
    """`states_old` puts the old quantity in POC03. Otherwise that has the new one, as POC04 does."""

    def __init__(self, dice, *, states_old, buys_in_bulk):
        self.states_old = states_old
        self.habit = dice.choice(_DATE_HABITS)
        self.measures = _BY_THE_PIECE + (_IN_BULK if buys_in_bulk else ())
        self.numbers, self.items = count(1), count(100)

    def order(self, dice):
        """The header's segments, and the lines'."""
        header = self._dates(FIRST_DAY) if dice.random() < 0.9 else []
        lines = []
        for _ in range(dice.choice((1, 2, 2, 3))):
            number, quantity, rest, beneath = self._new_line(dice)
            lines += [f"PO1*{number}*{quantity}*{rest}", *beneath]
        return header, lines

    def change(self, dice, order):
        """Its kinds, its purpose and its segments."""
        kind = dice.choice((*["lines"] * 12, "header date", "header date", "header date and lines", "add", "confirm"))
        if dice.random() < 0.05:
            kind = dice.choice(("cancel", "cancel by a line", "cancel some lines"))
        numbers = dice.sample(sorted(order.lines), dice.randint(1, min(2, len(order.lines))))
        if kind in ("confirm", "cancel"):
            return [kind], "06" if kind == "confirm" else "01", []
        if kind == "cancel by a line":
            return [kind], "04", [f"POC*{numbers[0]}*CF"]
        if kind == "cancel some lines":
            return [kind], "01", [f"POC*{numbers[0]}*DI"]
        if kind == "add":
            number, quantity, rest, beneath = self._new_line(dice)
            return [kind], "04", [f"POC*{number}*AI*{quantity}*{quantity}*{rest}", *beneath]
        kinds, segments = ([], []) if kind == "lines" else (["header date"], self._dates(some_day(dice)))
        for number in sorted(numbers) if kind != "header date" else ():
            line_kind = _kind_for(dice, order.lines[number], is_alone=len(numbers) == 1 and kind == "lines")
            kinds.append(line_kind)
            segments += self._line_change(dice, line_kind, number, order)
        return kinds, "04", segments

    def replacement(self, dice, order):
        """The whole order again, with more of one line. It may lack another, and be for another day."""
        raised, *others = dice.sample(sorted(order.lines), len(order.lines))
        lines = []
        for number in sorted([raised, *others[dice.randrange(2) :]], key=int):
            line = order.lines[number]
            quantity = line.quantity + (dice.randint(1, 999) if number == raised else 0)
            lines += [f"PO1*{number}*{quantity}*{line.unit}*{figure_of(line):f}*{line.basis}*VN*{line.item}"]
            lines += [f"PID*F****Article {number}", *([_sdq(line.unit, line.stores)] if line.stores else [])]
            lines += [*_dtms(line.dates), *_schs(line.unit, line.schedules)]
        return dice.choice((_dtms(order.dates), self._dates(some_day(dice)))), lines

    def _dates(self, day):
        return _dtms({kind: day + timedelta(days) for kind, days in self.habit.items()})

    def _new_line(self, dice):
        number, quantity = next(self.numbers), dice.choice((40, 100, 100, 250))
        unit, basis = dice.choice(self.measures)
        beneath = dice.choice(
            [
                *([], [], self._dates(some_day(dice))),
                [_sdq(unit, {"0101": quantity - 25, "0102": 15, "0103": 10})],
                _schedules(dice, quantity, unit),
            ]
        )
        rest = f"{unit}*{dice.choice(('12.5', '18', '180'))}*{basis}*VN*SKU{next(self.items)}"
        return number, quantity, rest, [f"PID*F****Article {number}", *beneath]

    def _line_change(self, dice, kind, number, order):
        line = order.lines[number]
        price = figure_of(line)
        other_price = price + dice.choice((Decimal("-0.51"), Decimal("0.25"), Decimal(1)))
        fewer, more = max(line.quantity * dice.choice((3, 5, 7, 9)) // 10, 1), line.quantity + dice.choice((5, 50))
        echo = dice.choice((None, price))

        def poc(code, quantity=line.quantity, price=None, item="", unit=line.unit, old=line.quantity):
            stated = ["", ""] if price is None else [f"{price:f}", line.basis]
            quantities = [str(old if self.states_old else quantity), str(quantity)]
            return "*".join(["POC", number, code, *quantities, unit, *stated, "VN" if item else "", item]).rstrip("*")

        def for_stores(named):
            total = sum((line.stores | named).values())
            return [poc("CA", total), _sdq(line.unit, named)]

        def for_each_store():
            for store in sorted(line.stores)[:2]:
                had = line.stores[store]
                yield from (poc("QI", had + 7, old=had), _sdq(line.unit, {store: had + 7}))

        total = dice.choice((line.quantity, more))
        wanted = order.dates | line.dates
        writers = {
            "cut": lambda: [poc("QD" if fewer < line.quantity else "CA", fewer, echo)],
            "rise": lambda: [poc("QI", more, echo)],
            "price": lambda: [poc("PC", price=other_price)],
            "same price": lambda: [poc("PC", price=price)],
            "quantity and price": lambda: [poc(dice.choice(("QI", "PQ", "CA", "RQ", "MU")), more, other_price)],
            "echo": lambda: [poc("CA", price=echo)],
            "no change": lambda: [poc("NC", price=echo)],
            "item": lambda: [
                poc(dice.choice(("RE", "RM")), item=f"SKU{next(self.items)}"),
                f"PID*F****Article {number}",
            ],
            "same item": lambda: [poc("RE", item=line.item)],
            "date": lambda: [poc(dice.choice(("CT", "RS", "RB")), price=echo), *self._dates(some_day(dice))],
            "price and date": lambda: [poc("PR", price=other_price), *self._dates(some_day(dice))],
            "same date": lambda: [poc("CT"), *_dtms(wanted)],
            "delete": lambda: [f"POC*{number}*DI"],
            "delete some": lambda: [f"POC*{number}*DI*{fewer}"],
            "unit": lambda: [poc("CA", 10, dice.choice((None, price * 4)), unit="EA" if line.unit == "CA" else "CA")],
            "restate": lambda: [poc("RZ", total, price)],
            "as an order line": lambda: [f"PO1*{number}*{more}*{line.unit}"],
            "one store": lambda: for_stores({dice.choice(sorted(line.stores)): dice.choice((0, 5, 60))}),
            "new store": lambda: for_stores({"0104": 20}),
            "each store": lambda: list(for_each_store()),
            "schedules": lambda: [poc("CA", total), *_schedules(dice, total, line.unit)],
        }
        return writers[kind]()


def figure_of(line):
    """The price as it is written, on the line's basis."""
    figure = line.price / unit_price(1, line.basis, line.unit)
    return Decimal(figure.numerator) / figure.denominator


def _kind_for(dice, line, *, is_alone):
    """Only a change that has one meaning to the buyer's system itself."""
    kinds = list(_LINE_CHANGES)
    if not is_alone:
        kinds.remove("as an order line")
    if line.stores or line.schedules or line.basis not in ("", "PE"):
        kinds.remove("unit")
    if len(line.stores) > 1 and sum(line.stores.values()) == line.quantity:
        kinds += ["one store", "new store", "each store"] * 4
    if line.schedules:
        kinds = [kind for kind in kinds if "date" not in kind] + ["schedules"] * 6 * (line.quantity > 3)
    return dice.choice(kinds)


def _sdq(unit, stores):
    return f"SDQ*{unit}*92*" + "*".join(f"{store}*{quantity}" for store, quantity in stores.items())


def _schedules(dice, quantity, unit):
    first, day = quantity * dice.choice((1, 2, 3)) // 4, some_day(dice)
    return _schs(unit, {day: first, day + timedelta(20): quantity - first})


def _schs(unit, schedules):
    return [f"SCH*{quantity}*{unit}***002*{day:%Y%m%d}" for day, quantity in schedules.items()]


def _dtms(dates):
    return [f"DTM*{kind}*{day:%Y%m%d}" for kind, day in dates.items()]
