"""An order as a page for the warehouse: what to pick and where it goes, with no prices."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from acknowledgments.models import current_acknowledgment
from acknowledgments.pdf import engine
from acknowledgments.values import ActionStatus
from portal.order_exports.standing import StandingLine, standing_lines
from portal.orders import facts
from portal.orders.facts import Fact
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.values import Details, OrderLine
from portal.partners.actors import Actor
from portal.stock.matching import SUPPLIERS_NUMBERS

# A layout's memory grows with its rows, so a longer order is laid out in parts.
_PART_LINES = 400
_UNDECIDED = "Some lines to pick differ from the order, and the buyer has not agreed to that yet."
_CAUTIONS: dict[str, str] = {
    Status.AWAITING_RESPONSE: "Not answered yet. These are the quantities ordered; nothing has been promised.",
    Status.CHANGE_PENDING: "The buyer has asked for a change, which is not shown here. Answer it before picking.",
    Status.CANCEL_PENDING: "The buyer has asked to cancel this order. Answer that before picking.",
    Status.CANCELLED: "This order is cancelled. Do not pick it.",
    Status.REJECTED: "This order was rejected. Do not pick it.",
    Status.RECEIVED: "The buyer has already received this order.",
}


@dataclass(frozen=True, slots=True)
class PickLine:
    """`picks` has each quantity to take now, with the substitute that it is of, if any."""

    line: OrderLine
    item: str
    other_ids: str
    picks: list[tuple[Decimal, str]]
    remark: str
    facts: list[Fact]


@dataclass(frozen=True, slots=True)
class PickList:
    """`part` is such as "Part 2 of 3", and empty for a whole order."""

    order: Order
    supplier_order_number: str
    cautions: list[str]
    ship_to: list[str]
    facts: list[Fact]
    lines: list[PickLine]
    part: str = ""


def pick_list(order: Order, *, by: Actor) -> PickList:
    details = order.header.details
    lines = standing_lines(order, by=by)
    ship_to = facts.party_lines(details.ship_to) if details.ship_to else []
    if any(each.ship_to != details.ship_to for each in lines):
        ship_to.append("Except where a line has its own" if ship_to else "See each line")
    cautions = [
        "This is a test order. Do not ship it." if order.is_test else "",
        "This is an information copy, and no order to ship." if order.header.marked_as == "information" else "",
        _CAUTIONS.get(order.status, ""),
        _UNDECIDED if order.status == Status.ACCEPTED_WITH_CHANGES and any(map(_awaits_the_buyer, lines)) else "",
    ]
    acknowledgment = current_acknowledgment(order)
    return PickList(
        order=order,
        supplier_order_number=acknowledgment.header.get("supplier_order_number", "") if acknowledgment else "",
        cautions=list(filter(None, cautions)),
        ship_to=ship_to,
        facts=_for_the_warehouse(details, ("Z7", "MA", "CN", "CA")),
        lines=[_pick_line(each, order) for each in lines],
    )


def _awaits_the_buyer(standing: StandingLine) -> bool:
    """Whether something is to be picked on terms that the buyer may still refuse."""
    return bool(standing.answered and standing.answered.needs_decision and standing.actions(ActionStatus.ACCEPTED))


def _pick_line(standing: StandingLine, order: Order) -> PickLine:
    line, answered = standing.line, standing.answered
    picks: list[tuple[Decimal, str]] = []
    if standing.is_cancelled:
        remark = "Cancelled"
    elif answered:
        accepted = standing.actions(ActionStatus.ACCEPTED)
        picks = [(action.quantity, action.substitute[0][1] if action.substitute else "") for action in accepted]
        remark = _promise_words(standing)
    else:
        picks = [] if order.status == Status.REJECTED else [(line.quantity, "")]
        remark = ""
    # Only the supplier's own number stands unlabelled: a buyer's could be that of something else on the shelves.
    item = standing.listed_item or (line.item if any(kind in SUPPLIERS_NUMBERS for kind, _ in line.ids) else "")
    other_ids = facts.id_words(tuple(pair for pair in line.ids if pair[1] != item))
    line_facts = _for_the_warehouse(line.details, ("ST", "BS", "Z7", "MA", "CN"))
    return PickLine(line, item, other_ids, picks, remark, line_facts)


def _promise_words(standing: StandingLine) -> str:
    """Without the price, and empty for a line that is accepted as ordered with no date of its own."""
    assert standing.answered
    priceless = replace(standing.answered, answer=replace(standing.answered.answer, price=None))
    is_plain = not priceless.is_exception and all(action.is_as_dated for action in priceless.answer.actions)
    return "" if is_plain else priceless.summary


def _for_the_warehouse(details: Details, roles: Sequence[str]) -> list[Fact]:
    parties = tuple(party for party in details.parties if party.role in roles)
    sublines = tuple(replace(each, price=None) for each in details.sublines)
    return facts.facts_of(replace(details, parties=parties, sublines=sublines, terms=(), charges=(), prices=()))


def as_pdf(orders: Sequence[Order], *, by: Actor) -> bytes:
    """Each order starts a page, and numbers its pages by itself."""
    engine.require_available()
    # Imported here, because they take longer to load than most commands take to run.
    from pypdf import PdfWriter

    from acknowledgments.pdf.layout import lay_out

    stylesheet = Path(str(finders.find("css/pick-list.css"))).read_text("utf-8")
    writer = PdfWriter()
    for order in orders:
        for part in _parts(pick_list(order, by=by)):
            with timezone.override(order.partnership.zone):
                html = render_to_string("order_exports/pick_lists.html", {"lists": [part], "now": timezone.now()})
            writer.append(io.BytesIO(lay_out(html, stylesheet).write_pdf()))
    writer.add_metadata({"/Title": f"Pick list for {orders[0]}" if len(orders) == 1 else "Pick lists"})
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _parts(whole: PickList) -> Iterator[PickList]:
    starts = range(0, max(len(whole.lines), 1), _PART_LINES)
    for number, start in enumerate(starts, 1):
        name = f"Part {number} of {len(starts)}" if len(starts) > 1 else ""
        yield replace(whole, lines=whole.lines[start : start + _PART_LINES], part=name)
