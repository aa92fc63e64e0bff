"""Reads an 855 or an 865 back into lines and actions."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from acknowledgments.x12.lines import DELIVERY_DATE, NEW_PRICE, SHIP_DATE
from portal.core.formats import plain
from portal.exchange.document_types import Reading
from portal.orders.values import ProductIds
from portal.x12.body import Body
from portal.x12.values import read_date, read_number

_STATUSES = {
    **dict.fromkeys(("IA", "DR", "IQ", "IP", "IS", "IC", "AC", "AR", "BP", "SP"), "accepted"),
    **dict.fromkeys(("IR", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8"), "rejected"),
    **dict.fromkeys(("IH", "IW"), "onHold"),
    "IB": "backordered",
    "ID": "deleted",
}
# For each kind: its header and line segments, then the positions of the line's quantity and first id.
_LAYOUTS = {"855": ("BAK", "PO1", 2, 6), "865": ("BCA", "POC", 3, 8)}


@dataclass(slots=True)
class WrittenAction:
    index: int
    code: str
    quantity: Decimal | None
    unit: str
    substitute: ProductIds
    ship_date: date | None = None
    delivery_date: date | None = None


@dataclass(slots=True)
class WrittenLine:
    """`index` is its segment's place in the set. `new_price` is one given in a CTP."""

    index: int
    line_id: str
    quantity: Decimal | None
    unit: str
    price: Decimal | None
    ids: ProductIds
    new_price: Decimal | None = None
    actions: list[WrittenAction] = field(default_factory=list)


@dataclass(slots=True)
class WrittenReply:
    number: str
    purpose: str
    kind: str
    lines: list[WrittenLine]


def read_reply(body: Body) -> Reading:
    begin = body.need_segment(_LAYOUTS[body.kind][0])
    if begin is None:
        return Reading()
    segment = body.segments[begin]
    reply = WrittenReply(body.need_text(begin, 3), segment.at(1), segment.at(2), written_lines(body))
    return Reading(reply, reply.number)


def written_lines(body: Body) -> list[WrittenLine]:
    _, line_tag, quantity, ids = _LAYOUTS[body.kind]
    lines: list[WrittenLine] = []
    for index, segment in enumerate(body.segments):
        tag, at = segment[0], segment.at
        if tag == line_tag:
            figures = read_number(at(quantity)), at(ids - 3), read_number(at(ids - 2))
            lines.append(WrittenLine(index, at(1), *figures, segment.pairs(ids)))
        elif not lines:
            continue
        elif tag == "CTP" and at(2) == NEW_PRICE and not at(6):
            lines[-1].new_price = read_number(at(3))
        elif tag == "ACK":
            lines[-1].actions.append(WrittenAction(index, at(1), read_number(at(2)), at(3), segment.pairs(7)))
            _date(lines[-1].actions[-1], at(4), at(5))
        elif tag == "DTM" and lines[-1].actions and lines[-1].actions[-1].index == index - 1:
            _date(lines[-1].actions[-1], at(1), at(2))
    return lines


def _date(action: WrittenAction, kind: str, text: str) -> None:
    if kind == SHIP_DATE:
        action.ship_date = read_date(text)
    elif kind == DELIVERY_DATE:
        action.delivery_date = read_date(text)


def describe_reply(reply: WrittenReply) -> dict[str, Any]:
    return {
        "purchaseOrderNumber": reply.number or None,
        "purpose": reply.purpose or None,
        "acknowledgmentType": reply.kind or None,
        "lines": [
            {
                "lineId": line.line_id or None,
                "quantity": plain(line.quantity),
                "unit": line.unit or None,
                "unitPrice": plain(line.price if line.new_price is None else line.new_price),
                "actions": [_describe_action(action) for action in line.actions],
            }
            for line in reply.lines
        ],
    }


def _describe_action(action: WrittenAction) -> dict[str, Any]:
    return {
        "code": action.code or None,
        "status": _STATUSES.get(action.code),
        "quantity": plain(action.quantity),
        "shipDate": action.ship_date.isoformat() if action.ship_date else None,
        "deliveryDate": action.delivery_date.isoformat() if action.delivery_date else None,
        "substitute": [{"type": kind, "value": value} for kind, value in action.substitute] or None,
    }
