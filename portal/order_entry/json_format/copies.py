"""Knows an order that is here already when it comes again as JSON, as it does when an export is sent back."""

from collections.abc import Sequence

from portal.exchange.arrivals import Arrival
from portal.order_entry.json_format.writing import write_message
from portal.orders.models import Order
from portal.orders.values import PurchaseOrder

_ORIGINAL = "00"


def recognise_copy(arrival: Arrival, known: Sequence[Order]) -> None:
    """Gives the arrival the fingerprint of an order in force that says the same, which makes it a duplicate."""
    value: PurchaseOrder = arrival.value
    if arrival.parcel.separator or value.purpose != _ORIGINAL:
        return
    if not known or any(order.fingerprint == value.fingerprint for order in known):
        return
    said = write_message(value.header, value.lines)
    for order in known:
        if order.release == value.header.release and write_message(order.header, order.open_lines()) == said:
            value.fingerprint = order.fingerprint
