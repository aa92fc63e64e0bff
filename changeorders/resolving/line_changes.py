"""Works out what one line of a change does to the order, and doubts whatever has two readings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial

from acknowledgments.values import ITEM, PRICE
from changeorders import values
from changeorders.resolving import cancels, partial_entries, prices, stores
from changeorders.resolving.ambiguities import LineQuestions, either
from changeorders.resolving.finding import TargetFinder
from changeorders.resolving.merging import loses_description, merge_description, merge_details, merge_ids
from changeorders.resolving.quantities import new_quantity, possible_quantities
from changeorders.resolving.schedules import new_schedules
from changeorders.values import LineEffect, LineRequest, Option
from portal.core import formats
from portal.orders.facts import id_words
from portal.orders.matching import plain_label
from portal.orders.values import Details, OrderHeader, OrderLine, ProductIds
from portal.x12.values import write_number

_SAME_UNITS = {"CS": "CA"}


class LineChanger:
    """Applies a change's lines one after another, each to the result of those before it.

    `requests` are all the change's lines, of which several may each speak for some stores of one line.
    `header` is the order's, with the change applied.
    """

    def __init__(
        self,
        header: OrderHeader,
        lines: Mapping[int, OrderLine],
        convention: str,
        choices: Mapping[str, str],
        requests: Iterable[LineRequest] = (),
        substitutes: Mapping[int, ProductIds] | None = None,
    ) -> None:
        self.lines = dict(lines)
        self._header = header
        self._originals = lines
        self.convention = convention
        self.choices = choices
        self.next_key = max(lines, default=0) + 1
        self._finder = TargetFinder(self.lines, substitutes)
        self._for_stores: dict[object, list[LineRequest]] = defaultdict(list)
        for request in requests:
            if request.details.stores:
                self._for_stores[_identity(request)].append(request)

    def apply(self, position: int, request: LineRequest) -> LineEffect:
        name = f"Line {request.label}" if request.label else f"Entry {position} of the change"
        questions = LineQuestions(self.choices, position, name)
        if request.code not in values.LINE_CODES:
            question = f'has the code "{request.code.lstrip("?")}", whose meaning is not known.'
            questions.ask("code", question, [Option("values", "Apply the values that it states")])
            request = replace(request, code=values.VALUES_SENT[0])
        before = self._finder.target(request, questions)
        if before is None or (before.cancelled and request.code == values.ADD):
            effect = LineEffect(before, self._added(request, before, questions), request.stance)
        else:
            questions.name = f"Line {before.label}"
            after = self._changed(before, request, questions)
            remarks = (*_unapplied(after, request), *_left_unsaid(before, after, request))
            restates = request.code != values.NOTHING
            effect = LineEffect(before, after, request.stance, remarks, tuple(_named_fields(request)), restates)
        self.lines[effect.after.key] = effect.after
        return replace(effect, is_clarified=questions.were_asked)

    def _added(self, request: LineRequest, earlier: OrderLine | None, questions: LineQuestions) -> OrderLine:
        quantities = list(dict.fromkeys(number for number in (request.quantity, request.second) if number))
        if not quantities or len(request.unit) != 2:
            questions.ask("quantity", "is to be added, but has no quantity or no unit.", [])
        if len(quantities) > 1:
            options = [Option(write_number(each), f"{formats.quantity(each)} {request.unit}") for each in quantities]
            question = f"is to be added, but how many: {either(quantities)}?"
            quantities = [Decimal(questions.ask("quantity", question, options))]
        key = earlier.key if earlier else self.next_key
        self.next_key += earlier is None
        added = OrderLine(
            key=key,
            line_id=request.label[:20],
            quantity=quantities[0],
            unit=request.unit,
            price=request.price,
            basis=request.basis,
            ids=request.item_ids,
            description=request.description,
            details=request.details,
        )
        return prices.with_current_amount(added, added, request)

    def _changed(self, line: OrderLine, request: LineRequest, questions: LineQuestions) -> OrderLine:
        """A code says whether the quantity changes. Every other value that is stated applies."""
        if request.code in (values.NOTHING, values.DELETE):
            noted = replace(line, details=merge_details(line.details, Details(notes=request.details.notes)))
            return noted if request.code == values.NOTHING else cancels.deleted(noted, request, questions)
        unit = _new_unit(line, request, questions)
        quantity, split = self._new_split(line, request, questions)
        if quantity:
            quantity, schedules = new_schedules(line, request, quantity, questions)
        if not quantity:
            return replace(line, cancelled=True)
        details = replace(merge_details(line.details, request.details), stores=split, schedules=schedules)
        after = replace(line, quantity=quantity, unit=unit, details=details)
        if not request.per_unit and (substitute := self._finder.substitute_named(line, request)):
            # The old item's other ids, such as its barcode, do not carry over.
            after = replace(after, ids=substitute)
        after = prices.repriced(line, _with_item(after, request, questions), request, questions)
        after = self._for_whole_line(line, prices.with_current_pricing(line, after, request), request, questions)
        return prices.with_current_amount(line, after, request)

    def _for_whole_line(
        self, line: OrderLine, after: OrderLine, request: LineRequest, questions: LineQuestions
    ) -> OrderLine:
        if request.key is not None:
            # The portal's forms have one entry for a line.
            return after
        original = self._originals.get(line.key, line)
        if original != line:
            after = partial_entries.after_earlier_entries(original, line, after, request, questions)
        if request.details.stores:
            siblings = self._for_stores[_identity(request)]
            after = partial_entries.for_some_stores(self._header, line, after, request, siblings, questions)
        return after

    def _new_split(
        self, line: OrderLine, request: LineRequest, questions: LineQuestions
    ) -> tuple[Decimal, stores.Stores]:
        if not request.details.stores:
            return new_quantity(line, request, self.convention, questions), line.details.stores
        siblings = self._for_stores[_identity(request)]
        whole_total = None
        if len(siblings) > 1:
            named = [store for each in siblings for store in each.details.stores]
            whole_total = stores.total(stores.merge_stores(line.details.stores, named))
        readings = partial(possible_quantities, request, convention=self.convention)
        return stores.new_split(line, request, readings, whole_total, questions)


def _identity(request: LineRequest) -> object:
    """Where each store has a POC of its own, POC01 may count them, and the item says which line is meant."""
    return request.item_ids or plain_label(request.label)


def _new_unit(line: OrderLine, request: LineRequest, questions: LineQuestions) -> str:
    if not request.unit or _unit(request.unit) == _unit(line.unit):
        return line.unit
    if request.code in values.DATES_ONLY and not prices.stated_price(request):
        return line.unit
    restates = request.code in values.ABOUT_QUANTITY and request.code not in (values.INCREASE, values.DECREASE)
    if restates and request.quantity and len(request.unit) == 2:
        return request.unit
    options = [Option(unit, f"The numbers are in {unit}") for unit in (line.unit, request.unit) if len(unit) == 2]
    return questions.ask("unit", f"was ordered in {line.unit}, but the change is in {request.unit}.", options)


def _with_item(line: OrderLine, request: LineRequest, questions: LineQuestions) -> OrderLine:
    if request.code in values.OTHER_ITEM:
        if not request.item_ids:
            questions.ask("item", "is to be replaced by another item, but the change does not say which.", [])
        # A substitute that the buyer agreed to stands in for the same thing; another item does not.
        kept = line.description if request.stance or request.item_ids == line.ids else ""
        return replace(line, ids=request.item_ids, description=request.description or kept)
    if request.per_unit and not questions.were_asked:
        # ECGrid has fixed fields for ids, and fills them only to find the line.
        return line
    description = merge_description(line.description, request.description)
    return replace(line, ids=merge_ids(line.ids, request.item_ids), description=description)


def _named_fields(request: LineRequest) -> Iterator[str]:
    """A value under a code for that very field is a request for it, even where the order has it already."""
    if request.price is not None and (request.code in values.ABOUT_PRICE or request.key is not None):
        yield PRICE
    if request.code in values.OTHER_ITEM:
        yield ITEM
    if request.code in values.DATES_ONLY and (request.details.dates or request.details.schedules):
        yield values.DATES


def _unapplied(line: OrderLine, request: LineRequest) -> Iterator[str]:
    if line.cancelled or request.code == values.DELETE:
        return
    ignored = f"which its code ({request.code}) does not change"
    if request.code not in values.ABOUT_QUANTITY and request.quantity not in (None, 0, line.quantity):
        yield f"The change also states a quantity of {formats.quantity(request.quantity)}, {ignored}."
    if request.code in (values.NOTHING, *values.DATES_ONLY) and _unit(request.unit or line.unit) != _unit(line.unit):
        yield f"The change also states the unit {request.unit}, {ignored}."
    if request.code != values.NOTHING:
        return
    price = request.price * line.priced_per if request.price and request.per_unit else request.price
    if price and price != line.price:
        yield f"The change also states a price of {formats.price(price)}, {ignored}."
    for _, day in (pair for pair in request.details.dates if pair not in line.details.dates):
        yield f"The change also states the date {formats.day(day)}, {ignored}."
    if merge_details(line.details, replace(request.details, dates=())) != line.details:
        yield f"The change also states other details, such as stores or an address, {ignored}."
    if request.per_unit:
        return
    if other_ids := tuple(pair for pair in request.item_ids if pair not in line.ids):
        yield f"The change also states {id_words(other_ids)}, {ignored}."
    if merge_description(line.description, request.description) != line.description:
        yield f'The change also states the description "{request.description}", {ignored}.'


def _left_unsaid(before: OrderLine, after: OrderLine, request: LineRequest) -> Iterator[str]:
    if request.code not in values.OTHER_ITEM and loses_description(before.description, after.description):
        yield f'Its description was "{before.description}", and the change gives only "{after.description}".'


def _unit(code: str) -> str:
    return _SAME_UNITS.get(code.upper(), code.upper())
