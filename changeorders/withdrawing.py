"""A buyer takes back a change that it made in the portal, until the supplier has answered it."""

from django.db import transaction

from changeorders.clarifying import close_unapplied
from changeorders.models import Change
from portal.core.errors import Refusal, Stale
from portal.orders import updates
from portal.partners.actors import Actor


def can_withdraw(actor: Actor, change: Change) -> bool:
    return change.from_portal and change.status in Change.OPEN and actor.can_decide(change.order.partnership)


@transaction.atomic
def withdraw_change(change: Change, *, by: Actor) -> None:
    """Nothing is sent, since the buyer's system never knew of it."""
    order = updates.lock_order(change.order_id)
    by.require_buyer(order.partnership)
    change = order.changes.get(pk=change.pk)
    if not change.from_portal:
        raise Refusal(f"{change.label} came from your own system, so send another change from there to undo it.")
    if change.is_withdrawn:
        raise Stale(f"{change.label} has been withdrawn already.")
    if change.status not in Change.OPEN:
        raise Stale(f"{change.label} has been {change.status} already, so it can no longer be withdrawn.")
    _require_nothing_built_on(change)
    close_unapplied(change, name=by.name, by=by)


def _require_nothing_built_on(change: Change) -> None:
    """A later change knows an added line by its place in the order, which would pass to another line."""
    adds_lines = change.effect is not None and any(each.before is None for each in change.effect.lines)
    later = change.order.changes.filter(from_portal=True, is_cancel=False, status__in=Change.OPEN, pk__gt=change.pk)
    if adds_lines and (last := later.last()):
        raise Refusal(f"{change.label} adds a line, and {last.name} was made on top of it. Withdraw that one first.")
