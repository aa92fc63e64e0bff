"""Polling for changed orders, and an order as a file."""

from typing import Annotated, Any, Literal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode
from ninja import Query, Router
from typing_extensions import TypedDict

from portal.api import calls, order_json, responses
from portal.api.calls import Limit, described, reply, token_of
from portal.core.downloads import download
from portal.core.errors import Refusal
from portal.core.typed_input import read_id
from portal.order_exports import feed, files
from portal.orders.models import Order

router = Router(tags=["Orders"])

# It keeps the cursor of a list, which is a row's id, from being taken for a position in the feed.
_MARK = "changed:"
_FILES = {content_type.partition(";")[0]: calls.BYTES for content_type in files.CONTENT_TYPES.values()}
_FILES["application/json"] = {"type": "object"}


class ChangedOrders(TypedDict):
    """Keep `cursor` for the next call. With `hasMore`, make that call at once."""

    orders: list[responses.OrderDetail]
    cursor: str
    hasMore: bool


@router.get("/orders/changed", url_name="changed-orders", **described({200: ChangedOrders}, 422))
def list_changed_orders(
    request: HttpRequest,
    cursor: Annotated[str, Query(max_length=40, description="`cursor` of the call before.")] = "",
    limit: Limit = 50,
) -> HttpResponse:
    """Every order that arrived, was changed, answered or closed since the cursor, as it stands now.

    None is ever missed. An order comes again each time that it changes. With no cursor, all orders come.
    """
    orders = Order.objects.filter(partnership__in=calls.partnerships_of(request))
    page = feed.read(orders.select_related("partnership__buyer", "partnership__supplier"), _position(cursor), limit)
    by = token_of(request).actor
    details: list[Any] = [
        {**responses.order_summary(order), **order_json.describe(order, by=by)} for order in page.orders
    ]
    following = urlsafe_base64_encode(f"{_MARK}{page.position}".encode())
    return reply(ChangedOrders(orders=details, cursor=following, hasMore=page.has_more))


def _position(cursor: str) -> int:
    try:
        text = urlsafe_base64_decode(cursor).decode("ascii") if cursor else f"{_MARK}0"
    except ValueError:
        text = ""
    position = read_id(text.removeprefix(_MARK)) if text.startswith(_MARK) else None
    if position is None:
        raise Refusal("The cursor is not one that this list gave out. Start again without it.")
    return position


@router.get("/orders/{id:order_id}/export", url_name="order-export", **described({200: None}, 404, 422, gives=_FILES))
def export_order(
    request: HttpRequest,
    order_id: int,
    kind: Annotated[Literal["json", "csv", "xlsx", "pdf"], Query(alias="format")] = "json",
) -> HttpResponse:
    """The order in force with its promises: as a JSON order, as one row for each line, or as a pick list."""
    by = token_of(request).actor
    order = get_object_or_404(Order.objects.visible_to(by), pk=order_id)
    files.require_quick(kind, [order])
    return download(files.write_order(kind, order, by=by), f"order-{order.number}.{kind}", files.CONTENT_TYPES[kind])
