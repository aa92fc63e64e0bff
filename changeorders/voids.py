"""An ECGrid void that names an earlier change order takes that change back, and leaves the order standing."""

from dataclasses import replace

from changeorders import queue
from changeorders.models import Change
from changeorders.values import ChangeRequest, LineRequest, OrderState, Purpose
from portal.core.errors import Refusal
from portal.orders.models import Order
from portal.orders.values import OrderLine


def voided_by(request: ChangeRequest, order: Order) -> Change | None:
    """None for any other document, and for a void of the order itself."""
    document_id = request.extras.get("documentId")
    if request.purpose != Purpose.CANCEL or not document_id:
        return None
    named = [
        change
        for change in order.changes.filter(from_portal=False).defer("result")
        if change.request.extras.get("documentId") == document_id and change.request.purpose == Purpose.CHANGE
    ]
    same_revision = [change for change in named if change.sequence == request.sequence]
    return (same_revision or named)[-1] if named else None


def reversal(void: ChangeRequest, voided: Change) -> ChangeRequest:
    """For a change that was accepted: the order as it would be without it, for the supplier to answer in turn."""
    state = queue.projected_state(voided.order).as_asked
    before = _without(voided, state)
    lines = tuple(map(_restated, before.open_lines))
    return replace(void, purpose=Purpose.RESTATE, header=before.header, lines=lines)


def _without(voided: Change, state: OrderState) -> OrderState:
    assert voided.effect is not None
    sent = voided.effect.as_sent
    effects = [each for each in sent.lines if each.after.key not in voided.refused_keys]
    moved_header = sent.header_before != sent.header_after
    is_overtaken = any(state.lines[each.after.key] != each.after for each in effects)
    if is_overtaken or (moved_header and state.header != sent.header_after):
        raise Refusal(
            f"It voids {voided.name}, but a later change has altered the same things. "
            "The buyer should send a change with the values that it wants."
        )
    lines = {each.after.key: each.before or replace(each.after, cancelled=True) for each in effects}
    return OrderState(sent.header_before if moved_header else state.header, state.lines | lines)


def _restated(line: OrderLine) -> LineRequest:
    return LineRequest(
        "RZ",
        line.line_id,
        quantity=line.quantity,
        unit=line.unit,
        price=line.price,
        basis=line.basis,
        ids=line.ids,
        description=line.description,
        details=line.details,
        exact=True,
    )
