"""The order page: requested beside promised, with every document and decision."""

from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from acknowledgments.assessment import AnsweredLine
from acknowledgments.givens import field_values
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.order_gaps import gaps_of
from acknowledgments.reasons import REASONS
from acknowledgments.values import Answer
from portal.exchange.models import OutboundDocument
from portal.orders import lifecycle, updates
from portal.orders.facts import Fact, LineFacts, header_facts, id_words, line_facts
from portal.orders.incoming.documents import received_for
from portal.orders.models import Order
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderLine
from portal.partners.access import actor_of
from portal.partners.models import AuditEvent

_PAGE_SIZE = 100


@dataclass(frozen=True, slots=True)
class LineView:
    line: OrderLine
    ids: str
    request: Request
    facts: list[Fact]
    answered: AnsweredLine | None
    shown: LineFacts | None = None


def _line_view(order: Order, line: OrderLine, answer: Answer) -> LineView:
    promised = None if line.cancelled else answer.lines.get(line.key)
    answered = AnsweredLine.of(order.header, line, promised) if promised else None
    shown = line_facts(line)
    return LineView(line, id_words(line.ids), request_for(order.header, line), shown.folded, answered, shown)


def _exception_keys(acknowledgment: Acknowledgment | None) -> set[int]:
    return (
        set(acknowledgment.promises.filter(is_exception=True).values_list("key", flat=True))
        if acknowledgment
        else set()
    )


@require_GET
def order_page(request: HttpRequest, order_id: int) -> HttpResponse:
    actor = actor_of(request)
    order = get_object_or_404(Order.objects.visible_to(actor), pk=order_id)
    acknowledgment = current_acknowledgment(order)
    standing = order.standing
    exceptions = _exception_keys(acknowledgment)
    rows = order.lines_at()
    page = Paginator(rows.filter(key__in=exceptions) if request.GET.get("show") else rows, _PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    answer = acknowledgment.answer([row.key for row in page]) if acknowledgment else Answer()
    context = {
        "order": order,
        "page": page,
        "lines": [_line_view(order, row.value, answer) for row in page],
        "exception_count": len(exceptions),
        "acknowledgment": acknowledgment,
        "answer": answer,
        "field_values": field_values(order.partnership.profile, answer.fields),
        "reason": REASONS.get(answer.reason, ""),
        "facts": header_facts(order.header),
        "gaps": gaps_of(order) if order.respond_by and (actor.is_admin or actor.can_answer(order.partnership)) else [],
        "turn": lifecycle.whose_turn(standing),
        "why_not": {move.value: lifecycle.why_not(move, standing) for move in lifecycle.Move},
        "is_rep": actor.can_answer(order.partnership),
        "is_buyer": actor.can_decide(order.partnership),
        "events": AuditEvent.objects.filter(subject=order.thread).order_by("-at", "-id"),
        "received": received_for(order),
        "sent": OutboundDocument.objects.filter(thread=order.thread).defer("content").order_by("id"),
        "changes": order.changes.defer("asked", "result"),
        "answers": order.acknowledgments.defer("header").order_by("sequence"),
    }
    return render(request, "orders/order.html", context)


@require_POST
def received(request: HttpRequest, order_id: int) -> HttpResponse:
    order = get_object_or_404(Order.objects.visible_to(actor_of(request)), pk=order_id)
    updates.mark_received(order, by=actor_of(request))
    messages.success(request, f"{order} is marked as received.")
    return redirect(order)
