"""Tells cancelling the whole from cancelling a part: of a line, or of the order."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving import stores
from changeorders.resolving.ambiguities import LineQuestions, either, settle
from changeorders.resolving.finding import TargetFinder
from changeorders.values import ChangeRequest, LineRequest, Option, OrderState, Purpose
from portal.core import formats
from portal.orders.matching import UnclearLine
from portal.orders.values import NO_DETAILS, OrderLine

_WHOLE_LINE = Option("line", "Cancel the whole line", setting="partial_delete", meaning="line")
_WHOLE_ORDER = Option("order", "Cancel the whole order", setting="partial_cancel", meaning="order")
_THOSE_LINES = Option("lines", "Cancel only the lines that it lists", setting="partial_cancel", meaning="lines")


def deleted(line: OrderLine, request: LineRequest, questions: LineQuestions) -> OrderLine:
    """The line after a deletion that may state only some of its quantity, or only some of its stores."""
    whole = replace(line, cancelled=True)
    left = stores.less_stores(line.details.stores, request.details.stores)
    numbers = list(dict.fromkeys(n for n in (request.quantity, request.second) if n and n != line.quantity))
    taken_off_stores = stores.total(line.details.stores) - stores.total(left)
    if not numbers and left and taken_off_stores:
        numbers = [taken_off_stores]
    if line.cancelled or not numbers:
        return whole
    spares_stores = bool(left and taken_off_stores)
    # An answer that was saved about quantities does not speak for stores that the change leaves unnamed.
    options = [Option(_WHOLE_LINE.value, "Cancel the whole line, for every store") if spares_stores else _WHOLE_LINE]
    for number in (each for each in numbers if each < line.quantity):
        rest = line.quantity - number
        label = f"Cancel {formats.quantity(number)}, which leaves {formats.quantity(rest)}"
        options.append(Option(str(rest), label, setting="partial_delete", meaning="quantity"))
        if number == request.second and request.quantity == line.quantity and number != rest:
            options.append(
                Option(str(number), f"Cancel {formats.quantity(rest)}, which leaves {formats.quantity(number)}")
            )
    question = f"is for {formats.quantity(line.quantity)}, and the change deletes it with {either(numbers)}."
    if spares_stores:
        named = formats.list_few([each.store for each in request.details.stores], 10)
        question = f"{question.removesuffix('.')}, naming only store {named}."
    chosen = questions.ask("delete", question, options)
    if chosen == _WHOLE_LINE.value:
        return whole
    return replace(line, quantity=Decimal(chosen), details=replace(line.details, stores=left))


def as_meant(request: ChangeRequest, state: OrderState, choices: Mapping[str, str]) -> ChangeRequest:
    """A cancellation that lists only some of the open lines may be a change that deletes those."""
    listed = [line for line in request.lines if line.label or line.item_ids]
    # An ECGrid void must list a line, whatever it voids.
    if request.purpose != Purpose.CANCEL or request.format not in ("850", "860", "json") or not listed:
        return request
    deletions = tuple(_as_deletion(line) for line in listed)
    unlisted = _unlisted(deletions, state)
    if not unlisted or any(line.code == values.CANCEL_ORDER for line in listed):
        return request
    labels = formats.list_few([line.label for line in unlisted], 10)
    question = f"It cancels the order, but lists its lines without line {labels}."
    if settle(choices, "cancel", question, [_WHOLE_ORDER, _THOSE_LINES]) == _WHOLE_ORDER.value:
        return request
    return replace(request, purpose=Purpose.CHANGE, lines=deletions, header=replace(request.header, details=NO_DETAILS))


def _as_deletion(line: LineRequest) -> LineRequest:
    return replace(line, code=values.DELETE, exact=False)


def _unlisted(deletions: tuple[LineRequest, ...], state: OrderState) -> list[OrderLine]:
    finder = TargetFinder(state.lines)
    listed = set()
    for deletion in deletions:
        try:
            listed.add(finder.find(deletion).key)
        except UnclearLine as unclear:
            listed |= {line.key for line in unclear.candidates}
    return [line for line in state.open_lines if line.key not in listed]
