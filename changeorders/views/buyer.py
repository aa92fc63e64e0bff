"""The pages on which a buyer decides on exceptions, changes an order or cancels it."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from acknowledgments.drafting.row_input import posted_text
from changeorders import decisions, queue, raising
from changeorders.models import Change
from changeorders.raising import Wish
from changeorders.views.change import visible_order
from changeorders.views.forms import DatesForm, DecisionForm, LineChangeForm, NewLineForm, NoteForm
from portal.core.errors import Refusal
from portal.orders import lifecycle
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.partners.access import actor_of

# Each line has five fields, and a request may have a thousand.
_MOST_LINES = 150
_PAGE_SIZE = 50


def _buyers_order(request: HttpRequest, order_id: int) -> Order:
    order = visible_order(request, order_id)
    actor_of(request).require_buyer(order.partnership)
    return order


def _unavailable(request: HttpRequest, order: Order, move: lifecycle.Move) -> HttpResponse | None:
    if reason := lifecycle.why_not(move, order.standing):
        messages.info(request, reason)
        return redirect(order)
    return None


def _errors(forms: Sequence[Form], refusal: str) -> dict[str, Any]:
    return {"forms": forms, "refusal": refusal, "has_errors": any(form.errors for form in forms)}


def _raised(request: HttpRequest, change: Change) -> HttpResponse:
    told = (
        "is applied, as the order has no answer yet"
        if change.status == Change.Status.ACCEPTED
        else f"is with {change.order.partnership.supplier}"
    )
    messages.success(request, f"{change.title} {told}.")
    return redirect(change)


@require_http_methods(["GET", "POST"])
def decide(request: HttpRequest, order_id: int) -> HttpResponse:
    order, by = _buyers_order(request, order_id), actor_of(request)
    if response := _unavailable(request, order, lifecycle.Move.DECIDE):
        return response
    exceptions, verb = decisions.exceptions_of(order), request.POST.get("do")
    data = request.POST if verb == "lines" else None
    rows = [
        (each, DecisionForm(data, prefix=str(each.line.key), name=f"Line {each.line.label}"))
        for each in exceptions[:_MOST_LINES]
    ]
    rest, note, refusal = exceptions[_MOST_LINES:], NoteForm(data), ""
    forms = [*(form for _, form in rows), note]
    try:
        if verb in ("accept", "reject"):
            return _raised(
                request, decisions.decide_all(order, accept=verb == "accept", seen=request.POST.get("seen", ""), by=by)
            )
        if all(form.is_valid() for form in forms):
            chosen = {each.line.key: form.decision for each, form in rows}
            if (verdict := request.POST.get("rest")) in ("accept", "reject"):
                chosen |= {
                    each.line.key: decisions.Decision("accept" if verdict == "accept" else "reject") for each in rest
                }
            seen = request.POST.get("seen", "")
            return _raised(request, decisions.decide(order, chosen, note=note.cleaned_data["note"], seen=seen, by=by))
    except Refusal as error:
        refusal = str(error)
    context = {"order": order, "rows": rows, "rest": rest, "note": note, **_errors(forms, refusal)}
    return render(request, "changeorders/decide.html", {**context, "seen": raising.mark_of(order)})


@require_http_methods(["GET", "POST"])
def raise_change(request: HttpRequest, order_id: int) -> HttpResponse:
    order, data = _buyers_order(request, order_id), request.POST or None
    if response := _unavailable(request, order, lifecycle.Move.CHANGE):
        return response
    state, text = queue.projected_state(order), request.GET.get("q", "")
    page = Paginator([line for line in state.open_lines if line.matches(text)], _PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    rows = [
        (line, request_for(state.header, line), LineChangeForm(data, prefix=str(line.key), name=f"Line {line.label}"))
        for line in page
    ]
    dates, added, note, refusal = DatesForm(data), NewLineForm(data, prefix="new"), NoteForm(data), ""
    forms = [dates, *(form for _, _, form in rows), added, note]
    if all(form.is_valid() for form in forms):
        try:
            lines = [raising.edit_line(line, form.wish) for line, _, form in rows if form.wish != Wish()]
            lines += added.requests(line.line_id for line in state.lines.values())
            seen, by = request.POST.get("seen", ""), actor_of(request)
            return _raised(
                request, raising.raise_change(order, lines, dates.wish, note.cleaned_data["note"], seen=seen, by=by)
            )
        except Refusal as error:
            refusal = str(error)
    context = {"order": order, "page": page, "rows": rows, "dates": dates, "added": added, "note": note}
    context |= {**_errors(forms, refusal), "asked": request_for(state.header), "seen": raising.mark_of(order)}
    return render(request, "changeorders/raise.html", context)


@require_POST
def raise_cancel(request: HttpRequest, order_id: int) -> HttpResponse:
    order = _buyers_order(request, order_id)
    return _raised(request, raising.raise_cancel(order, posted_text(request.POST, "note"), by=actor_of(request)))
