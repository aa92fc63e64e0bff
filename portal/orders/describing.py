"""An order as JSON, for `inspect`, `order --json` and the API. Numbers are strings."""

from typing import Any

from pydantic.alias_generators import to_camel

from portal.core import stored_json
from portal.core.formats import cents, plain
from portal.orders.values import OrderHeader, OrderLine, PurchaseOrder, total_of


def describe_order(order: PurchaseOrder) -> dict[str, Any]:
    return {
        **describe_header(order.header),
        "purpose": order.purpose or None,
        "total": str(cents(total_of(order.lines))),
        "lines": [describe_line(line) for line in order.lines],
    }


def describe_header(header: OrderHeader) -> dict[str, Any]:
    return {
        "purchaseOrderNumber": header.number or None,
        "releaseNumber": header.release or None,
        "purchaseOrderDate": header.day.isoformat() if header.day else None,
        "currency": header.currency or None,
        "details": camel_cased(stored_json.dump(header.details)),
    }


def describe_line(line: OrderLine) -> dict[str, Any]:
    return {
        "lineId": line.line_id or None,
        "position": str(line.key),
        # Only an unreadable quantity is zero on an open line.
        "quantity": plain(line.quantity) if line.quantity or line.cancelled else None,
        "unit": line.unit or None,
        "unitPrice": plain(line.price),
        "priceBasis": line.basis or None,
        "productIds": [{"type": kind, "value": value} for kind, value in line.ids],
        "description": line.description or None,
        "cancelled": line.cancelled,
        "details": camel_cased(stored_json.dump(line.details)),
    }


def camel_cased(data: Any) -> Any:
    if isinstance(data, dict):
        return {to_camel(key): camel_cased(value) for key, value in data.items()}
    if isinstance(data, list):
        return [camel_cased(item) for item in data]
    return str(data) if type(data) is int else data
