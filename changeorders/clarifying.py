"""The buyer, or an admin, says what a held change means."""

from collections.abc import Iterable, Mapping

from django.db import transaction
from django.utils import timezone

from acknowledgments.submission import close_drafts
from changeorders import queue
from changeorders.models import Change
from changeorders.values import Option
from portal.core.errors import Refusal, Stale
from portal.exchange.models import InboundDocument
from portal.orders import updates
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event
from portal.partners.models import Partnership


def can_clarify(actor: Actor, partnership: Partnership) -> bool:
    return actor.is_admin or actor.can_decide(partnership)


@transaction.atomic
def clarify(change: Change, picked: Mapping[str, str], *, remember: bool = False, by: Actor) -> Change:
    """`picked` has an option's value for each doubt's topic. `remember` saves what they show of this buyer's ways."""
    if remember:
        # Taken before the order's lock, as the inbox takes them.
        Partnership.objects.select_for_update(no_key=True).get(pk=change.order.partnership_id)
    change = _lock(change, by)
    chosen: dict[str, Option] = {}
    for doubt in change.doubts:
        option = next((each for each in doubt.options if each.value == picked.get(doubt.topic)), None)
        if option is None:
            raise Refusal(f"Choose what this means: {doubt.question}")
        chosen[doubt.topic] = option
    if remember:
        _remember(change.order.partnership, chosen.values(), by)
        _read_others_again(change)
    if queue.A_REPEAT in chosen.values():
        close_unapplied(change, name=by.name, by=by)
        return change.order.changes.get(pk=change.pk)
    change.choices |= {topic: option.value for topic, option in chosen.items()}
    change.save()
    summary = f"Settled what {change.name} means: {'; '.join(option.label for option in list(chosen.values())[:5])}"
    audit.record(
        by, Event.CHANGE_CLARIFIED, change.order.thread, summary, after={"change": change.pk, "choices": change.choices}
    )
    queue.refresh(change.order)
    return change.order.changes.get(pk=change.pk)


@transaction.atomic
def withdraw(change: Change, *, by: Actor) -> None:
    """Closes a held change without applying it. The supplier never saw it as a request, so nothing is sent."""
    close_unapplied(_lock(change, by), name=by.name, by=by)


def close_unapplied(change: Change, *, name: str, by: Actor) -> None:
    """For an open change of a locked order. `name` is whoever takes it back."""
    order = change.order
    resting = change.resting_status if change.status == Change.Status.PENDING else ""
    change.status = Change.Status.REJECTED
    change.answered_by, change.answered_at = name, timezone.now()
    change.withdrawn_result = change.result
    change.result = change.pending_since = change.warnings = None
    change.save()
    close_drafts(order, change.subject)
    documents = InboundDocument.objects.filter(changes=change)
    documents.update(status=InboundDocument.Status.APPLIED, cause="", reason=f"Withdrawn by {name}.")
    audit.record(by, Event.CHANGE_WITHDRAWN, order.thread, f"Withdrew {change.name}", after={"change": change.pk})
    queue.refresh(order, resting=resting)


def _read_others_again(change: Change) -> None:
    held = Change.objects.filter(order__partnership=change.order.partnership_id, status=Change.Status.HELD)
    for order_id in sorted(set(held.values_list("order", flat=True)) - {change.order_id}):
        queue.refresh(updates.lock_order(order_id))


def _lock(change: Change, by: Actor) -> Change:
    order = updates.lock_order(change.order_id)
    if not by.is_admin:
        by.require_buyer(order.partnership)
    change = order.changes.get(pk=change.pk)
    if change.status != Change.Status.HELD:
        raise Stale(f"{change.label} is no longer held.")
    return change


def _remember(partnership: Partnership, chosen: Iterable[Option], by: Actor) -> None:
    shown = {option.remembered_as for option in chosen}
    after = dict(filter(None, shown))
    if not after or len(after) != len(shown - {None}):
        raise Refusal("These choices do not show one way of reading such changes, so there is nothing to remember.")
    before = {setting: getattr(partnership.profile, setting) for setting in after}
    partnership.settings = {**partnership.settings, **after}
    partnership.save(update_fields=["settings"])
    del partnership.profile
    summary = f"Set how changes are read for {partnership}"
    audit.record(by, "partnership.changed", partnership.subject, summary, before=before, after=after)
