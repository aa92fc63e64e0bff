"""An order's latest document in each format that `export` offers."""

from collections.abc import Callable
from functools import partial

from acknowledgments.json_answers import export_json
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.pdf import confirmations
from acknowledgments.sheets.writing import write_sheet
from portal.core.errors import Refusal
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.order_exports.files import write_order
from portal.orders.models import Order
from portal.partners.actors import SYSTEM


def _sent(kind: str, order: Order) -> bytes:
    documents = OutboundDocument.objects.filter(kind=kind, thread=order.thread)
    if kind == "997":
        received = InboundDocument.objects.filter(thread=order.thread)
        documents = OutboundDocument.objects.filter(pk__in=received.values("receipt"))
    document = documents.order_by("id").last()
    if document is None:
        raise Refusal(f"No {kind} has been sent for {order}.")
    return bytes(document.content)


def _sheet(kind: str, order: Order) -> bytes:
    return write_sheet([order], kind)


def _answered(order: Order) -> Acknowledgment:
    acknowledgment = current_acknowledgment(order)
    if acknowledgment is None:
        raise Refusal(f"{order} has not been answered yet.")
    return acknowledgment


FORMATS: dict[str, Callable[[Order], bytes]] = {
    **{kind: partial(_sent, kind) for kind in ("855", "865", "997")},
    "pdf": lambda order: confirmations.make(_answered(order).pk),
    "json": lambda order: export_json(_answered(order)),
    **{kind: partial(_sheet, kind) for kind in ("csv", "xlsx")},
    **{f"order-{kind}": partial(write_order, kind, by=SYSTEM) for kind in ("json", "csv", "xlsx", "pdf")},
}
