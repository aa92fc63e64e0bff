"""A change made in the portal reaches the buyer's system only as an exception to what that system ordered."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from acknowledgments.assessment import AnsweredLine
from acknowledgments.rules import refuse
from acknowledgments.values import ActionStatus
from changeorders.values import OrderState
from portal.core import formats
from portal.core.errors import Refusal
from portal.orders.asked import Reduction
from portal.orders.requested import request_for
from portal.orders.values import OrderLine
from portal.partners.profiles import Profile

_ADVICE = "Send this change from that system instead."


def require_reportable(before: OrderState, after: OrderState, profile: Profile) -> None:
    """Refuses a change that no reply under this profile could report."""
    refuse([f"{problem} {_ADVICE}" for problem in _problems(before, after, profile)])


def require_dates_in_order(before: OrderState, after: OrderState) -> None:
    """Refuses dates that would have a line arrive before it ships."""
    labels = [
        line.label
        for line in after.open_lines
        if _arrives_before_shipping(after, line.key) and not _arrives_before_shipping(before, line.key)
    ]
    if labels:
        raise Refusal(f"Line {formats.list_few(labels, 10)} would arrive before it ships. Give both dates.")
    # A line that is added later takes the order's dates.
    if request_for(after.header).arrives_before_shipping and not request_for(before.header).arrives_before_shipping:
        raise Refusal("The order would arrive before it ships. Give both dates.")


def with_reductions(state: OrderState, earlier: Iterable[AnsweredLine]) -> OrderState:
    """Notes why each line that has just been cut or cancelled was. `earlier` are the promises before that."""
    reductions = dict(state.asked.reductions)
    for promise in earlier:
        line = state.lines[promise.line.key]
        if line.key in state.asked.lines and (line.cancelled or line.quantity < promise.line.quantity):
            reductions[line.key] = _reduction(promise, line, reductions.get(line.key, Reduction()))
    return replace(state, asked=replace(state.asked, reductions=reductions))


def _arrives_before_shipping(state: OrderState, key: int) -> bool:
    return key in state.lines and request_for(state.header, state.lines[key]).arrives_before_shipping


def _reduction(promise: AnsweredLine, line: OrderLine, earlier: Reduction) -> Reduction:
    reasons = (action.reason for action in promise.answer.actions if action.status == ActionStatus.REJECTED)
    reduction = Reduction(
        is_shortage=earlier.is_shortage or promise.quantity_in(ActionStatus.ACCEPTED) < promise.line.quantity,
        reason=next(filter(None, reasons), earlier.reason),
        price=promise.price,
    )
    offered, in_stock = promise.line.quantity - promise.dropped_quantity, promise.quantity_in(ActionStatus.ACCEPTED)
    if not promise.dropped_quantity:
        # The promise covers all that an earlier cut left, so the offer that was made before that one stands.
        offered = max(offered, earlier.offered)
        in_stock = max(in_stock, earlier.in_stock) if in_stock >= promise.line.quantity else in_stock
    took_less = reduction.is_shortage and not line.cancelled and line.quantity < offered
    return replace(reduction, offered=offered, in_stock=in_stock) if took_less else reduction


def _problems(before: OrderState, after: OrderState, profile: Profile) -> Iterator[str]:
    ordered = after.as_asked.lines
    for key, line in after.lines.items():
        was = before.lines.get(key)
        is_new = was is None or was.cancelled
        if line.cancelled:
            if not is_new and "rejected" not in profile.actions:
                yield f"Line {line.label}: the buyer's system takes no reply that drops a line."
        elif profile.allow_more_than_ordered:
            continue
        elif is_new and key in after.asked.added:
            yield f"Line {line.label}: the buyer's system takes no reply with a line that it did not order."
        elif line.quantity > ordered[key].quantity and (is_new or (was and line.quantity > was.quantity)):
            most = formats.quantity(ordered[key].quantity)
            yield f"Line {line.label}: the buyer's system takes no reply for more than the {most} that it ordered."
