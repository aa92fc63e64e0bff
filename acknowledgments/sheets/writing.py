"""Writes answer sheets."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from acknowledgments.drafting.entries import CHOICES, DATED_CHOICES, LineEntry, PartEntry, entry_from
from acknowledgments.layouts.needs import Needs, needs_of
from acknowledgments.models import DraftLine, current_acknowledgment, current_promises
from acknowledgments.reasons import REASONS
from acknowledgments.sheets.columns import Ref
from acknowledgments.sheets.order_values import NUMBER_HEADING, field_headings
from acknowledgments.sheets.substitutes import write_substitute
from acknowledgments.typed_numbers import number_readings
from acknowledgments.values import SUBSTITUTED, ActionStatus, Answer
from portal.core import stored_json
from portal.core.tables import write_csv, write_xlsx
from portal.orders.facts import with_variant
from portal.orders.matching import LineFinder
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.orders.values import OrderLine
from portal.x12.values import read_number

_ORDER = ("PO", "Release", "Buyer")
_ASKED = ("Line", "Item", "Description", "Ordered", "Unit", "Order price", "Wanted by")
_ANSWER = ("Action", "Quantity", "Ship date", "Delivery date", "Price", "Substitute", "Reason", "Note")


def write_sheet(orders: Sequence[Order], kind: str, *, with_drafts: bool = False) -> bytes:
    """`kind` is csv or xlsx. A line shows the promise in force, or what its draft says if that is asked for."""
    values = [_order_values(order, with_draft=with_drafts) for order in orders]
    headings = list(dict.fromkeys(heading for each in values for heading in each))
    rows: list[Sequence[object]] = [(*_ORDER, *_ASKED, *_ANSWER, *headings, "Ackline ref")]
    for order, own in zip(orders, values, strict=True):
        for index, (*cells, ref) in enumerate(_rows(order, _drafted(order) if with_drafts else {})):
            # On the first row alone, so that there is one cell to correct.
            rows.append((*cells, *("" if index else own.get(heading, "") for heading in headings), ref))
    if not any(order.release for order in orders):
        rows = [(row[0], *row[2:]) for row in rows]
    if kind == "xlsx":
        return write_xlsx(rows, "Answers", _lists(orders))
    return write_csv([_with_one_reading(cell) for cell in row] for row in rows)


def _lists(orders: Sequence[Order]) -> dict[str, list[str]]:
    """What any of these orders' buyers takes."""
    needs = [needs_of(order.partnership.profile) for order in orders] or [Needs()]
    reasons = {reason for each in needs for reason in (*each.reasons, *each.backorder_reasons)}
    lists = {
        "Action": [label for choice, label in CHOICES.items() if any(choice not in each.refused for each in needs)],
        "Reason": [label for reason, label in REASONS.items() if reason in reasons],
    }
    for order in orders:
        for heading, each in field_headings(order.partnership.profile).items():
            lists[heading] = list(dict.fromkeys((*lists.get(heading, ()), *each.choices.values())))
    return {column: offered for column, offered in lists.items() if offered}


def _order_values(order: Order, *, with_draft: bool) -> dict[str, str]:
    """By heading, what the buyer's layout asks of the whole order."""
    profile = order.partnership.profile
    needs = needs_of(profile)
    wants_number = "number" in needs.to_accept | needs.at_times
    if not wants_number and not needs.fields:
        return {}
    draft = order.drafts.filter(subject="", closed_at=None).first() if with_draft else None
    acknowledgment = current_acknowledgment(order)
    said = draft or (acknowledgment.answer(keys=()) if acknowledgment else Answer())
    values = {NUMBER_HEADING: said.supplier_order_number} if wants_number else {}
    for heading, each in field_headings(profile).items():
        value = said.fields.get(each.name, "")
        values[heading] = each.choices.get(value, value)
    return values


def _drafted(order: Order) -> dict[int, LineEntry]:
    rows = DraftLine.objects.filter(
        draft__order=order, draft__subject="", draft__closed_at=None, is_started=True
    ).values_list("key", "entry", "draft__revision")
    since = dict(order.lines_at().values_list("key", "since")) if order.revision > 1 else {}
    # An answer to a line that the buyer has changed since is void.
    return {key: stored_json.load(LineEntry, entry) for key, entry, revision in rows if since.get(key, 1) <= revision}


def _rows(order: Order, drafted: Mapping[int, LineEntry]) -> Iterator[Sequence[object]]:
    promises, lines = current_promises(order), order.open_lines()
    finder, source = LineFinder(lines), Ref(order.pk, order.revision)
    for line in lines:
        ref = source.with_key(line.key) if len(finder.numbered(line.label)) > 1 else str(source)
        request = request_for(order.header, line).first
        asked = (line.label, line.item, with_variant(line.description, line.ids), line.quantity, line.unit, line.price)
        about = (order.number, order.release, order.partnership.buyer.name, *asked, request.delivery or request.ship)
        entry = drafted.get(line.key) or (entry_from(promises[line.key], line) if line.key in promises else None)
        if entry is None:
            yield (*about, None, line.quantity, None, None, None, "", None, "", ref)
        else:
            yield from ((*about, *_answer(part, entry, line), ref) for part in entry.parts)


def _answer(part: PartEntry, entry: LineEntry, line: OrderLine) -> Sequence[object]:
    """Only the fields that the choice uses: a draft keeps what was typed under other choices too."""
    dated, explained = part.choice in DATED_CHOICES, part.choice in (ActionStatus.REJECTED, ActionStatus.BACKORDERED)
    price = _number(entry.price)
    return (
        CHOICES.get(part.choice),
        _number(part.quantity),
        _day(part.ship) if dated else None,
        _day(part.delivery) if dated else None,
        price if price != line.price and (dated or line.price is None) else None,
        write_substitute(((part.id_type, part.item), *part.more_ids)) if part.choice == SUBSTITUTED else "",
        REASONS.get(part.reason) if explained else None,
        part.note,
    )


def _number(text: str) -> Decimal | str | None:
    number = read_number(text)
    return text or None if number is None else number


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _with_one_reading(cell: object) -> object:
    """1.125 could be taken for a thousand and more; 1.1250 cannot."""
    if isinstance(cell, Decimal) and cell > 0 and len(set(number_readings(f"{cell.normalize():f}").values())) > 1:
        return f"{cell:.4f}"
    return cell
