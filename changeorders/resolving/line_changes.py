"""Works out what one line of a change does to the order, and doubts whatever has two readings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving.ambiguities import LEAVE_OUT, settle
from changeorders.resolving.merging import merge_details, merge_ids, only_dates
from changeorders.resolving.quantities import CONVENTION_WORDS, all_readings, fitting_readings
from changeorders.values import LineEffect, LineRequest, Option
from portal.core import formats
from portal.orders.facts import id_words
from portal.orders.matching import LineFinder, UnclearLine
from portal.orders.values import Details, OrderLine
from portal.x12.values import write_number

_MOST_CANDIDATES = 12
_AS_NEW_LINE = Option("add", "Add it as a new line")
_SAME_UNITS = {"CS": "CA"}


class LineChanger:
    """Applies a change's lines one after another, each to the result of those before it."""

    def __init__(self, lines: Mapping[int, OrderLine], convention: str, choices: Mapping[str, str]) -> None:
        self.lines = dict(lines)
        self.convention, self.choices = convention, choices
        self.finder = LineFinder(line for line in lines.values() if not line.cancelled)
        self.cancelled = LineFinder(line for line in lines.values() if line.cancelled)
        self.next_key = max(lines, default=0) + 1
        self.position, self.name = 0, ""

    def apply(self, position: int, request: LineRequest) -> LineEffect:
        label = request.named_line or request.line_id
        self.position, self.name = position, f"Line {label}" if label else f"Entry {position} of the change"
        if request.code not in values.LINE_CODES:
            question = f'has the code "{request.code.lstrip("?")}", whose meaning is not known.'
            self._ask("code", question, [Option("values", "Apply the values that it states")])
            request = replace(request, code=values.VALUES_SENT[0])
        before = self._target(request)
        if before is None or (before.cancelled and request.code == values.ADD):
            effect = LineEffect(before, self._added(request, before), request.stance)
        else:
            self.name = f"Line {before.label}"
            after = self._changed(before, request)
            effect = LineEffect(before, after, request.stance, tuple(_unapplied(after, request)))
        self.lines[effect.after.key] = effect.after
        return effect

    def _ask(self, about: str, question: str, options: Iterable[Option]) -> str:
        return settle(self.choices, f"{self.position}.{about}", f"{self.name} {question}", [*options, LEAVE_OUT])

    def _target(self, request: LineRequest) -> OrderLine | None:
        """None for a line to be added."""
        if request.key is not None:
            line = self.lines.get(request.key)
            if line is None or (line.cancelled and request.code != values.DELETE):
                self._ask("line", "is no longer open on the order.", [])
            return line
        try:
            found = self._add_target(request) if request.code == values.ADD else self._find(request)
        except UnclearLine as unclear:
            candidates = unclear.candidates or [line for line in self.lines.values() if not line.cancelled]
            options = [_as_option(line) for line in {c.key: c for c in candidates[:_MOST_CANDIDATES]}.values()]
            can_add = request.code != values.DELETE and request.unit and (request.quantity or request.second)
            chosen = self._ask("line", str(unclear), [*options, *([_AS_NEW_LINE] if can_add else [])])
            return None if chosen == _AS_NEW_LINE.value else self.lines[int(chosen)]
        return self.lines[found.key] if found else None

    def _add_target(self, request: LineRequest) -> OrderLine | None:
        label = request.named_line or request.line_id
        if taken := [line for line in self.finder.numbered(label) if line.line_id]:
            raise UnclearLine("is to be added, but the order already has a line with that number.", taken)
        return next((line for line in self.cancelled.numbered(label) if line.line_id), None)

    def _find(self, request: LineRequest) -> OrderLine:
        label = request.named_line or request.line_id
        numbered = self.finder.numbered(label)
        if not numbered and (gone := self.cancelled.numbered(label)):
            if request.code in (values.DELETE, values.NOTHING):
                return gone[0]
            raise UnclearLine("was cancelled earlier.", self.finder.with_ids(value for _, value in request.item_ids))
        # The ids of a replacement item say nothing about which line it replaces.
        replaces = request.code in values.OTHER_ITEM and bool(numbered)
        ids = () if replaces else request.item_ids
        by_id = self.finder.with_ids(value for _, value in ids)
        if not numbered and (request.named_line or not by_id or (label and request.exact)):
            raise UnclearLine("is not on the order.", by_id)
        agreed = [line for line in numbered if any(line.key == other.key for other in by_id)]
        if numbered and by_id and not agreed:
            raise UnclearLine(f"comes with the product id of line {by_id[0].label}.", [*numbered, *by_id])
        found = agreed or numbered or by_id
        if len(found) > 1:
            raise UnclearLine("fits several lines of the order.", found)
        if not by_id and dict(ids).keys() & dict(found[0].ids).keys():
            raise UnclearLine(f"comes with another product id: {id_words(ids)}.", found)
        return found[0]

    def _added(self, request: LineRequest, earlier: OrderLine | None) -> OrderLine:
        quantities = list(dict.fromkeys(number for number in (request.quantity, request.second) if number))
        if not quantities or len(request.unit) != 2:
            self._ask("quantity", "is to be added, but has no quantity or no unit.", [])
        if len(quantities) > 1:
            options = [
                Option(write_number(number), f"{formats.quantity(number)} {request.unit}") for number in quantities
            ]
            quantities = [
                Decimal(self._ask("quantity", f"is to be added, but how many: {_either(quantities)}?", options))
            ]
        key = earlier.key if earlier else self.next_key
        self.next_key += earlier is None
        return OrderLine(
            key=key,
            line_id=(request.named_line or request.line_id)[:20],
            quantity=quantities[0],
            unit=request.unit,
            price=request.price,
            basis=request.basis,
            ids=request.item_ids,
            description=request.description,
            details=request.details,
        )

    def _changed(self, line: OrderLine, request: LineRequest) -> OrderLine:
        code = request.code
        if code == values.NOTHING:
            return line
        if code == values.DELETE:
            return replace(line, cancelled=True)
        everything = request.exact or code in (values.ADD, *values.VALUES_SENT, *values.OTHER_ITEM)
        after = replace(line, details=merge_details(line.details, _applied_details(request, everything)))
        if code in values.DATES_ONLY and not everything:
            return after
        if request.unit and _unit(request.unit) != _unit(line.unit):
            after = replace(after, unit=self._new_unit(line, request))
        if everything or code == values.PRICE_ONLY:
            after = self._repriced(after, request)
        if code in values.OTHER_ITEM:
            if not request.item_ids:
                self._ask("item", "is to be replaced by another item, but the change does not say which.", [])
            # A substitute that the buyer agreed to stands in for the same thing; another item does not.
            kept = line.description if request.stance else ""
            after = replace(after, ids=request.item_ids, description=request.description or kept)
        elif everything and not request.exact:
            after = replace(
                after, ids=merge_ids(line.ids, request.item_ids), description=request.description or line.description
            )
        if everything or code != values.PRICE_ONLY:
            quantity = self._quantity(line, request)
            after = replace(after, quantity=quantity) if quantity else replace(line, cancelled=True)
        return after

    def _new_unit(self, line: OrderLine, request: LineRequest) -> str:
        restates = request.code in (*values.VALUES_SENT, *values.OTHER_ITEM) and request.quantity
        if not restates or len(request.unit) != 2:
            options = [
                Option(unit, f"The numbers are in {unit}") for unit in (line.unit, request.unit) if len(unit) == 2
            ]
            return self._ask("unit", f"was ordered in {line.unit}, but the change is in {request.unit}.", options)
        return request.unit

    def _repriced(self, line: OrderLine, request: LineRequest) -> OrderLine:
        price = request.price
        if price is None:
            if request.code == values.PRICE_ONLY:
                self._ask("price", "is to get a new price, but the change states none.", [])
            return line
        if request.per_unit:
            price *= line.priced_per
        if line.price is not None and (price - line.price) * request.price_move < 0:
            direction = "up" if request.price_move > 0 else "down"
            question = f"is to go {direction} in price, but from {formats.price(line.price)} to {formats.price(price)}."
            self._ask("price", question, [Option("stated", f"The new price is {formats.price(price)}")])
        return replace(line, price=price, basis=request.basis or line.basis)

    def _quantity(self, line: OrderLine, request: LineRequest) -> Decimal:
        stated = [number for number in (request.quantity, request.second) if number is not None]
        if not stated and request.code not in (values.INCREASE, values.DECREASE):
            return line.quantity
        readings = fitting_readings(request, line.quantity, self.convention)
        results = list(dict.fromkeys(reading.quantity for reading in readings))
        if len(results) == 1:
            return results[0]
        sent = " and ".join(map(formats.quantity, stated)) or "no quantity"
        question = f"is for {formats.quantity(line.quantity)}, and the change ({request.code}) says {sent}"
        question += (
            f". Is that {_either(results)}?"
            if results
            else ", which does not fit. An earlier change may have been missed."
        )
        options = {
            reading.quantity: Option(
                write_number(reading.quantity),
                f"{formats.quantity(reading.quantity)} {line.unit}: {CONVENTION_WORDS[reading.convention]}",
                reading.convention if results else "",
            )
            for reading in reversed(readings or all_readings(request, line.quantity))
        }
        return Decimal(self._ask("quantity", question, reversed(options.values())))


def _applied_details(request: LineRequest, everything: bool) -> Details:
    details = request.details
    if everything:
        return details
    if request.code in values.DATES_ONLY:
        return only_dates(details)
    if request.code == values.PRICE_ONLY:
        return Details(prices=details.prices, charges=details.charges, notes=details.notes)
    return Details(stores=details.stores, schedules=details.schedules, notes=details.notes)


def _unapplied(line: OrderLine, request: LineRequest) -> Iterable[str]:
    if line.cancelled:
        return
    ignored = f"which its code ({request.code}) does not change"
    if request.price is not None and request.price != line.price and not request.exact:
        yield f"The change also states a price of {formats.price(request.price)}, {ignored}."
    if request.code in (values.PRICE_ONLY, *values.DATES_ONLY) and request.quantity not in (None, 0, line.quantity):
        yield f"The change also states a quantity of {formats.quantity(request.quantity)}, {ignored}."
    for _, day in (pair for pair in request.details.dates if pair not in line.details.dates):
        yield f"The change also states the date {formats.day(day)}, {ignored}."


def _unit(code: str) -> str:
    return _SAME_UNITS.get(code.upper(), code.upper())


def _either(numbers: Iterable[Decimal]) -> str:
    return " or ".join(map(formats.quantity, numbers))


def _as_option(line: OrderLine) -> Option:
    what = ", ".join(filter(None, (line.item, line.description, f"{formats.quantity(line.quantity)} {line.unit}")))
    return Option(str(line.key), f"It means line {line.label} ({what})")
