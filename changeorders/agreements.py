"""Changes in which the buyer simply agrees to the supplier's answer. Confirming one promises nothing new."""

from contextlib import suppress

from django.db import transaction
from django.db.models import QuerySet

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import SupplierSettings, current_promises
from acknowledgments.values import Answer
from changeorders.describing import comparison_of
from changeorders.models import Change
from changeorders.previews import ReplyPreview, preview_reply
from changeorders.replying import replies
from changeorders.values import Purpose
from portal.core.errors import Refusal
from portal.orders import updates
from portal.partners.actors import SYSTEM, Actor


def pending() -> QuerySet[Change]:
    """Those that say they agree. `check` tells whether one does no more than that."""
    return Change.objects.filter(status=Change.Status.PENDING, asked__purpose=Purpose.CONFIRM.value)


def check(change: Change) -> ReplyPreview:
    """What confirming would send. Refuses, with the reason, a change that a rep should read."""
    preview = preview_reply(change, accept=True)
    plan, comparison = preview.plan, comparison_of(change)
    # A decision made in the portal alters the order only to match the promise. A document may alter anything.
    alters_order = not change.is_decision and comparison is not None and bool(comparison.header or comparison.lines)
    if change.request.purpose != Purpose.CONFIRM or change.is_cancel or alters_order:
        raise Refusal("The buyer also changes the order.")
    if plan.warnings:
        raise Refusal(*plan.warnings)
    if plan.promise_changed or plan.has_differences:
        raise Refusal("Confirming it would alter what you promised.")
    return preview


def agreed_lines(change: Change) -> list[AnsweredLine]:
    """The exceptions that a pending agreement settles, as the supplier promised them."""
    order = change.order
    promises = Answer(current_promises(order))
    return [each for each in assess(order.header, order.open_lines(), promises) if each.needs_decision]


@transaction.atomic
def confirm(change: Change, *, by: Actor) -> Change:
    order = updates.lock_order(change.order_id)
    by.require_supplier(order.partnership)
    check(order.changes.get(pk=change.pk))
    return replies.accept(order, by=by, change_id=change.pk)


def confirm_if_chosen(change: Change) -> Change:
    """For a change that has just been stored. One with a note waits for a rep, so that the note is read."""
    request = change.request
    if request.purpose != Purpose.CONFIRM or request.header.details.notes:
        return change
    if SupplierSettings.objects.filter(pk=change.order.partnership.supplier_id, confirms_agreements=True).exists():
        with suppress(Refusal):
            return confirm(change, by=SYSTEM)
    return change
