"""A buyer's system. It imports nothing from the product, and knows only the X12 that it sent and received.

It asserts what such a system would refuse a reply for. Its own ways, where X12 has two meanings: POC04 is the new
quantity, also of an item that replaces another; a DI with a quantity cancels that many; a cancellation that lists
lines cancels only those; and a price stays the same figure in another unit.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date

from tests.changeorders.one_truth.order_book import (
    ACCEPTED,
    BACKORDERED,
    ON_HOLD,
    REJECTED,
    Line,
    Order,
    Part,
    Promise,
    unit_price,
)

_STATUSES = {
    **dict.fromkeys(("IA", "IP", "IQ", "IS", "DR"), ACCEPTED),
    **dict.fromkeys(("IR", "R2", "R3", "ID"), REJECTED),
    "IB": BACKORDERED,
    "IH": ON_HOLD,
}
_ABOUT_QUANTITY = ("QI", "QD", "CA", "PQ", "RZ", "RQ", "MU", "RE", "RM")


class Segment(list):
    """An element that was left off the end is empty."""

    def __getitem__(self, place):
        return "" if isinstance(place, int) and place >= len(self) else super().__getitem__(place)


@dataclass(frozen=True)
class Loop:
    """A document's header or one of its lines: the segment that opens it, and those beneath."""

    head: Segment
    rest: list

    def all(self, tag):
        return [segment for segment in self.rest if segment[0] == tag]

    @property
    def dates(self):
        return {segment[1]: date.fromisoformat(segment[2]) for segment in self.all("DTM")}

    @property
    def stores(self):
        return {each[place]: int(each[place + 1]) for each in self.all("SDQ") for place in range(3, len(each), 2)}

    @property
    def schedules(self):
        return {date.fromisoformat(segment[6]): int(segment[1]) for segment in self.all("SCH")}


@dataclass(frozen=True)
class Document:
    kind: str
    header: Loop
    lines: list

    @classmethod
    def read(cls, text):
        segments = [Segment(raw.strip().split(text[3])) for raw in text.split(text[105]) if raw.strip()]
        loops = []
        for segment in segments[3:-3]:
            if not loops or segment[0] in ("PO1", "POC"):
                loops.append(Loop(segment, []))
            else:
                loops[-1].rest.append(segment)
        return cls(segments[2][1], loops[0], loops[1:])

    @property
    def purpose(self):
        return self.header.head[1]

    @property
    def verdict(self):
        return self.header.head[2]

    @property
    def sequence(self):
        """An 850 that replaces the order has none."""
        return "" if self.kind == "850" else self.header.head[5]


class BuyerSystem:
    """`order` is the 850 with the changes that were accepted, and `open_changes` are those with no answer yet.

    changes_wait: by agreement with the supplier, the first 855 answers the order without its changes.
    hears_855: changes are answered by a revised 855, oldest first.
    """

    def __init__(self, *, changes_wait, hears_855):
        self.changes_wait, self.hears_855 = changes_wait, hears_855
        self.order = Order()
        self.open_changes = {}
        self.promises = {}
        self.is_answered = False
        self._refused_by_word = None

    def send(self, text):
        document = Document.read(text)
        if (document.kind, document.purpose) == ("850", "00"):
            self.order = changed(self.order, document)
        elif self.is_answered or self.changes_wait or not changed(self.order, document).lines:
            self.open_changes[document.sequence] = document
        else:
            self.order = changed(self.order, document)

    def receive(self, text):
        document = Document.read(text)
        {"855": self._receive_855, "865": self._receive_865}[document.kind](document)
        return document

    def withdraw(self, sequence):
        del self.open_changes[sequence]

    def is_told_of_refusal(self, numbers):
        """An 855 cannot refuse, so the rep is asked to tell the buyer. With no line numbers, all of it is refused."""
        self._refused_by_word = numbers

    def takes_silence_for_consent(self, sequence):
        """For a cancellation, where its 855 would have no line and the buyer's guide demands one."""
        self._take(self.open_changes.pop(sequence), refused=())
        assert not self.order.lines, "a change got no reply"

    @property
    def expected(self):
        """The order if every open change is accepted."""
        order = self.order
        for change in self.open_changes.values():
            order = changed(order, change)
        return order

    @property
    def deliveries(self):
        """By line number, for the lines of which anything will come."""
        found = {number: promise.deliveries(self.order.wanted(number)) for number, promise in self.promises.items()}
        return {number: each for number, each in found.items() if each}

    @property
    def exceptions(self):
        return {number for number in self.order.lines if not self._is_as_asked(number)}

    def _is_as_asked(self, number):
        return self.promises[number].is_as_asked(self.order.lines[number], self.order.wanted(number))

    def _take(self, change, refused):
        before, self.order = self.order, changed(self.order, change, refused)
        for number in before.lines.keys() - self.order.lines.keys():
            self.promises.pop(number, None)

    def _receive_855(self, reply):
        if reply.purpose == "01" or {ack[1] for loop in reply.lines for ack in loop.all("ACK")} == {"ID"}:
            self.order, self.promises, self.open_changes = Order(), {}, {}
            return
        if_untold = None
        if self.hears_855 and self.is_answered and self.open_changes:
            change = self.open_changes.pop(next(iter(self.open_changes)))
            if_untold = changed(self.order, change)
            refused, self._refused_by_word = self._refused_by_word, None
            if refused is None or refused:
                self._take(change, refused or ())
        self.is_answered = True
        self.promises = {}
        for loop in reply.lines:
            _, number, quantity, unit, price, basis, _, item = loop.head[:8]
            line = self.order.lines.get(number)
            if line:
                assert (int(quantity), unit, item) == (line.quantity, line.unit, line.item), f"PO1 {number} is no echo"
            self.promises[number] = _promise(loop, item, unit, unit_price(price, basis, unit))
        assert self.order.lines.keys() <= self.promises.keys(), "an open line is missing from the 855"
        if if_untold:
            self._check_no_refused_date_is_confirmed(if_untold)

    def _check_no_refused_date_is_confirmed(self, if_untold):
        """Where the line had a day of its own, the 855 can name that, and needs no word from the rep."""
        for number in self.order.lines.keys() & if_untold.lines.keys():
            stands, promise = self.order.wanted(number), self.promises[number]
            if stands.ship or stands.delivery:
                as_read = promise.deliveries(if_untold.wanted(number))
                assert as_read == promise.deliveries(stands), f"line {number} reads as if its new date were accepted"

    def _receive_865(self, reply):
        named = {loop.head[1]: loop for loop in reply.lines}
        assert len(named) == len(reply.lines), "a line is answered twice"
        change = self.open_changes.pop(reply.sequence, None)
        if change and reply.verdict not in ("RD", "RJ"):
            self._take(change, refused={number for number, loop in named.items() if loop.head[2] == "RC"})
        for number, loop in named.items():
            self._read_poc(number, loop)
        if self.is_answered:
            assert self.exceptions <= named.keys(), "a line that is not as asked goes unnamed"

    def _read_poc(self, number, loop):
        poc, line = loop.head, self.order.lines.get(number)
        if not loop.all("ACK"):
            return
        if line is None:
            self.promises.pop(number, None)
            if any(_STATUSES[ack[1]] != REJECTED for ack in loop.all("ACK")):
                # The buyer's people have added it in the portal.
                self.promises[number] = _promise(loop, poc[9], poc[5], unit_price(poc[6], poc[7], poc[5]))
            return
        echoed = int(poc[4] or 0) or line.quantity, poc[5] or line.unit, poc[9] or line.item
        assert echoed == (line.quantity, line.unit, line.item), f"POC {number} is not the line as it is asked for"
        price = unit_price(poc[6], poc[7], line.unit) if poc[6] else line.price
        self.promises[number] = _promise(loop, line.item, line.unit, price)


def changed(order, change, refused=()):
    """The order after an 860, but for the lines on which that is refused."""
    order = deepcopy(order)
    kept = {number: line for number, line in order.lines.items() if number in refused}
    if (change.purpose == "01" and not change.lines) or any(loop.head[2] == "CF" for loop in change.lines):
        return replace(order, lines=kept)
    if change.kind == "850":
        lines = {loop.head[1]: _new_line(loop) for loop in change.lines if loop.head[1] not in refused}
        return Order(change.header.dates, lines | kept)
    order.dates |= change.header.dates
    for loop in change.lines:
        number = loop.head[1]
        if number in refused:
            continue
        if loop.head[0] == "PO1":
            order.lines[number] = replace(order.lines[number], quantity=int(loop.head[2]))
        elif loop.head[2] == "AI":
            order.lines[number] = _new_line(replace(loop, head=Segment(["PO1", number, *loop.head[4:]])))
        elif number in order.lines:
            _change_line(order.lines[number], loop)
    return replace(order, lines={number: line for number, line in order.lines.items() if line.quantity})


def _new_line(loop):
    _, _, quantity, unit, price, basis, _, item = loop.head[:8]
    price = unit_price(price, basis, unit)
    return Line(item, int(quantity), unit, price, basis, loop.dates, loop.stores, loop.schedules)


def _change_line(line, loop):
    poc = loop.head
    if poc[2] == "NC":
        return
    if poc[2] == "DI":
        line.quantity -= int(poc[3] or line.quantity)
        return
    line.unit = poc[5] or line.unit
    if poc[6]:
        line.price = unit_price(poc[6], poc[7], line.unit)
    line.item = poc[9] or line.item
    line.dates |= loop.dates
    line.schedules = loop.schedules or line.schedules
    if loop.stores:
        line.stores = {store: quantity for store, quantity in (line.stores | loop.stores).items() if quantity}
        line.quantity = sum(line.stores.values())
    elif poc[2] in _ABOUT_QUANTITY:
        line.quantity = int(poc[4])


def _promise(loop, item, unit, price):
    parts = []
    for segment in loop.rest:
        if segment[0] == "ACK":
            assert segment[3] in ("", unit), "an ACK is in another unit than its line"
            ship = date.fromisoformat(segment[5]) if segment[4] == "068" else None
            parts.append(Part(_STATUSES[segment[1]], int(segment[2] or 0), segment[8] or item, ship))
        elif segment[:2] == ["DTM", "067"]:
            parts[-1] = replace(parts[-1], delivery=date.fromisoformat(segment[2]))
        elif segment[:3] == ["CTP", "", "NET"]:
            price = unit_price(segment[3], loop.head[5 if loop.head[0] == "PO1" else 7], unit)
    return Promise(price, unit, tuple(parts))
