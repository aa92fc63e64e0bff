"""What is held, the ways out of it, and corrections to an order."""

from dataclasses import replace
from typing import Annotated
from uuid import uuid4

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Path, Router
from typing_extensions import TypedDict

from changeorders.models import Change
from portal.api import bodies, calls, responses
from portal.api.calls import Cursor, Limit, described, reply, token_of
from portal.api.models import PostedFile
from portal.core.errors import Forbidden, Refusal
from portal.core.json_input import read_json
from portal.core.json_shapes import read_shape
from portal.core.subjects import order_id_in
from portal.exchange.inbound.holding import FOR_THE_SUPPLIER
from portal.exchange.models import InboundDocument
from portal.holds import corrections, finding, resolving
from portal.holds.describing import HeldDocument, describe
from portal.holds.finding import Hold
from portal.holds.told import told_of_order
from portal.orders.models import Order
from portal.partners.actors import Actor

router = Router(tags=["Holds"])

_JSON = "application/json"
_HoldId = Annotated[str, Path(pattern=r"^(change-)?[0-9]{1,18}$")]


class HeldPage(TypedDict):
    """Changes made in the portal, which have no document, are all on the first page."""

    documents: list[HeldDocument]
    nextCursor: str | None


class Resolved(TypedDict):
    """`status` is applied, duplicate, dismissed, due (it will run shortly), or held, with the new `reason`."""

    status: str
    reason: str | None
    orderId: str | None


class Corrected(TypedDict):
    """`told` is what the buyer's system had been told before. After a move, `movedOrderId` is the new order."""

    order: responses.OrderSummary
    movedOrderId: str | None
    told: list[str]


def _own_documents(request: HttpRequest) -> Q:
    token = token_of(request)
    if token.actor.suppliers:
        return token.actor.sees() & Q(kind__in=FOR_THE_SUPPLIER)
    posted = PostedFile.objects.filter(organisation=token.organisation_id).values("file")
    return token.actor.sees() | Q(partnership=None, file__in=posted)


def _settler(request: HttpRequest) -> Actor:
    """Call once the object is known to be the organisation's own, which is as far as this power reaches."""
    token = token_of(request)
    if not token.settles:
        raise Forbidden("This needs a buyer's token that an admin has allowed to settle holds.")
    return replace(token.actor, is_admin=True)


def _described(request: HttpRequest, hold: Hold) -> HeldDocument:
    held = describe(hold)
    if token_of(request).actor.suppliers:
        # The ways out are not a supplier's to take, and may name other suppliers.
        held.update({"choices": [], "ways": []})
    return held


@router.get("/held", url_name="held", **described({200: HeldPage}, 422))
def list_held(request: HttpRequest, cursor: Cursor = "", limit: Limit = 50) -> HttpResponse:
    """The organisation's held documents and changes, oldest first. A supplier's token gets no choices."""
    documents, following = calls.page_of(finding.held_documents().filter(_own_documents(request)), cursor, limit)
    changes = finding.held_portal_changes().filter(token_of(request).actor.sees("order__partnership"))
    holds = finding.oldest_first(documents, () if cursor else changes)
    return reply(HeldPage(documents=[_described(request, hold) for hold in holds], nextCursor=following))


@router.post(
    "/held/{hold_id}/resolution",
    url_name="resolution",
    **described({201: Resolved}, 404, body={_JSON: bodies.schema_of(bodies.HoldResolution)}),
)
def resolve_hold(request: HttpRequest, hold_id: _HoldId) -> HttpResponse:
    """For a token that may settle holds: takes one of the `choices`."""
    _require_own(request, hold_id)
    by = _settler(request)
    body = calls.body_of(request)

    def effect() -> Resolved:
        given = read_shape(bodies.HoldResolution, read_json(body))
        resolution = resolving.Resolution(
            given.choice,
            reason=given.reason or "",
            remember=given.remember or False,
            to=given.to or "",
            values={each.place: each.value for each in given.values or ()},
        )
        outcome = resolving.resolve(finding.find_hold(hold_id), resolution, by=by)
        order_id = order_id_in(outcome.thread)
        return {
            "status": outcome.status,
            "reason": outcome.reason or None,
            "orderId": str(order_id) if order_id else None,
        }

    # While it is held, the same request is a new try: what kept it back may have been put right.
    result, repeated = calls.once(request, body, effect, lambda: str(uuid4()) if _is_held(hold_id) else "")
    return reply(result, 201, repeated=repeated)


def _require_own(request: HttpRequest, hold_id: str) -> None:
    number = int(hold_id.removeprefix(finding.CHANGE_PREFIX))
    if hold_id.startswith(finding.CHANGE_PREFIX):
        get_object_or_404(
            Change.objects.filter(token_of(request).actor.sees("order__partnership")).only("pk"), pk=number
        )
    else:
        get_object_or_404(InboundDocument.objects.filter(_own_documents(request)).only("pk"), pk=number)


def _is_held(hold_id: str) -> bool:
    try:
        finding.find_hold(hold_id)
    except Refusal:
        return False
    return True


@router.post(
    "/orders/{id:order_id}/correction",
    url_name="correction",
    **described({201: Corrected}, 404, body={_JSON: bodies.schema_of(bodies.OrderCorrection)}),
)
def correct_order(request: HttpRequest, order_id: int) -> HttpResponse:
    """For a token that may settle holds: voids, moves or reopens an order. Nothing is sent to the buyer's system."""
    orders = Order.objects.visible_to(token_of(request).actor)
    order = get_object_or_404(orders, pk=order_id)
    by = _settler(request)
    body = calls.body_of(request)

    def effect() -> Corrected:
        given = read_shape(bodies.OrderCorrection, read_json(body))
        told = list(told_of_order(order))
        moved = None
        if given.action == "move":
            moved = corrections.move(order, corrections.supplier_by_id(order, given.to or ""), given.reason, by=by)
        elif given.action == "void":
            corrections.void(order, given.reason, by=by)
        else:
            corrections.reopen(order, given.reason, by=by)
        summary = responses.order_summary(orders.get(pk=order_id))
        return {"order": summary, "movedOrderId": str(moved.pk) if moved else None, "told": told}

    result, repeated = calls.once(request, body, effect, lambda: orders.get(pk=order_id).status)
    return reply(result, 201, repeated=repeated)
