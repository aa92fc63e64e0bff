"""Works out which of a line's schedules a change means."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from changeorders.resolving.ambiguities import LineQuestions
from changeorders.values import LineRequest, Option
from portal.core import formats
from portal.orders.requested import DELIVERY_DATES, SHIP_DATES, due_schedules
from portal.orders.splits import sum_of, sums_by_date_type
from portal.orders.values import OrderLine, Schedule

Schedules = tuple[Schedule, ...]
_MOST_OPTIONS = 12


def new_schedules(
    line: OrderLine, request: LineRequest, quantity: Decimal, questions: LineQuestions
) -> tuple[Decimal, Schedules]:
    """The line's quantity and schedules. `quantity` is the one that the rest of the request gives it."""
    old, named = line.details.schedules, request.details.schedules
    if not named:
        return quantity, _on_new_date(line, request, questions) if old else old
    has_no_quantities = all(each.quantity is None for each in named)
    if _adds_up(named, quantity) or (has_no_quantities and len(named) >= len(old)):
        return quantity, _in_order(named)
    if quantity == line.quantity and all(each in old for each in named):
        return quantity, old
    readings = _readings(old, named)
    fitting = {name: reading for name, reading in readings.items() if _adds_up(reading[1], quantity)}
    if len(fitting) == 1:
        ((_, schedules),) = fitting.values()
        return quantity, schedules
    if fitting:
        question = "has several schedules, and the change does not say which it means."
    else:
        question = (
            f"would be for {formats.quantity(quantity)}, but with this change its schedules do not add up to that."
        )
    options = [
        Option(name, f"{words}: {formats.quantity(sum_of(schedules))} in all")
        for name, (words, schedules) in (fitting or readings).items()
    ]
    _, schedules = readings[questions.ask("schedules", question, options[:_MOST_OPTIONS])]
    return sum_of(schedules) or quantity, schedules


def _readings(old: Schedules, named: Schedules) -> dict[str, tuple[str, Schedules]]:
    """By an option's value: its words, and the schedules that it gives."""
    days = {(each.kind, each.day) for each in named}
    others = [each for each in old if (each.kind, each.day) not in days]
    readings = {"only": ("These are now its only schedules", _in_order(named))}
    if others:
        readings["merge"] = ("Its other dates stay as they were", _in_order([*others, *named]))
    new_days = days - {(each.kind, each.day) for each in old}
    if len(new_days) == 1 and len(others) > 1:
        for place, moved in enumerate(others):
            kept = [each for each in others if each is not moved]
            readings[f"move-{place}"] = (f"It takes the place of {_words(moved)}", _in_order([*kept, *named]))
    return readings


def _on_new_date(line: OrderLine, request: LineRequest, questions: LineQuestions) -> Schedules:
    """A plain date moves a line's one schedule. Of several, someone must say which."""
    old = line.details.schedules
    due = due_schedules(line)
    for kind, day in request.details.dates:
        is_known = (kind, day) in line.details.dates or any(each.day == day for each in due)
        if is_known or kind not in (*SHIP_DATES, *DELIVERY_DATES):
            continue
        if len(due) > 1:
            return _moved(old, _chosen(due, day, questions), kind, day)
        family = SHIP_DATES if kind in SHIP_DATES else DELIVERY_DATES
        old = _moved(old, [each for each in old if each.kind in family], kind, day)
    return old


def _chosen(due: Schedules, day: date, questions: LineQuestions) -> Schedules:
    options = [Option(str(place), f"It moves {_words(each)}") for place, each in enumerate(due[:_MOST_OPTIONS])]
    question = f"has several schedules, and the change does not say which moves to {formats.day(day)}."
    chosen = questions.ask("schedules", question, [*options, Option("all", "It moves them all")])
    return due if chosen == "all" else (due[int(chosen)],)


def _moved(old: Schedules, moving: Iterable[Schedule], kind: str, day: date) -> Schedules:
    moved = {id(each) for each in moving}
    return _in_order(replace(each, kind=kind, day=day) if id(each) in moved else each for each in old) if moved else old


def _adds_up(schedules: Schedules, quantity: Decimal) -> bool:
    """The same units may be scheduled once under each kind of date."""
    return sum_of(schedules) == quantity or set(sums_by_date_type(schedules)) == {quantity}


def _in_order(schedules: Iterable[Schedule]) -> Schedules:
    return tuple(sorted((each for each in schedules if each.quantity != 0), key=lambda each: each.day or date.max))


def _words(schedule: Schedule) -> str:
    return f"the {formats.quantity(schedule.quantity)} for {formats.day(schedule.day)}"
