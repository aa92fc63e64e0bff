"""How long the buyer's agreement to an exception lasts. Price, item and supply each have their own."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import ITEM, PRICE, SUPPLY, ActionStatus, LineAnswer


def with_agreement(answered: AnsweredLine, facets: frozenset[str]) -> LineAnswer:
    """The line's answer, with the buyer agreeing to its exceptions in these facets and no others."""
    exceptions = answered.exceptions
    is_whole = bool(exceptions) and exceptions <= facets
    return replace(answered.answer, agreed=is_whole, agreed_in=frozenset() if is_whole else exceptions & facets)


def restated(answered: AnsweredLine, earlier: LineAnswer | None) -> LineAnswer:
    """For the supplier's own new word on a line: an agreement lasts in each facet that it restates unchanged."""
    answer = answered.answer
    if earlier is None or not (earlier.agreed or earlier.agreed_in):
        return replace(answer, agreed=False, agreed_in=frozenset()) if answer.agreed or answer.agreed_in else answer
    before = replace(answered, answer=earlier)
    unchanged = {
        PRICE: before.price == answered.price,
        ITEM: _substitutes(earlier) == _substitutes(answer),
        SUPPLY: _supply(earlier) == _supply(answer),
    }
    return with_agreement(answered, before.agreed_to & _those(unchanged))


def no_worse(earlier: AnsweredLine, later: AnsweredLine) -> frozenset[str]:
    """The facets in which a promise, measured against the changed order, leaves the buyer no worse off."""
    items = {ids for ids, _ in _substitutes(earlier.answer)}
    holds = {
        PRICE: later.price == earlier.price,
        ITEM: all(ids in items for ids, _ in _substitutes(later.answer)),
        SUPPLY: _supply_is_no_worse(earlier, later),
    }
    return _those(holds)


def _supply_is_no_worse(earlier: AnsweredLine, later: AnsweredLine) -> bool:
    """A backorder may grow with the order, since the buyer knew its date when asking for more."""
    from_stock = min(earlier.quantity_in(ActionStatus.ACCEPTED), later.line.quantity)
    return (
        later.quantity_in(ActionStatus.ACCEPTED) >= from_stock
        and later.quantity_in(ActionStatus.ON_HOLD) <= earlier.quantity_in(ActionStatus.ON_HOLD)
        and later.dropped_quantity <= earlier.dropped_quantity
        and _excess(later) <= _excess(earlier)
        and _backorder_dates(later) <= _backorder_dates(earlier)
        and _most_days_off(later) <= _most_days_off(earlier)
    )


def _excess(answered: AnsweredLine) -> Decimal:
    return max(answered.answered_quantity - answered.line.quantity, Decimal(0))


def _backorder_dates(answered: AnsweredLine) -> set[tuple[date | None, date | None]]:
    actions = answered.answer.actions
    return {(each.ship_date, each.delivery_date) for each in actions if each.status == ActionStatus.BACKORDERED}


def _most_days_off(answered: AnsweredLine) -> int:
    return max(map(answered.days_off, answered.answer.actions), default=0)


def _substitutes(answer: LineAnswer) -> list[tuple[object, Decimal]]:
    return [(action.substitute, action.quantity) for action in answer.actions if action.substitute]


def _supply(answer: LineAnswer) -> list[tuple[object, ...]]:
    return [(action.status, action.quantity, action.ship_date, action.delivery_date) for action in answer.actions]


def _those(facets: dict[str, bool]) -> frozenset[str]:
    return frozenset(facet for facet, holds in facets.items() if holds)
