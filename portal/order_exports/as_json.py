"""An order in force as the JSON that the inbox reads, with each line's promise and the order's standing added."""

from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import Action
from portal.core.formats import plain
from portal.order_entry.json_format.writing import Json, wrapped, write_ids, write_message, write_quantity
from portal.order_exports.standing import standing_lines
from portal.orders.describing import iso_day
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.actors import Actor


def order_as_json(order: Order, *, by: Actor) -> Json:
    """A cancelled order says so in its purpose, so that no system takes it for a new one."""
    lines = standing_lines(order, by=by)
    listed = [each for each in lines if not each.line.cancelled]
    purpose = "cancellation" if order.status == Status.CANCELLED else "original"
    message = write_message(order.header, [each.line for each in listed], purpose)
    for item, each in zip(message["lineItems"], listed, strict=True):
        if each.listed_item:
            item["listedItem"] = each.listed_item
        if each.answered:
            item["actions"] = [_action(action, each.answered) for action in each.answered.answer.actions]
    standing = {
        "id": str(order.pk),
        "status": order.status,
        "revision": order.revision,
        "buyer": order.partnership.buyer.name,
        "supplier": order.partnership.supplier.name,
        "cancelledLineIds": [each.line.label for each in lines if each.line.cancelled],
    }
    return {**wrapped(message, order.partnership, is_test=order.is_test), "order": standing}


def _action(action: Action, answered: AnsweredLine) -> Json:
    """In the shape of the JSON acknowledgment."""
    note = [text for text in (action.note_title, *action.note.splitlines()) if text]
    said = {
        "status": action.status,
        "quantity": write_quantity(action.quantity, answered.line.unit),
        "unitCostPrice": plain(answered.price) if action.supplies else None,
        "scheduledShipDate": iso_day(action.ship_date),
        "estimatedDeliveryDate": iso_day(action.delivery_date),
        "substitutedItem": {"productIds": write_ids(action.substitute)} if action.substitute else None,
        "statusReasonCode": action.reason,
        "statusNote": {"text": note} if note else None,
    }
    return {key: value for key, value in said.items() if value}
