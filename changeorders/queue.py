"""Keeps an order's unanswered changes in line: each is read against those before it, then placed by the table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from acknowledgments.models import current_acknowledgment
from acknowledgments.submission import close_drafts
from changeorders.models import Change
from changeorders.resolving.ambiguities import Unsettled, settle, with_saved_answers
from changeorders.resolving.remarks import about_reading
from changeorders.resolving.resolution import resolve
from changeorders.values import Doubt, Effect, Option, OrderState
from portal.core import stored_json
from portal.exchange.arrivals import Cause
from portal.exchange.models import InboundDocument
from portal.orders import lifecycle, updates
from portal.orders.lifecycle import Move
from portal.orders.models import Order
from portal.orders.values import ProductIds
from portal.partners import audit
from portal.partners.actors import SYSTEM, Actor
from portal.partners.events import Event

Status = Change.Status

_APPLY_ANYWAY = Option("apply", "Apply it all the same")
_NEW_REQUEST = Option("apply", "It is a new request", setting="resent_change", meaning="new")
# Choosing this closes the change.
A_REPEAT = Option("repeat", "It is only a repeat: ignore it", setting="resent_change", meaning="repeat")
_STATUS_BY_EFFECT = {
    lifecycle.Effect.APPLY_AT_ONCE: Status.ACCEPTED,
    lifecycle.Effect.WAIT: Status.WAITING,
    lifecycle.Effect.PEND: Status.PENDING,
}


def in_answering_order(changes: Iterable[Change]) -> list[Change]:
    """Oldest first, but those that the buyer numbered go by their numbers."""
    in_order = sorted(changes, key=lambda change: change.pk)
    places = [place for place, change in enumerate(in_order) if change.number is not None]
    by_number = sorted((in_order[place] for place in places), key=lambda change: change.number or 0)
    for place, change in zip(places, by_number, strict=True):
        in_order[place] = change
    return in_order


def next_change(order: Order) -> Change | None:
    """The one that the supplier must answer now."""
    return next((each for each in _open_changes(order) if each.status == Status.PENDING), None)


def state_of(order: Order) -> OrderState:
    return OrderState(order.header, {row.key: row.value for row in order.lines_at()}, order.asked)


def state_at(order: Order, revision: int) -> OrderState:
    lines = {row.key: row.value for row in order.lines_at(revision)}
    return OrderState(order.header_at(revision), lines, order.asked_at(revision))


def projected_state(order: Order) -> OrderState:
    """The order as it will be if its pending and waiting changes are accepted."""
    state = state_of(order)
    for change in _open_changes(order):
        if change.effect and not change.is_cancel:
            state = change.effect.applied_to(state)
    return state


def refresh(order: Order, *, resting: str = "", by: Actor = SYSTEM) -> None:
    """Call with the order locked, after anything that can alter what its open changes mean.

    `resting` is the order's status with no change pending, where the caller has just settled that.
    """
    changes = _open_changes(order)
    if not changes and not resting:
        return
    resting = resting or _resting_status(order, changes)
    state = state_of(order)
    status = resting
    for change in changes:
        was = change.status
        change.resting_status = resting
        _read_and_place(change, state, replace(order.standing, status=status))
        if change.status == Status.PENDING and status != lifecycle.Status.CANCEL_PENDING:
            status = lifecycle.Status.CANCEL_PENDING if change.is_cancel else lifecycle.Status.CHANGE_PENDING
        # Changes behind a cancel matter only if it is rejected, so they are read without it.
        if change.effect and not change.is_cancel:
            state = change.effect.applied_to(state)
        if change.status == Status.ACCEPTED:
            updates.revise(order, state.header, list(state.lines.values()), change.source, state.asked)
        if change.status != was:
            _announce(change, is_new=not was, by=by)
    pending_since = [each.pending_since for each in changes if each.pending_since]
    updates.set_status(order, status, waiting_since=min(pending_since, default=None))


def reread_after_upgrade() -> None:
    """Reads the open changes that an earlier release stored by today's rules, before anyone answers them."""
    stale = Change.objects.filter(needs_rereading=True)
    for order_id in sorted(set(stale.values_list("order_id", flat=True))):
        with transaction.atomic():
            refresh(updates.lock_order(order_id))
            stale.filter(order_id=order_id).update(needs_rereading=False)


def _resting_status(order: Order, changes: Sequence[Change]) -> str:
    pending = [change for change in changes if change.status == Status.PENDING]
    return pending[0].resting_status if pending else order.status


def _read_and_place(change: Change, state: OrderState, standing: lifecycle.Standing) -> None:
    effect, doubts = _read(change, state)
    move = Move.CANCEL if effect and effect.cancels_order else Move.CHANGE
    verdict = lifecycle.consult(move, standing)
    if isinstance(verdict, str):
        _place(change, None, [Doubt("final", verdict)], Status.HELD)
    elif doubts:
        _place(change, None, doubts, Status.HELD)
    else:
        _place(change, effect, [], _STATUS_BY_EFFECT[verdict])
    change.save()


def _open_changes(order: Order) -> list[Change]:
    return in_answering_order(order.changes.filter(status__in=("", *Change.OPEN)))


def _read(change: Change, state: OrderState) -> tuple[Effect | None, list[Doubt]]:
    profile = change.order.partnership.profile
    choices = with_saved_answers(change.choices, profile)
    effect, doubts = resolve(change.request, state, profile.change_quantity, choices)
    if doubts and (substitutes := _substitutes(change.order, state)):
        effect, doubts = resolve(change.request, state, profile.change_quantity, choices, substitutes)
    try:
        if effect and not change.from_portal:
            _require_in_turn(change, effect, choices)
    except Unsettled as unsettled:
        return None, [unsettled.doubt]
    return effect, doubts


def _substitutes(order: Order, state: OrderState) -> dict[int, ProductIds]:
    """By key, the one item that the buyer's system has been promised in place of a line's own."""
    found = {key: state.lines[key].ids for key, line in state.asked.lines.items() if line.ids != state.lines[key].ids}
    acknowledgment = current_acknowledgment(order)
    for key, promise in acknowledgment.answer().lines.items() if acknowledgment else ():
        items = {action.substitute for action in promise.actions if action.supplies}
        if len(items) == 1 and (item := items.pop()):
            found[key] = item
    return found


def _require_in_turn(change: Change, effect: Effect, choices: dict[str, str]) -> None:
    earlier = change.order.changes.filter(from_portal=False, fingerprint=change.fingerprint, pk__lt=change.pk)
    twin = earlier.defer("asked", "result").last()
    if twin and twin.was_refused:
        fate = "rejected" if twin.status == Status.REJECTED else "refused in part"
        question = f"It repeats word for word a change that was {fate}, and has no number of its own."
        options = (_NEW_REQUEST, A_REPEAT)
        if settle(choices, "turn", question, options) == A_REPEAT.value:
            # Only a person closes a stored change.
            raise Unsettled(Doubt("turn", question, options))
    elif twin:
        settle(
            choices,
            "turn",
            "It repeats an earlier change word for word, and another has come between them.",
            [_APPLY_ANYWAY],
        )
    elif question := _out_of_turn(change, effect):
        settle(choices, "turn", question, [_APPLY_ANYWAY])


def _out_of_turn(change: Change, effect: Effect) -> str:
    """Why applying it now might undo something newer; empty if it cannot."""
    others = change.order.changes.filter(from_portal=False).exclude(pk=change.pk)
    accepted = others.filter(status=Status.ACCEPTED).defer("asked", "result")
    for other in accepted:
        overlaps = other.effect is not None and _touched(other.effect) & _touched(effect)
        if overlaps and _is_newer(other, than=change) and not effect.cancels_order:
            return f"{other.label} is newer, has been applied already, and alters the same things."
    return ""


def _is_newer(change: Change, *, than: Change) -> bool:
    if change.number is not None and than.number is not None:
        return change.number > than.number
    return change.pk > than.pk


def _touched(effect: Effect) -> set[int]:
    """Keys of lines, with 0 for the header."""
    keys = {each.after.key for each in effect.lines}
    return keys if effect.header_before == effect.header_after else {0, *keys}


def _place(change: Change, effect: Effect | None, doubts: Sequence[Doubt], status: str) -> None:
    now = timezone.now()
    change.status = status
    change.effect = effect
    result = stored_json.dump(effect) if effect else None
    if change.result and change.result != result:
        # A draft of the reply answers what the change used to mean.
        close_drafts(change.order, change.subject)
    change.result = result
    change.warnings = (about_reading(effect) or None) if effect else None
    change.questions = [stored_json.dump(doubt) for doubt in doubts]
    change.is_cancel = effect.cancels_order if effect else change.is_cancel
    change.pending_since = (change.pending_since or now) if status == Status.PENDING else None
    if status == Status.ACCEPTED:
        change.answered_at = now
    if change.source_id:
        held = {"status": InboundDocument.Status.HELD, "cause": Cause.UNCLEAR, "reason": change.hold_reason}
        applied = {"status": InboundDocument.Status.APPLIED, "cause": "", "reason": ""}
        InboundDocument.objects.filter(pk=change.source_id).update(**(held if doubts else applied))


def _announce(change: Change, *, is_new: bool, by: Actor) -> None:
    arrived = f"{change.label} {'sent' if change.from_portal else 'received'}"
    action, summary = {
        Status.HELD: (Event.CHANGE_HELD, f"{change.label} is held. {change.hold_reason}"),
        Status.WAITING: (Event.CHANGE_RECEIVED, f"{arrived}; it waits for the answer to the order"),
        Status.PENDING: (Event.CHANGE_RECEIVED, arrived if is_new else f"{change.label} now needs an answer"),
        Status.ACCEPTED: (Event.CHANGE_APPLIED, f"{arrived} and applied, as the order had no answer yet"),
    }[Status(change.status)]
    # A decision has an event of its own, which says more.
    if not (is_new and change.is_decision):
        after = {"change": change.pk, "status": change.status}
        if is_new and change.source:
            after["file"] = change.source.file_id
        audit.record(by if is_new else SYSTEM, action, change.order.thread, summary, after=after)
