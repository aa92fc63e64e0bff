"""What the API sends back. Ids, quantities and money are strings, and an absent value is null."""

from datetime import datetime
from typing import Any, Literal

from typing_extensions import TypedDict

from portal.core.formats import cents
from portal.core.subjects import order_id_in
from portal.exchange.models import InboundDocument, InboundFile, OutboundDocument
from portal.orders.lifecycle import Status
from portal.orders.models import Order


class Errors(TypedDict):
    """Each of `errors` says what is wrong, where, and what to do. `detail` is all of them as one text."""

    detail: str
    errors: list[str]


class PartnershipSummary(TypedDict):
    id: str
    buyer: str
    buyerId: str
    supplier: str
    supplierId: str
    state: str


class Caller(TypedDict):
    token: str
    readOnly: bool
    organisation: str
    kind: str
    partnerships: list[PartnershipSummary]


class OrderSummary(TypedDict):
    id: str
    partnershipId: str
    purchaseOrderNumber: str
    releaseNumber: str | None
    buyer: str
    supplier: str
    test: bool
    status: Status
    void: bool
    revision: int
    receivedAt: str | None
    respondBy: str | None
    currency: str | None
    total: str
    hasTotal: bool
    totalNote: str | None
    confirmedTotal: str | None


class OrderPage(TypedDict):
    orders: list[OrderSummary]
    nextCursor: str | None


class ShipTo(TypedDict):
    name: str | None
    id: str | None
    idType: str | None
    additionalNames: list[str]
    street: list[str]
    city: str | None
    state: str | None
    postalCode: str | None
    country: str | None


class OrderDate(TypedDict):
    """`type` is X12's date qualifier, and `name` that in words."""

    type: str
    name: str | None
    date: str


class LineStore(TypedDict):
    id: str
    quantity: str | None
    unit: str | None


class LineSchedule(TypedDict):
    quantity: str | None
    unit: str | None
    date: str | None
    type: str | None


class PromisedAction(TypedDict):
    """What the supplier promises for some of a line. `unitPrice` is on the line's `priceBasis`."""

    status: Literal["accepted", "backordered", "rejected", "onHold"]
    quantity: str
    unitPrice: str | None
    scheduledShipDate: str | None
    estimatedDeliveryDate: str | None
    substitute: list[dict[str, str]] | None
    reason: str | None
    note: str | None


class OrderLine(TypedDict):
    """`shipTo` and `dates` are the line's own, and outrank the order's."""

    lineId: str | None
    position: str
    quantity: str | None
    unit: str | None
    unitPrice: str | None
    priceBasis: str | None
    amount: str | None
    amountNote: str | None
    productIds: list[dict[str, str]]
    description: str | None
    cancelled: bool
    shipTo: ShipTo | None
    dates: list[OrderDate]
    stores: list[LineStore]
    storesAddUp: bool | None
    schedules: list[LineSchedule]
    schedulesAddUp: bool | None
    details: dict[str, Any]


class PromisedLine(OrderLine):
    """A line in force, with the last days that the buyer allows and the supplier's last word.

    `listedItem` is the item's number on the supplier's own list. Only that supplier's tokens get it.
    """

    listedItem: str | None
    requestedShipDate: str | None
    requestedDeliveryDate: str | None
    promised: str | None
    actions: list[PromisedAction]


class OrderChange(TypedDict):
    """`lines` are those that it touches, as they are with the change applied."""

    id: str
    title: str
    status: Literal["waiting", "held", "pending", "accepted", "rejected"]
    cancel: bool
    warnings: list[str]
    lines: list[OrderLine]


class OrderReply(TypedDict):
    type: str
    controlNumber: str
    receipt: str


class OrderDetail(OrderSummary):
    """All that the command `order --json` prints, with the order's id."""

    purchaseOrderDate: str | None
    markedAs: Literal["information", "confirmation"] | None
    turn: Literal["supplier", "buyer"] | None
    shipTo: ShipTo | None
    dates: list[OrderDate]
    details: dict[str, Any]
    lines: list[PromisedLine]
    changes: list[OrderChange]
    outbound: list[OrderReply]


class Outgoing(TypedDict):
    id: str
    partnershipId: str
    orderId: str | None
    type: str
    reference: str | None
    controlNumber: str
    test: bool
    fileName: str
    createdAt: str | None
    deliveredAt: str | None
    receipt: str


class OutgoingPage(TypedDict):
    documents: list[Outgoing]
    nextCursor: str | None


class Outcome(TypedDict):
    """The order after a move, the change that was answered or raised, and the document that was queued.

    `remarks` name what an answer held that was not read or not sent, and what it promised beyond the item list.
    """

    order: OrderSummary
    changeId: str | None
    document: Outgoing | None
    remarks: list[str]


class Incoming(TypedDict):
    type: str | None
    reference: str | None
    status: str
    orderId: str | None
    cause: str | None
    reason: str | None


class Intake(TypedDict):
    """A posted file. `errors` has the reasons of the first documents that are held."""

    id: str
    name: str
    finished: bool
    documents: list[Incoming]
    errors: list[str]


def order_summary(order: Order) -> OrderSummary:
    return {
        "id": str(order.pk),
        "partnershipId": str(order.partnership_id),
        "purchaseOrderNumber": order.number,
        "releaseNumber": order.release or None,
        "buyer": order.partnership.buyer.name,
        "supplier": order.partnership.supplier.name,
        "test": order.is_test,
        "status": Status(order.status),
        "void": order.voided_at is not None,
        "revision": order.revision,
        "receivedAt": _moment(order.received_at),
        "respondBy": _moment(order.respond_by),
        "currency": order.currency or None,
        "total": str(cents(order.total)),
        "hasTotal": order.has_total,
        "totalNote": order.total_note or None,
        "confirmedTotal": None if order.confirmed_total is None else str(cents(order.confirmed_total)),
    }


def outgoing(document: OutboundDocument) -> Outgoing:
    return {
        "id": str(document.pk),
        "partnershipId": str(document.partnership_id),
        "orderId": _order_id(document.thread),
        "type": document.kind,
        "reference": document.reference or None,
        "controlNumber": document.control_number,
        "test": document.is_test,
        "fileName": document.file_name,
        "createdAt": _moment(document.created_at),
        "deliveredAt": _moment(document.delivered_at),
        "receipt": document.receipt,
    }


def intake(file: InboundFile) -> Intake:
    rows = file.documents.defer("text", "faults", "origin").order_by("position")
    documents = [_incoming(row) for row in rows]
    held = [each["reason"] or "" for each in documents if each["status"] == InboundDocument.Status.HELD]
    finished = file.finished_at is not None
    return {"id": str(file.pk), "name": file.name, "finished": finished, "documents": documents, "errors": held[:20]}


def _incoming(document: InboundDocument) -> Incoming:
    return {
        "type": document.kind or None,
        "reference": document.reference or None,
        "status": document.status,
        "orderId": _order_id(document.thread),
        "cause": document.cause or None,
        "reason": document.reason or None,
    }


def _order_id(thread: str) -> str | None:
    order_id = order_id_in(thread)
    return None if order_id is None else str(order_id)


def _moment(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None
