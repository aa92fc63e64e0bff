"""One order or several as a file, in each format."""

import json
from collections.abc import Sequence

from portal.core import limits, tables
from portal.core.errors import Refusal
from portal.order_exports import pick_lists
from portal.order_exports.as_json import order_as_json
from portal.order_exports.line_rows import line_rows
from portal.orders.models import Order
from portal.partners.actors import Actor

CONTENT_TYPES = {**tables.CONTENT_TYPES, "json": "application/json", "pdf": "application/pdf"}
# What a request may wait for.
MOST_ORDERS = 500
MOST_LINES = limits.ORDER_LINES
_MOST_PDF_ORDERS = 50
_MOST_PDF_LINES = 500


def write_order(kind: str, order: Order, *, by: Actor) -> bytes:
    """As JSON, one order is a wrapper; several are a list of them."""
    return _json(order_as_json(order, by=by)) if kind == "json" else write_orders(kind, [order], by=by)


def write_orders(kind: str, orders: Sequence[Order], *, by: Actor) -> bytes:
    if kind == "json":
        return _json([order_as_json(order, by=by) for order in orders])
    if kind == "pdf":
        return pick_lists.as_pdf(orders, by=by)
    rows = line_rows(orders, by=by)
    return tables.write_csv(rows) if kind == "csv" else tables.write_xlsx(rows, "Order lines")


def is_quick_as_pdf(orders: Sequence[Order]) -> bool:
    return len(orders) <= _MOST_PDF_ORDERS and sum(order.line_count for order in orders) <= _MOST_PDF_LINES


def require_quick(kind: str, orders: Sequence[Order]) -> None:
    """For a caller that someone waits for."""
    if kind == "pdf" and not is_quick_as_pdf(orders):
        raise Refusal(
            f"A PDF made here holds at most {_MOST_PDF_ORDERS} orders and {_MOST_PDF_LINES} lines. "
            "Open the pick list as a page, and print that."
        )
    if len(orders) > MOST_ORDERS or sum(order.line_count for order in orders) > MOST_LINES:
        raise Refusal(f"Choose at most {MOST_ORDERS} orders at a time, with {MOST_LINES:,} lines in all.")


def _json(data: object) -> bytes:
    return (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode()
