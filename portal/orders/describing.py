"""An order as JSON, for `inspect`, `order --json` and the API. Numbers are strings."""

from datetime import date
from typing import Any

from pydantic.alias_generators import to_camel

from portal.core import stored_json
from portal.core.formats import cents, plain
from portal.orders import amounts, splits
from portal.orders.values import Details, OrderHeader, OrderLine, ProductIds, PurchaseOrder, total_of
from portal.x12.definitions.codes import CODES


def describe_order(order: PurchaseOrder) -> dict[str, Any]:
    valuation = amounts.valuation(order.header, order.lines)
    return {
        **describe_header(order.header),
        "purpose": order.purpose or None,
        "total": str(cents(total_of(order.lines))),
        "hasTotal": valuation.has_total,
        "totalNote": valuation.note or None,
        "lines": [describe_line(line) for line in order.lines],
    }


def describe_header(header: OrderHeader) -> dict[str, Any]:
    return {
        "purchaseOrderNumber": header.number or None,
        "releaseNumber": header.release or None,
        "purchaseOrderDate": iso_day(header.day),
        "currency": header.currency or None,
        "markedAs": header.marked_as or None,
        "shipTo": describe_ship_to(header.details),
        "dates": _dates(header.details),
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
        "amount": str(cents(line.amount)) if line.price is not None and line.is_convertible else None,
        "amountNote": amounts.amount_note(line) or None,
        "productIds": describe_ids(line.ids),
        "description": line.description or None,
        "cancelled": line.cancelled,
        "shipTo": describe_ship_to(line.details),
        "dates": _dates(line.details),
        "stores": [
            {"id": each.store, "quantity": plain(each.quantity), "unit": each.unit or None}
            for each in line.details.stores
        ],
        "storesAddUp": splits.stores_add_up(line),
        "schedules": [
            {
                "quantity": plain(each.quantity),
                "unit": each.unit or None,
                "date": iso_day(each.day),
                "type": each.kind or None,
            }
            for each in line.details.schedules
        ],
        "schedulesAddUp": splits.schedules_add_up(line),
        "details": camel_cased(stored_json.dump(line.details)),
    }


def describe_ship_to(details: Details) -> dict[str, Any] | None:
    party = details.ship_to
    if party is None:
        return None
    return {
        "name": party.name or None,
        "id": party.id or None,
        "idType": party.id_type or None,
        "additionalNames": list(party.more_names),
        "street": list(party.street),
        "city": party.city or None,
        "state": party.state or None,
        "postalCode": party.postal_code or None,
        "country": party.country or None,
    }


def describe_ids(ids: ProductIds) -> list[dict[str, str]]:
    return [{"type": kind, "value": value} for kind, value in ids]


def iso_day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _dates(details: Details) -> list[dict[str, str | None]]:
    return [{"type": kind, "name": CODES["date"].get(kind), "date": iso_day(day)} for kind, day in details.dates]


def camel_cased(data: Any) -> Any:
    if isinstance(data, dict):
        return {to_camel(key): camel_cased(value) for key, value in data.items()}
    if isinstance(data, list):
        return [camel_cased(item) for item in data]
    return str(data) if type(data) is int else data
