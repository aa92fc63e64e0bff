"""Decides on the exceptions of many orders at once. Each order stands or is set aside by itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import QuerySet

from acknowledgments.models import current_acknowledgment
from changeorders import decisions
from portal.buyers.filters import TO_DECIDE
from portal.buyers.scope import Scope
from portal.buyers.selectors import with_names
from portal.core.errors import Refusal, Stale
from portal.orders import updates
from portal.orders.models import Order
from portal.partners.actors import Actor


@dataclass(slots=True)
class Outcome:
    decided: list[Order] = field(default_factory=list)
    set_aside: list[tuple[Order, str]] = field(default_factory=list)


def orders_to_decide(scope: Scope) -> QuerySet[Order]:
    """Oldest first."""
    orders = Order.objects.filter(TO_DECIDE, partnership__in=scope.partnerships())
    return with_names(orders.prefetch_related("figures")).order_by("received_at", "pk")


def decide_many(seen: Mapping[Order, int], *, accept: bool, by: Actor) -> Outcome:
    """`seen` has, for each order, the id of the answer that the buyer was shown."""
    outcome = Outcome()
    for order, answer_id in seen.items():
        try:
            _decide(order, answer_id, accept=accept, by=by)
        except Refusal as refusal:
            outcome.set_aside.append((order, " ".join(refusal.reasons)))
        else:
            outcome.decided.append(order)
    return outcome


@transaction.atomic
def _decide(order: Order, answer_id: int, *, accept: bool, by: Actor) -> None:
    order = updates.lock_order(order.pk)
    by.require_buyer(order.partnership)
    answer = current_acknowledgment(order)
    if answer and answer.pk != answer_id:
        raise Stale("The supplier's answer has changed since you looked. Read it again.")
    decisions.decide_all(order, accept=accept, by=by)
