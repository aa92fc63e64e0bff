"""Makes and stores an acknowledgment's PDF confirmation."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone

from acknowledgments.assessment import assess
from acknowledgments.givens import field_values
from acknowledgments.models import Acknowledgment, Confirmation
from acknowledgments.pdf import engine as pdf_engine
from acknowledgments.pdf.entries import entries_of, is_valued
from acknowledgments.pdf.portal_changes import with_portal_changes
from acknowledgments.pdf.rows import entry_rows
from acknowledgments.pdf.supplier_terms import supplier_facts
from acknowledgments.reasons import REASONS
from acknowledgments.supplements import Supplement
from acknowledgments.supplier_settings import logo_url, settings_of
from portal.core.downloads import safe_name
from portal.orders.amounts import valuation
from portal.orders.facts import Fact, header_facts, party_lines
from portal.orders.incoming.sections import VENDOR_ROLES
from portal.orders.values import OrderHeader, OrderLine, total_of

# Up to this many lines a PDF is a table, and a request may wait for it where no worker has made it yet.
_QUICK_LINES = 100
_ORDINARY_TYPES = ("SA", "NE", "KN")
_RETRY_AFTER = timedelta(minutes=10)
_HEAD_START = timedelta(seconds=10)


def file_name(acknowledgment: Acknowledgment) -> str:
    suffix = f"-{acknowledgment.sequence}" if acknowledgment.sequence > 1 else ""
    return safe_name(f"confirmation-{acknowledgment.order.number}{suffix}.pdf")


def stored(acknowledgment_id: int) -> bytes | None:
    content = Confirmation.objects.filter(pk=acknowledgment_id).values_list("content", flat=True).first()
    return None if content is None else bytes(content)


def stored_or_quick(acknowledgment: Acknowledgment) -> bytes | None:
    """None while a long one is still with the worker."""
    if acknowledgment.order.line_count <= _QUICK_LINES:
        return make(acknowledgment.pk)
    content = stored(acknowledgment.pk)
    if content is None:
        pdf_engine.require_available()
    return content


def make(acknowledgment_id: int) -> bytes:
    """Safe to run twice: the first PDF to be stored is the one that everyone gets."""
    if content := stored(acknowledgment_id):
        return content
    waiting = Acknowledgment.objects.filter(pk=acknowledgment_id)
    waiting.update(pdf_due_at=timezone.now() + _RETRY_AFTER)
    acknowledgment = waiting.select_related(
        "order__partnership__buyer", "order__partnership__supplier", "document"
    ).get()
    with timezone.override(acknowledgment.order.partnership.zone):
        content = _render(_context(acknowledgment))
    confirmation, _ = Confirmation.objects.get_or_create(pk=acknowledgment_id, defaults={"content": content})
    waiting.update(pdf_due_at=None)
    return bytes(confirmation.content)


def overdue(most: int) -> list[int]:
    due = Acknowledgment.objects.filter(pdf_due_at__lt=timezone.now() - _HEAD_START)
    return list(due.order_by("pdf_due_at").values_list("pk", flat=True)[:most])


def _render(context: dict[str, Any]) -> bytes:
    def html(name: str) -> str:
        return render_to_string(f"acknowledgments/{name}.html", context)

    if not context["is_long"]:
        return pdf_engine.to_pdf(html("confirmation"))
    rows = entry_rows(context["entries"])
    return pdf_engine.to_long_pdf(html("confirmation"), html("confirmation_continued"), rows)


def _context(acknowledgment: Acknowledgment) -> dict[str, Any]:
    order, answer = acknowledgment.order, acknowledgment.answer()
    header = order.header_at(acknowledgment.revision)
    ordered = [row.value for row in order.lines_at(acknowledgment.revision)]
    lines = assess(header, ordered, answer)
    sent, sent_items = Supplement.of(answer).in_force(lines)
    entries = entries_of(lines, [line for line in ordered if line.cancelled], sent_items)
    is_priced = not lines or any(each.price is not None for each in lines)
    given = field_values(order.partnership.profile, answer.fields)
    supplier = order.partnership.supplier
    chosen = settings_of(supplier.pk)
    own_address = [supplier.name, *chosen.address.splitlines()] if chosen.address else None
    return {
        "logo": logo_url(chosen),
        "acknowledgment": acknowledgment,
        "order": order,
        "header": header,
        "answer": answer,
        "reason": REASONS.get(answer.reason, ""),
        "lines": lines,
        "is_long": len(ordered) > _QUICK_LINES,
        "entries": with_portal_changes(entries, header, order.asked_at(acknowledgment.revision)),
        "exceptions": sum(line.is_exception for line in lines),
        "ordered_total": total_of(ordered),
        "valuation": valuation(header, ordered),
        "has_confirmed_total": is_priced and all(map(is_valued, lines)),
        "parties": [
            ("Supplier", own_address or _address(header, VENDOR_ROLES, supplier.name)),
            ("Buyer", _address(header, ("BY", "BT"), order.partnership.buyer.name)),
            ("Ship to", _ship_to(header, ordered)),
        ],
        "terms": _buyers_terms(header),
        "supplier_terms": [*((label, [value]) for label, value in given), *supplier_facts(sent)],
    }


def _address(header: OrderHeader, roles: tuple[str, ...], name: str) -> list[str]:
    party = header.details.party(*roles)
    return [name, *(party.address if party else ())]


def _ship_to(header: OrderHeader, lines: list[OrderLine]) -> list[str]:
    party = header.details.ship_to
    has_others = any(line.details.ship_to not in (None, party) for line in lines if not line.cancelled)
    if party is None:
        return ["See each line"] if has_others else []
    return [*party_lines(party), *(["Except where a line has its own ship-to"] if has_others else [])]


def _buyers_terms(header: OrderHeader) -> list[Fact]:
    """What the head of the page and the notes do not already say."""
    details = header.details
    shown = (details.party(*VENDOR_ROLES), details.party("BY"), details.ship_to)
    rest = replace(details, parties=tuple(party for party in details.parties if party not in shown), notes=())
    order_type = "" if header.order_type in _ORDINARY_TYPES else header.order_type
    return header_facts(replace(header, day=None, order_type=order_type, currency="", marked_as="", details=rest))
