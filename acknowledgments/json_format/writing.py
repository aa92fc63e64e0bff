"""Writes an acknowledgment as JSON, however it was made. What came as JSON goes back in its own words."""

from datetime import date

from acknowledgments.as_asked import as_asked
from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.json_format import codes
from acknowledgments.json_format.items import other_item, product_ids
from acknowledgments.json_format.schema import ProductIds as SentIds
from acknowledgments.models import Acknowledgment
from acknowledgments.reasons import REASONS
from acknowledgments.supplements import Json, Supplement
from acknowledgments.values import Action, ActionStatus, Answer
from portal.core.formats import plain
from portal.orders.lifecycle import Status
from portal.orders.matching import plain_label
from portal.orders.values import ProductIds

_STATUSES: dict[str, str] = {Status.ACCEPTED: "accepted", Status.ACCEPTED_WITH_CHANGES: "changed"}
_UNIT_NAMES = {code: name for name, code in codes.UNITS.items() if code and code != codes.CASE_OR_CASSETTE}
_ID_NAMES = {code: name for name, code in codes.PRODUCT_IDS.items()} | codes.PRODUCT_ID_SYNONYMS
_LISTED_IDS = {code: (name, kind) for name, kinds in codes.MORE_PRODUCT_IDS.items() for kind, code in kinds.items()}


def write_answer(acknowledgment: Acknowledgment, *, for_buyers_system: bool = False) -> Json:
    """The message in its wrapper. The buyer's system gets it against its own order, as it does the 855."""
    order, answer = acknowledgment.order, acknowledgment.answer()
    header, supplement = order.header_at(acknowledgment.revision), Supplement.of(answer)
    lines = assess(header, (row.value for row in order.lines_at(acknowledgment.revision)), answer)
    if for_buyers_system:
        header, lines = as_asked(header, lines, order.asked_at(acknowledgment.revision), order.partnership.profile)
    sent, sent_items = supplement.in_force(lines)
    places = {key: place for place, key in enumerate(sent_items)}
    # Lines that share a number are told apart by their sequence, so that must stay the order's.
    shares_numbers = len({plain_label(each.line.label) for each in lines}) < len(lines)
    if not shares_numbers:
        lines.sort(key=lambda each: places.get(each.line.key, len(places)))
    first_purpose = "original" if acknowledgment.sequence == 1 else "replace"
    message = {
        "purchaseOrderNumber": header.number,
        "purpose": sent.get("purpose") or (first_purpose if lines else "cancellation"),
        "status": _STATUSES.get(acknowledgment.outcome, "rejected"),
        "statusReasonCode": answer.reason,
        "statusNote": _header_note(answer, sent.get("statusNote", {})),
        "dates": _filled({"purchaseOrderDate": _day(header.day), **sent.get("dates", {})}),
        "references": _references(answer, sent.get("references", {})),
        "fields": answer.fields,
    }
    more = {key: value for key, value in sent.items() if key not in message}
    items = [_line_item(each, sent_items.get(each.line.key, {})) for each in lines]
    return {
        "type": codes.DOCUMENT_TYPE,
        "stream": supplement.stream or ("test" if order.is_test else "live"),
        "senderId": order.partnership.supplier_isa_id,
        "receiverId": order.partnership.buyer_isa_id,
        "message": {**_filled(message), **more, "lineItems": items},
    }


def _header_note(answer: Answer, sent: Json) -> Json:
    said = sent.get("description", "").strip(), "\n".join(sent.get("text", ()))
    return sent if said == (answer.note_title, answer.note) else _note(answer.note_title, answer.note)


def _references(answer: Answer, sent: Json) -> Json:
    number = answer.supplier_order_number
    if sent.get(codes.OWN_ORDER_NUMBER, {}).get("value", "").strip() == number:
        return sent
    return _filled({**sent, codes.OWN_ORDER_NUMBER: {"value": number} if number else None})


def _line_item(answered: AnsweredLine, sent: Json) -> Json:
    line, request = answered.line, answered.request
    ordered = {
        "productAttributes": _filled({"description": line.description}),
        "orderQuantity": _quantity(plain(line.quantity), line.unit),
        "orderUnitPrice": plain(line.price),
        "requestedShipDate": _day(request.ship),
        "requestedDeliveryDate": _day(request.delivery),
    }
    actions = [_action(action, answered) for action in answered.answer.actions]
    if "actions" in sent:
        actions = [made | given for made, given in zip(actions, sent["actions"], strict=True)]
    identity: Json = {"purchaseOrderLineId": line.label, "productIds": _product_ids(line.ids)}
    item = {**identity, **_filled(ordered), **sent, "actions": actions}
    # A place such as `1#2` counts the open lines, which may have changed since.
    if "#" in item["purchaseOrderLineId"]:
        item["purchaseOrderLineId"] = line.label
    if "productIds" in sent and other_item(product_ids(SentIds.model_validate(sent["productIds"])), line):
        item["productIds"] = identity["productIds"]
    return item


def _action(action: Action, answered: AnsweredLine) -> Json:
    accepted = action.status == ActionStatus.ACCEPTED
    # The format has a price only on an acceptance, but a new price must not be lost for want of one.
    priced = accepted or (
        answered.price_changed and all(each.status != ActionStatus.ACCEPTED for each in answered.answer.actions)
    )
    takes_reason = action.status in (ActionStatus.REJECTED, ActionStatus.BACKORDERED)
    title = action.note_title or ("" if takes_reason else REASONS.get(action.reason, ""))
    return _filled(
        {
            "status": action.status,
            "quantity": _quantity(plain(action.quantity), answered.line.unit),
            "unitCostPrice": plain(answered.price) if priced else None,
            "scheduledShipDate": _day(action.ship_date) if action.supplies else None,
            "estimatedDeliveryDate": _day(action.delivery_date) if action.supplies else None,
            "substitutedItem": _substitute(action.substitute) if action.substitute else None,
            "statusReasonCode": action.reason if takes_reason else None,
            "statusNote": _note(title, action.note),
        }
    )


def _substitute(ids: ProductIds) -> Json:
    """An id of a kind that the format has no name for is still the supplier's way to name the item."""
    return {"productIds": _product_ids(ids) or {"vendorItemNumber": ids[0][1]}}


def _product_ids(ids: ProductIds) -> Json:
    found: Json = {}
    for code, value in ids:
        if code in _ID_NAMES:
            found.setdefault(_ID_NAMES[code], value)
        elif code in _LISTED_IDS:
            name, kind = _LISTED_IDS[code]
            found.setdefault(name, []).append({"type": kind, "value": value})
    return found


def _quantity(value: str | None, unit: str) -> Json:
    return _filled({"value": value, "unitOfMeasure": _UNIT_NAMES.get(unit)})


def _note(title: str, text: str) -> Json:
    return _filled({"description": title, "text": text.splitlines()})


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _filled(data: Json) -> Json:
    return {key: value for key, value in data.items() if value}
