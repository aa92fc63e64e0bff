"""Describes a change: as JSON for `inspect`, `order --json` and the API, and as a comparison for the pages."""

from typing import Any

from changeorders.models import Change
from changeorders.values import ChangeRequest
from portal.core import stored_json
from portal.core.formats import plain
from portal.orders.comparing import Comparison, compare_headers, compare_lines
from portal.orders.describing import camel_cased, describe_header, describe_line


def describe_request(request: ChangeRequest) -> dict[str, Any]:
    """What a document says, before it is read against an order."""
    return {
        **describe_header(request.header),
        "format": request.format,
        "purpose": request.purpose.value,
        "sequence": request.sequence or None,
        "lines": [
            {
                "lineId": line.named_line or line.line_id or None,
                "changeCode": line.code.lstrip("?"),
                "quantity": plain(line.quantity),
                "secondQuantity": plain(line.second),
                "unit": line.unit or None,
                "unitPrice": plain(line.price),
                "productIds": [{"type": kind, "value": value} for kind, value in line.item_ids],
                "description": line.description or None,
                "details": camel_cased(stored_json.dump(line.details)),
            }
            for line in request.lines
        ],
    }


def describe_change(change: Change) -> dict[str, Any]:
    """`lines` are those that it touches, as they are with the change applied."""
    return {
        "id": str(change.pk),
        "title": change.title,
        "sequence": change.sequence or None,
        "status": change.status,
        "cancel": change.is_cancel,
        "fromPortal": change.from_portal,
        "receivedAt": change.created_at.isoformat(),
        "reason": change.hold_reason or None,
        "warnings": change.warnings or [],
        "lines": [describe_line(each.after) for each in change.effect.lines] if change.effect else [],
    }


def comparison_of(change: Change) -> Comparison | None:
    effect = change.effect
    if effect is None:
        return None
    header = compare_headers(effect.header_before, effect.header_after)
    lines = [compare_lines(each.before, each.after, effect.header_before) for each in effect.lines]
    return Comparison(header, [each for each in lines if each.kind != "same"])
