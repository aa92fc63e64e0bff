"""The orders that a rep works on."""

from collections.abc import Iterable

from django.db.models import F
from django.http import Http404, HttpRequest

from portal.core.errors import Forbidden, Refusal
from portal.core.typed_input import read_id
from portal.orders.lifecycle import Status
from portal.orders.models import Order, OrderQuerySet
from portal.partners.access import actor_of
from portal.partners.actors import Actor

MOST_SELECTED = 200


def rep_of(request: HttpRequest) -> Actor:
    actor = actor_of(request)
    if not actor.suppliers & actor.acts_for:
        raise Forbidden("This page is for reps who answer orders.")
    return actor


def answerable(actor: Actor) -> OrderQuerySet:
    return Order.objects.visible_to(actor).filter(partnership__supplier__in=actor.suppliers & actor.acts_for)


def unanswered(actor: Actor) -> OrderQuerySet:
    return answerable(actor).filter(status=Status.AWAITING_RESPONSE)


def selected(actor: Actor, ids: Iterable[str]) -> list[Order]:
    """The orders that a request names, soonest deadline first."""
    wanted = set(ids)
    if len(wanted) > MOST_SELECTED:
        raise Refusal(f"Select at most {MOST_SELECTED} orders at a time.")
    numbers = [number for number in map(read_id, wanted) if number is not None]
    orders = list(
        Order.objects.visible_to(actor).filter(pk__in=numbers).order_by(F("respond_by").asc(nulls_last=True), "pk")
    )
    if len(orders) < len(wanted):
        raise Http404
    for order in orders:
        actor.require_supplier(order.partnership)
    return orders
