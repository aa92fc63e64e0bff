"""Fits a promise to a line's new quantity, so that nothing uncertain ever turns into stock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import ROUND_DOWN, Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import Action, ActionStatus
from portal.core.formats import EXACT
from portal.orders.asked import Reduction

_BY_CERTAINTY = (ActionStatus.ACCEPTED, ActionStatus.BACKORDERED, ActionStatus.ON_HOLD, ActionStatus.REJECTED)
_WHOLE, _FRACTION = Decimal(1), Decimal("0.0001")


def resized(earlier: AnsweredLine, quantity: Decimal) -> tuple[Action, ...]:
    """A cut comes off the least certain part first, and a rise goes onto it."""
    actions = earlier.answer.actions
    is_short = earlier.answered_quantity < earlier.line.quantity
    if is_short and earlier.answered_quantity <= quantity:
        # A shortfall counts as a rejected part, and takes the whole difference.
        return actions
    return _fitted(actions, quantity)


def as_offered(promise: AnsweredLine, reduction: Reduction, ordered: Decimal) -> tuple[Action, ...]:
    """With what the buyer cut from the supplier's offer put back. The supplier was never short of that."""
    # Stock for all that was ordered would hide the shortage, and then grow with any rise.
    if promise.dropped_quantity or reduction.in_stock >= ordered:
        return promise.answer.actions
    is_all_stock = promise.quantity_in(ActionStatus.ACCEPTED) == promise.answered_quantity
    offered = reduction.in_stock if is_all_stock else reduction.offered
    return _fitted(promise.answer.actions, max(min(offered, ordered), promise.answered_quantity))


def rescaled(earlier: AnsweredLine, quantity: Decimal) -> tuple[Action, ...]:
    """For a line in another unit: each part keeps its share, and what is rounded off goes to the least certain."""
    step = _WHOLE if quantity == quantity.to_integral_value() else _FRACTION
    shares = []
    for action in earlier.answer.actions:
        share = EXACT.divide(EXACT.multiply(action.quantity, quantity), earlier.line.quantity)
        shares.append(replace(action, quantity=share.quantize(step, ROUND_DOWN, EXACT)))
    if earlier.answered_quantity >= earlier.line.quantity:
        return _fitted(shares, quantity)
    supplied = tuple(share for share in shares if share.quantity)
    return supplied or (Action(ActionStatus.REJECTED.value, quantity),)


def joined(actions: Sequence[Action]) -> tuple[Action, ...]:
    """Acceptances that a change has left with nothing to tell them apart become one."""
    parts: list[Action] = []
    for action in actions:
        if (
            parts
            and action.status == ActionStatus.ACCEPTED
            and replace(action, quantity=parts[-1].quantity) == parts[-1]
        ):
            parts[-1] = replace(action, quantity=parts[-1].quantity + action.quantity)
        else:
            parts.append(action)
    return tuple(parts)


def _fitted(actions: Sequence[Action], quantity: Decimal) -> tuple[Action, ...]:
    sizes = [action.quantity for action in actions]
    missing = quantity - sum(sizes)
    for place in sorted(range(len(actions)), key=lambda place: (_uncertainty(actions[place]), place), reverse=True):
        step = max(missing, -sizes[place])
        sizes[place] += step
        missing -= step
    return tuple(replace(action, quantity=size) for action, size in zip(actions, sizes, strict=True) if size)


def _uncertainty(action: Action) -> tuple[int, date, bool]:
    undated = date.min if action.is_as_dated else date.max
    day = action.delivery_date or action.ship_date or undated
    return _BY_CERTAINTY.index(ActionStatus(action.status)), day, bool(action.substitute)
