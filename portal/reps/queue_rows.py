"""The rows of the rep's queue, with every value ready to print. A template would take twice as long over a hundred."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from django.urls import reverse

from portal.core import formats
from portal.orders.models import Order
from portal.orders.templatetags import order_cells
from portal.partners.actors import Actor
from portal.partners.models import Partnership

# All that a row needs of its order.
COLUMNS = (
    *("partnership_id", "number", "release", "is_test", "status", "voided_at", "respond_by", "ship_to"),
    *("wanted_on", "wanted_to_ship", "line_count", "total", "has_total", "total_note", "currency"),
)


@dataclass(frozen=True, slots=True)
class QueueRow:
    """`answer_url` is empty for a reader who may not answer the order."""

    order: Order
    id: str
    name: str
    url: str
    answer_url: str
    buyer: str
    wanted: str
    status: str
    deadline: str
    line_count: str
    value: str


def rows_of(orders: Iterable[Order], partnerships: Mapping[int, Partnership], actor: Actor) -> Iterator[QueueRow]:
    order_url, answer_url = _address_maker("order"), _address_maker("answer")
    for order in orders:
        partnership = partnerships[order.partnership_id]
        yield QueueRow(
            order=order,
            id=str(order.pk),
            name=str(order),
            url=order_url(order.pk),
            answer_url=answer_url(order.pk) if partnership.supplier_id in actor.acts_for else "",
            buyer=str(partnership.buyer),
            wanted=formats.day(order.wanted_on),
            status=order_cells.status_badge(order),
            deadline=order_cells.deadline(order),
            line_count=str(order.line_count),
            value=order_cells.order_value(order, order.total),
        )


def _address_maker(route: str) -> Callable[[int], str]:
    """Reverses a route with one id once, for any number of ids."""
    before, _, after = reverse(route, args=[1]).rpartition("1")
    return lambda pk: f"{before}{pk}{after}"
