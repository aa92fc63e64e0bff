"""Which stores get what of a line that is short. A share-out that does not add up is never stored, shown or sent."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from acknowledgments.values import Action, LineAnswer
from portal.core.formats import quantity
from portal.orders.splits import stores_add_up
from portal.orders.values import OrderLine


def ordered_by_store(line: OrderLine) -> dict[str, Decimal]:
    """Empty where the order names no stores, or its own split cannot be taken as true."""
    ordered: dict[str, Decimal] = {}
    if line.details.stores and stores_add_up(line):
        for each in line.details.stores:
            ordered[each.store] = ordered.get(each.store, Decimal(0)) + (each.quantity or 0)
    return ordered


def share_faults(line: OrderLine, actions: Sequence[Action]) -> dict[int, str]:
    """Why a part's shares cannot be true, by the part's index."""
    left = ordered_by_store(line)
    faults = {}
    for index, action in enumerate(actions):
        if not action.stores:
            continue
        total = sum((share for _, share in action.stores), Decimal(0))
        over = next((store for store, share in action.stores if not 0 <= share <= left.get(store, 0)), None)
        if not action.supplies:
            faults[index] = "Only what is accepted or backordered can go to stores."
        elif over is not None:
            faults[index] = f"Store {over} can get from 0 to {quantity(left.get(over, Decimal(0)))} of this."
        elif total != action.quantity:
            faults[index] = f"The stores add up to {quantity(total)}, but the quantity is {quantity(action.quantity)}."
        else:
            for store, share in action.stores:
                left[store] = left.get(store, Decimal(0)) - share
    return faults


def with_true_shares(line: OrderLine, answer: LineAnswer) -> LineAnswer:
    """Drops the shares that a change to the line or to the promise has left behind."""
    if not any(action.stores for action in answer.actions):
        return answer
    faults = share_faults(line, answer.actions)
    actions = (replace(each, stores=()) if index in faults else each for index, each in enumerate(answer.actions))
    return replace(answer, actions=tuple(actions))


def confirmed_by_store(line: OrderLine, answer: LineAnswer) -> dict[str, Decimal]:
    """What each store gets in all, backorders included. Empty where the answer does not tell."""
    ordered = ordered_by_store(line)
    if not ordered:
        return {}
    supplied = [action for action in with_true_shares(line, answer).actions if action.supplies]
    total = sum(action.quantity for action in supplied)
    if total == line.quantity:
        return ordered
    if len(ordered) == 1 and supplied:
        return dict.fromkeys(ordered, Decimal(total))
    if not all(action.stores for action in supplied):
        return {}
    confirmed = dict.fromkeys(ordered, Decimal(0))
    for action in supplied:
        for store, share in action.stores:
            confirmed[store] = confirmed.get(store, Decimal(0)) + share
    return confirmed


def share_words(action: Action) -> str:
    return " · ".join(f"{store}:\u00a0{quantity(share)}" for store, share in action.stores)
