"""Listing and reading orders, and each side's moves on them."""

from collections.abc import Callable, Sequence
from typing import Annotated

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from ninja.errors import HttpError

from acknowledgments.answer_files import submit_file
from acknowledgments.json_format import writing as json_writing
from acknowledgments.json_format.reading import read_with_lines
from acknowledgments.json_format.schema import Message, WrappedMessage
from acknowledgments.models import current_acknowledgment
from changeorders.models import Change
from changeorders.raising import mark_of
from changeorders.replying.replies import why_not_now
from changeorders.withdrawing import withdraw_change
from portal.api import bodies, calls, order_json, responses
from portal.api.calls import Cursor, Limit, Words, described, reply, token_of
from portal.core.errors import Stale
from portal.core.json_input import read_json
from portal.core.json_shapes import read_shape
from portal.exchange.models import OutboundDocument
from portal.orders import lifecycle, updates
from portal.orders.lifecycle import Move, Status
from portal.orders.models import Order
from portal.stock.answering.checking import shortages_of

router = Router(tags=["Orders"])

_JSON = "application/json"
_SHEETS = {"text/csv": "answer.csv", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "answer.xlsx"}
_ANSWERS = {
    _JSON: bodies.schema_of(Message, WrappedMessage),
    **dict.fromkeys(_SHEETS, calls.BYTES),
}
_SUPPLIERS_MOVES = (Move.ANSWER, Move.REPLY)

Made = tuple[Change | None, OutboundDocument | None]


def _order(request: HttpRequest, order_id: int) -> Order:
    return get_object_or_404(Order.objects.visible_to(token_of(request).actor), pk=order_id)


def _move(
    request: HttpRequest,
    order_id: int,
    move: Move | None,
    make: Callable[[Order, bytes], Made],
    remarks: Sequence[str] = (),
) -> HttpResponse:
    """Makes a move once, under the order's lock, so that the body is read against the order that it will change.

    `make` may add to `remarks`. With no `move`, it is a buyer's, and `make` alone says whether it is allowed.
    """
    actor = token_of(request).actor
    partnership = _order(request, order_id).partnership
    if move in _SUPPLIERS_MOVES:
        actor.require_supplier(partnership)
    else:
        actor.require_buyer(partnership)
    body = calls.body_of(request)

    def effect() -> responses.Outcome:
        order = updates.lock_order(order_id)
        if move and (reason := lifecycle.why_not(move, order.standing)):
            raise Stale(reason)
        change, document = make(order, body)
        return {
            "order": responses.order_summary(_order(request, order_id)),
            "changeId": str(change.pk) if change else None,
            "document": responses.outgoing(document) if document else None,
            "remarks": [*remarks, *((change and change.warnings) or ())],
        }

    result, repeated = calls.once(request, body, effect, lambda: mark_of(_order(request, order_id)))
    return reply(result, 201, repeated=repeated)


@router.get("/orders", url_name="orders", **described({200: responses.OrderPage}, 422))
def list_orders(
    request: HttpRequest,
    status: Annotated[list[Status] | None, Query(description="Repeat it for several.")] = None,
    number: Words = None,
    test: bool | None = None,
    partnership: int | None = None,
    cursor: Cursor = "",
    limit: Limit = 50,
) -> HttpResponse:
    """The organisation's orders, oldest first. `number` is a whole PO number."""
    wanted = {"status__in": status, "number": number, "is_test": test, "partnership__id": partnership}
    orders = Order.objects.filter(**{name: value for name, value in wanted.items() if value is not None})
    orders = orders.filter(partnership__in=calls.partnerships_of(request))
    page, following = calls.page_of(orders.select_related("partnership__buyer", "partnership__supplier"), cursor, limit)
    return reply(responses.OrderPage(orders=[responses.order_summary(order) for order in page], nextCursor=following))


@router.get("/orders/{id:order_id}", url_name="order", **described({200: responses.OrderDetail}, 404))
def read_order(request: HttpRequest, order_id: int) -> HttpResponse:
    """The revision in force, with its changes and the replies that were sent."""
    order = _order(request, order_id)
    return reply({**responses.order_summary(order), **order_json.describe(order, by=token_of(request).actor)})


@router.post(
    "/orders/{id:order_id}/acknowledgment",
    url_name="acknowledgment",
    **described({201: responses.Outcome}, 404, body=_ANSWERS),
)
def acknowledge(request: HttpRequest, order_id: int, revision: int | None = None) -> HttpResponse:
    """For a supplier. With `revision`, the answer is refused if the buyer has changed the order since."""
    remarks: list[str] = []

    def make(order: Order, body: bytes) -> Made:
        if revision not in (None, order.revision):
            raise Stale(f"This answers revision {revision}, but {order} is at {order.revision}. Read it again.")
        # With any other media type, the content says what it is.
        name = {_JSON: "answer.json", **_SHEETS}.get(request.content_type or "", "answer")
        acknowledgment = submit_file(order, body, name, by=token_of(request).actor, remarks=remarks)
        remarks.extend(shortages_of(order))
        return None, acknowledgment.document

    return _move(request, order_id, Move.ANSWER, make, remarks)


@router.get(
    "/orders/{id:order_id}/acknowledgment",
    url_name="acknowledgment",
    **described({200: None}, 404, gives={_JSON: bodies.schema_of(WrappedMessage)}),
)
def read_acknowledgment(request: HttpRequest, order_id: int) -> HttpResponse:
    """The answer in force as JSON, however it was made."""
    order = _order(request, order_id)
    acknowledgment = current_acknowledgment(order)
    if acknowledgment is None:
        raise HttpError(404, f"{order} has not been answered yet.")
    return reply(json_writing.write_answer(acknowledgment))


@router.post(
    "/orders/{id:order_id}/changes/{id:change_id}/reply",
    url_name="change-reply",
    **described({201: responses.Outcome}, 404, body={_JSON: bodies.schema_of(bodies.ChangeReply)}),
)
def answer_change(request: HttpRequest, order_id: int, change_id: int) -> HttpResponse:
    """For a supplier. Changes and cancels are answered oldest first, and each only once."""
    get_object_or_404(_order(request, order_id).changes.only("order"), pk=change_id)
    remarks: list[str] = []

    def make(order: Order, body: bytes) -> Made:
        if reason := why_not_now(order.changes.get(pk=change_id)):
            raise Stale(reason)
        given = read_with_lines(bodies.ChangeReply, read_json(body))
        change = bodies.reply_to_change(order, change_id, given, by=token_of(request).actor)
        if change.status == Change.Status.ACCEPTED:
            remarks.extend(shortages_of(order))
        return change, change.reply

    return _move(request, order_id, Move.REPLY, make, remarks)


@router.post(
    "/orders/{id:order_id}/changes/{id:change_id}/withdrawal",
    url_name="change-withdrawal",
    **described({201: responses.Outcome}, 404, body={}),
)
def withdraw(request: HttpRequest, order_id: int, change_id: int) -> HttpResponse:
    """For a buyer: takes back a decision, change or cancel made in the portal, until the supplier has answered it."""
    change = get_object_or_404(_order(request, order_id).changes.only("order"), pk=change_id)

    def make(order: Order, body: bytes) -> Made:
        withdraw_change(change, by=token_of(request).actor)
        return order.changes.get(pk=change_id), None

    return _move(request, order_id, None, make)


@router.post(
    "/orders/{id:order_id}/decision",
    url_name="decision",
    **described({201: responses.Outcome}, 404, body={_JSON: bodies.schema_of(bodies.OrderDecision)}),
)
def decide(request: HttpRequest, order_id: int) -> HttpResponse:
    """For a buyer: decides on the supplier's exceptions. The decision is a change, which the supplier answers."""

    def make(order: Order, body: bytes) -> Made:
        return bodies.decide(order, read_shape(bodies.OrderDecision, read_json(body)), by=token_of(request).actor), None

    return _move(request, order_id, Move.DECIDE, make)


@router.post("/orders/{id:order_id}/received", url_name="received", **described({201: responses.Outcome}, 404, body={}))
def mark_received(request: HttpRequest, order_id: int) -> HttpResponse:
    """For a buyer: closes an order whose goods have arrived."""

    def make(order: Order, body: bytes) -> Made:
        updates.mark_received(order, by=token_of(request).actor)
        return None, None

    return _move(request, order_id, Move.RECEIVE, make)
