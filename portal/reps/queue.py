"""The orders that wait for a rep, as the rep has filtered and sorted them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, F, FloatField, OuterRef, Q, QuerySet
from django.db.models.functions import Cast, Lower
from django.utils import timezone

from acknowledgments.models import DraftLine
from changeorders import agreements
from portal.core.prepared import Prepared
from portal.core.typed_input import read_id
from portal.orders import lifecycle
from portal.orders.models import Order, OrderQuerySet
from portal.partners.actors import Actor


@dataclass(frozen=True, slots=True)
class Column:
    label: str
    sorts_by: Any
    is_number: bool = False


# In the table's order. In the address, a minus before the name reverses the sorting.
COLUMNS = {
    "order": Column("Order", F("number")),
    "buyer": Column("Buyer", Lower("partnership__buyer__name")),
    "ship-to": Column("Ship to", Lower("ship_to")),
    "wanted": Column("Wanted", F("wanted_on")),
    "status": Column("Status", F("status")),
    "due": Column("Answer due", F("respond_by")),
    "lines": Column("Lines", F("line_count"), is_number=True),
    # SQLite keeps a decimal as text.
    "value": Column("Value", Cast("total", FloatField()), is_number=True),
}
BY_DEADLINE = "due"


def waiting(actor: Actor) -> OrderQuerySet:
    orders = Order.objects.visible_to(actor)
    return orders.filter(partnership__supplier__in=actor.suppliers, status__in=lifecycle.SUPPLIERS_TURN)


def views(now: Any = None) -> dict[str, Q]:
    return {"overdue": Q(respond_by__lt=now or timezone.now()), "changes": Q(status__in=lifecycle.PENDING)}


def counts(actor: Actor) -> dict[str, int]:
    """How many orders wait: in all, in each view, and with only an agreement to confirm."""
    by_supplier = _counts(actor.suppliers, now=timezone.now())
    return {name: sum(row[name] for row in by_supplier) for name in ("all", "agreed", *views())}


@Prepared
def _counts(suppliers: frozenset[int], *, now: Any) -> QuerySet[Order, Any]:
    has_agreement = Exists(agreements.pending().filter(order=OuterRef("pk")))
    counted = {**views(now), "agreed": Q(Q(status=lifecycle.Status.CHANGE_PENDING), has_agreement)}
    orders = Order.objects.filter(partnership__supplier__in=suppliers, status__in=lifecycle.SUPPLIERS_TURN)
    totals = {name: Count("pk", filter=view) for name, view in counted.items()}
    return orders.values("partnership__supplier").annotate(all=Count("pk"), **totals)


def sorting_of(choices: Mapping[str, Any]) -> str:
    sort = str(choices.get("sort", ""))
    return sort if sort.removeprefix("-") in COLUMNS else BY_DEADLINE


def arranged(orders: OrderQuerySet, choices: Mapping[str, Any]) -> OrderQuerySet:
    """`choices` may have `show`, `buyer` and `sort`."""
    if view := views().get(choices.get("show", "")):
        orders = orders.filter(view)
    buyer_id = read_id(choices.get("buyer", ""))
    if buyer_id is not None:
        orders = orders.filter(partnership__buyer=buyer_id)
    sort = sorting_of(choices)
    if sort == BY_DEADLINE:
        return orders.order_by("respond_by", "pk")
    value = COLUMNS[sort.removeprefix("-")].sorts_by
    first = value.desc(nulls_last=True) if sort.startswith("-") else value.asc(nulls_last=True)
    return orders.order_by(first, "respond_by", "pk")


def next_order(actor: Actor, choices: Mapping[str, Any]) -> Order | None:
    """The first that the rep can answer, passing over those that a colleague has started while there are others."""
    orders = arranged(waiting(actor).filter(partnership__supplier__in=actor.acts_for), choices)
    started = DraftLine.objects.filter(draft__order=OuterRef("pk"), is_started=True).exclude(user=actor.user)
    return orders.exclude(Exists(started)).first() or orders.first()
