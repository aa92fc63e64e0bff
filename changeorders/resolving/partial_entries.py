"""A line has one price, quantity and set of dates, but an entry of a change may speak for only a part of it.

That is so where a change has several entries for the line, or names some of its stores.
"""

from collections.abc import Sequence
from dataclasses import replace

from changeorders import values
from changeorders.resolving import stores
from changeorders.resolving.ambiguities import LineQuestions
from changeorders.values import LineRequest, Option
from portal.core import formats
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine


def after_earlier_entries(
    original: OrderLine, line: OrderLine, after: OrderLine, request: LineRequest, questions: LineQuestions
) -> OrderLine:
    """Earlier entries have made `original` into `line`, and this one would make that into `after`.

    It may echo the order's value beside what it changes. It may not overrule an earlier entry unseen.
    """
    if after.cancelled or not original.unit == line.unit == after.unit:
        return after
    may_echo = not request.details.stores

    if original.price != line.price != after.price:
        is_echo = may_echo and after.price == original.price
        if is_echo or _first_holds("prices", formats.price(line.price), formats.price(after.price), questions):
            after = _at_price_of(line, after)

    overruled = [pair for pair in line.details.dates if pair not in (*original.details.dates, *after.details.dates)]
    if overruled and request.details.dates and not line.details.schedules:
        is_echo = may_echo and set(request.details.dates) <= set(original.details.dates)
        first, later = formats.day(overruled[0][1]), formats.day(request.details.dates[0][1])
        if is_echo or _first_holds("dates", first, later, questions):
            after = _on_dates_of(line, after)

    if original.quantity != line.quantity != after.quantity and _states_quantity_afresh(line, request):
        after = _in_one_quantity(original, line, after, questions)
    return after


def for_some_stores(
    header: OrderHeader,
    line: OrderLine,
    after: OrderLine,
    request: LineRequest,
    siblings: Sequence[LineRequest],
    questions: LineQuestions,
) -> OrderLine:
    """A price or date for some stores would move the others too. `siblings` are the line's entries that name stores."""
    if after.cancelled or after.unit != line.unit or not _counts_only_its_stores(request):
        return after
    if after.price != line.price:
        alike = [each for each in siblings if each.price == request.price]
        if not _reaches_all("price", after, alike, request, questions):
            after = _at_price_of(line, after)
    if request_for(header, after).dates != request_for(header, line).dates and not line.details.schedules:
        alike = [each for each in siblings if each.details.dates == request.details.dates]
        if not _reaches_all("date", after, alike, request, questions):
            after = _on_dates_of(line, after)
    return after


def _first_holds(about: str, first: str, later: str, questions: LineQuestions) -> bool:
    options = [
        Option("first", f"It is {first} for the whole line"),
        Option("last", f"It is {later} for the whole line"),
    ]
    return questions.ask(about, f"is given two {about}: {first} and {later}.", options) == "first"


def _states_quantity_afresh(line: OrderLine, request: LineRequest) -> bool:
    """As opposed to going on from the quantity that an earlier entry left, or speaking of stores or schedules."""
    is_split = request.details.stores or request.details.schedules
    return request.code in values.VALUES_SENT and request.quantity != line.quantity and not is_split


def _in_one_quantity(original: OrderLine, line: OrderLine, after: OrderLine, questions: LineQuestions) -> OrderLine:
    if after.quantity == original.quantity:
        return replace(after, quantity=line.quantity)
    readings = {"first": line.quantity, "last": after.quantity, "both": line.quantity + after.quantity}
    options = [Option(name, f"The line is for {formats.quantity(each)}") for name, each in readings.items()]
    question = f"is given two quantities: {formats.quantity(line.quantity)} and {formats.quantity(after.quantity)}."
    return replace(after, quantity=readings[questions.ask("quantities", question, options)])


def _counts_only_its_stores(request: LineRequest) -> bool:
    """An entry that gives the whole line's quantity speaks for the whole line, whichever stores it names."""
    numbers = [each for each in (request.quantity, request.second) if each]
    return not numbers or stores.total(request.details.stores) in numbers


def _reaches_all(
    about: str, line: OrderLine, alike: Sequence[LineRequest], request: LineRequest, questions: LineQuestions
) -> bool:
    named = {each.store for entry in alike for each in entry.details.stores}
    if all(each.store in named for each in line.details.stores):
        return True
    options = [Option("all", f"The new {about} is for all its stores")]
    if request.code in values.ABOUT_QUANTITY:
        options.append(Option("none", f"The line keeps its {about}, and the rest applies"))
    listed = f"store {min(named)}" if len(named) == 1 else formats.counted(len(named), "store")
    question = f"has one {about} for all its stores, but the change gives a new one only for {listed}."
    return questions.ask(f"store-{about}", question, options) == "all"


def _at_price_of(line: OrderLine, after: OrderLine) -> OrderLine:
    return replace(
        after, price=line.price, basis=line.basis, details=replace(after.details, prices=line.details.prices)
    )


def _on_dates_of(line: OrderLine, after: OrderLine) -> OrderLine:
    return replace(after, details=replace(after.details, dates=line.details.dates))
