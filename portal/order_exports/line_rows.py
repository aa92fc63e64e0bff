"""Orders as a table with one row for each line. Every row stands alone, so that it can be sorted or imported."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from acknowledgments.models import current_acknowledgment
from acknowledgments.values import ActionStatus
from portal.core import formats
from portal.order_exports.standing import StandingLine, standing_lines
from portal.orders import facts
from portal.orders.models import Order
from portal.orders.values import Party
from portal.partners.actors import Actor
from portal.stock.matching import SUPPLIERS_NUMBERS

_ID_COLUMNS = {
    "Item": SUPPLIERS_NUMBERS,
    "Buyer item": ("IN", "BP", "PI", "CB"),
    "UPC": ("UP", "EN", "UK"),
}

HEADINGS = (
    *("PO", "Release", "Buyer", "Supplier", "Test", "Order status", "Revision", "Order date", "Supplier order"),
    *("Line", "Line status", *_ID_COLUMNS, "Other ids", "Description"),
    *("Quantity", "Unit", "Price", "Price per", "Amount", "Currency", "Ship by", "Deliver by", "Cancel after"),
    *("Ship to", "Ship to id", "Address", "Address 2", "City", "State", "Postal code", "Country"),
    *("Accepted", "Backordered", "On hold", "Rejected", "Promised price", "Promised ship date"),
    *("Promised delivery date", "Backorder ship date", "Backorder delivery date", "Substitute", "Promise"),
    *("Stores", "Schedules", "Note", "Order note", "Order id"),
)

Cells = dict[str, object]


def line_rows(orders: Iterable[Order], *, by: Actor) -> Iterator[list[object]]:
    """The header first."""
    yield list(HEADINGS)
    for order in orders:
        shared = _order_cells(order)
        for each in standing_lines(order, by=by):
            cells = shared | _line_cells(each) | _ship_to_cells(each.ship_to) | _promise_cells(each)
            yield [None if cells.get(heading) == "" else cells.get(heading) for heading in HEADINGS]


def _order_cells(order: Order) -> Cells:
    acknowledgment = current_acknowledgment(order)
    return {
        "PO": order.number,
        "Release": order.release,
        "Buyer": order.partnership.buyer.name,
        "Supplier": order.partnership.supplier.name,
        "Test": "yes" if order.is_test else "no",
        "Order status": "Void" if order.voided_at else order.get_status_display(),
        "Revision": order.revision,
        "Order date": order.header.day,
        "Supplier order": acknowledgment.header.get("supplier_order_number") if acknowledgment else None,
        "Currency": order.currency,
        "Order note": " ".join(order.header.details.notes),
        "Order id": order.pk,
    }


def _line_cells(standing: StandingLine) -> Cells:
    """A cancelled line has the quantity zero, so that nothing is picked for it."""
    line = standing.line
    splits = dict(facts.facts_of(line.details)) if line.details.stores or line.details.schedules else {}
    has_amount = line.price is not None and line.is_convertible
    return {
        "Line": line.label,
        "Line status": "Cancelled" if standing.is_cancelled else "Answered" if standing.answered else "Not answered",
        **_id_cells(standing),
        "Description": line.description,
        "Quantity": Decimal(0) if standing.is_cancelled else line.quantity,
        "Unit": line.unit,
        "Price": line.price,
        "Price per": facts.basis_of(line),
        "Amount": formats.cents(line.amount) if has_amount and not standing.is_cancelled else None,
        "Ship by": standing.request.ship,
        "Deliver by": standing.request.delivery,
        "Cancel after": standing.request.cancel_after,
        "Stores": "; ".join(splits.get("Stores", ())),
        "Schedules": "; ".join(splits.get("Schedule", ())),
        "Note": " ".join(line.details.notes),
    }


def _id_cells(standing: StandingLine) -> Cells:
    """The item list's number outranks the order's, which then goes among the other ids."""
    cells: Cells = {"Item": standing.listed_item}
    rest = list(standing.line.ids)
    for heading, kinds in _ID_COLUMNS.items():
        pair = next((pair for kind in kinds for pair in rest if pair[0] == kind), None)
        if pair and cells.get(heading) in (None, "", pair[1]):
            cells[heading] = pair[1]
            rest.remove(pair)
    return {**cells, "Other ids": facts.id_words(tuple(rest))}


def _ship_to_cells(party: Party | None) -> Cells:
    if party is None:
        return {}
    return {
        "Ship to": ", ".join(filter(None, (party.name, *party.more_names))),
        "Ship to id": party.id,
        "Address": "".join(party.street[:1]),
        "Address 2": ", ".join(party.street[1:]),
        "City": party.city,
        "State": party.state,
        "Postal code": party.postal_code,
        "Country": party.country,
    }


def _promise_cells(standing: StandingLine) -> Cells:
    """Where a line has several parts of one kind, its dates are the last; "Promise" tells them all."""
    answered = standing.answered
    if answered is None:
        return {}
    accepted = standing.actions(ActionStatus.ACCEPTED)
    backordered = standing.actions(ActionStatus.BACKORDERED)
    # What an answer leaves out is cancelled, which for the warehouse is the same as rejected.
    short = max(standing.line.quantity - answered.answered_quantity, Decimal(0))
    return {
        "Accepted": standing.promised(ActionStatus.ACCEPTED),
        "Backordered": standing.promised(ActionStatus.BACKORDERED),
        "On hold": standing.promised(ActionStatus.ON_HOLD),
        "Rejected": standing.promised(ActionStatus.REJECTED) + short,
        "Promised price": None if answered.is_rejected else answered.price,
        "Promised ship date": _last(action.ship_date for action in accepted),
        "Promised delivery date": _last(action.delivery_date for action in accepted),
        "Backorder ship date": _last(action.ship_date for action in backordered),
        "Backorder delivery date": _last(action.delivery_date for action in backordered),
        "Substitute": "; ".join(each.substitute[0][1] for each in answered.answer.actions if each.substitute),
        "Promise": answered.summary,
    }


def _last(days: Iterable[date | None]) -> date | None:
    return max(filter(None, days), default=None)
