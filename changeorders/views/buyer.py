"""The pages on which a buyer decides on exceptions, changes an order or cancels it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from acknowledgments.drafting.row_input import posted_text
from acknowledgments.store_shares import ordered_by_store
from changeorders import decisions, queue, raising, withdrawing
from changeorders.models import Change
from changeorders.previews import preview_change
from changeorders.raising import Wish
from changeorders.views.change import visible_change, visible_order
from changeorders.views.forms import DatesForm, DecisionForm, LineChangeForm, NewLineForm, NoteForm
from portal.core import reviews
from portal.core.errors import Forbidden, Refusal
from portal.orders import lifecycle
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.orders.values import OrderLine
from portal.partners.access import actor_of

# A request may have a thousand fields, of which a few are not a line's.
_MOST_FIELDS = 950
_FIELDS_A_LINE = 5
_MOST_LINES = 150
_PAGE_SIZE = 50
_FOR_ALL = {"accept": decisions.Decision("accept"), "reject": decisions.Decision("reject")}
_VERDICTS = {
    "accept": ("Accept", "good"),
    "reject": ("Reject: as ordered", "warn"),
    "modify": ("Modify", "other"),
    "cancel": ("Cancel the line", "bad"),
}


def _buyers_order(request: HttpRequest, order_id: int) -> Order:
    order = visible_order(request, order_id)
    actor_of(request).require_buyer(order.partnership)
    return order


def _unavailable(request: HttpRequest, order: Order, move: lifecycle.Move) -> HttpResponse | None:
    if reason := lifecycle.why_not(move, order.standing):
        messages.info(request, reason)
        return redirect(order)
    return None


def _about(order: Order, lines: Sequence[OrderLine]) -> Iterator[dict[str, Any]]:
    """What each line's form is told of its line. Stores get fields for as long as the page has room."""
    room = _MOST_FIELDS - _FIELDS_A_LINE * len(lines)
    for line in lines:
        about = {"prefix": str(line.key), "name": f"Line {line.label}", "unit": line.unit, "currency": order.currency}
        stores = ordered_by_store(line)
        if 1 < len(stores) <= room:
            room -= len(stores)
            yield about | {"stores": stores}
        else:
            yield about


def _errors(forms: Sequence[Form], refusal: str) -> dict[str, Any]:
    return {"forms": forms, "refusal": refusal, "has_errors": any(form.errors for form in forms)}


def _review_or_send(request: HttpRequest, order: Order, send: Callable[[], Change], **shown: Any) -> HttpResponse:
    if reviews.wants_review(request):
        context = {"order": order, "preview": preview_change(order, send), "carried": reviews.carried(request)}
        return render(request, "changeorders/review_change.html", context | shown)
    change, supplier = send(), order.partnership.supplier
    if change.status != Change.Status.ACCEPTED:
        told = f"is with {supplier}"
    elif change.answered_by:
        told = f"is confirmed by {supplier}"
    else:
        told = "is applied, as the order has no answer yet"
    messages.success(request, f"Your {shown['noun']} {told}.")
    return redirect(change)


@require_http_methods(["GET", "POST"])
def decide(request: HttpRequest, order_id: int) -> HttpResponse:
    order, by = _buyers_order(request, order_id), actor_of(request)
    if response := _unavailable(request, order, lifecycle.Move.DECIDE):
        return response
    exceptions, verb = decisions.exceptions_of(order), request.POST.get("do", "")
    # "accept" and "reject" are for the lines that have no decision of their own.
    otherwise = verb if verb in _FOR_ALL else ""
    data = request.POST if otherwise or verb == "lines" else None
    shown = exceptions[:_MOST_LINES]
    abouts = _about(order, [each.line for each in shown])
    rows = [(each, DecisionForm(data, **about, otherwise=otherwise)) for each, about in zip(shown, abouts, strict=True)]
    rest, note, refusal = exceptions[_MOST_LINES:], NoteForm(data), ""
    forms = [*(form for _, form in rows), note]
    if all(form.is_valid() for form in forms) and not reviews.wants_form(request):
        chosen = {each.line.key: form.decision for each, form in rows}
        if for_rest := _FOR_ALL.get(request.POST.get("rest") or otherwise):
            chosen |= {each.line.key: for_rest for each in rest}
        text = note.cleaned_data["note"]
        send = partial(decisions.decide, order, chosen, note=text, seen=request.POST.get("seen", ""), by=by)
        decided = [(each, *_VERDICTS[chosen[each.line.key].verdict]) for each in exceptions if each.line.key in chosen]
        try:
            return _review_or_send(request, order, send, noun="decision", note=text, decided=decided)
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
    only = request.GET.get("line", "")
    found = [line for line in state.open_lines if line.matches(text) and only in ("", str(line.key))]
    page = Paginator(found, _PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [
        (line, request_for(state.header, line), LineChangeForm(data, **about))
        for line, about in zip(page, _about(order, list(page)), strict=True)
    ]
    dates, note, refusal = DatesForm(data), NoteForm(data), ""
    added = NewLineForm(data, prefix="new", currency=order.currency)
    forms = [dates, *(form for _, _, form in rows), added, note]
    if all(form.is_valid() for form in forms) and not reviews.wants_form(request):
        try:
            lines = [raising.edit_line(line, form.wish) for line, _, form in rows if form.wish != Wish()]
            lines += added.requests(line.line_id for line in state.lines.values())
            seen, text = request.POST.get("seen", ""), note.cleaned_data["note"]
            send = partial(raising.raise_change, order, lines, dates.wish, text, seen=seen, by=actor_of(request))
            return _review_or_send(request, order, send, noun="change", note=text)
        except Refusal as error:
            refusal = str(error)
    context = {"order": order, "page": page, "rows": rows, "dates": dates, "added": added, "note": note}
    context |= {**_errors(forms, refusal), "asked": request_for(state.header), "seen": raising.mark_of(order)}
    return render(request, "changeorders/raise.html", context)


@require_POST
def raise_cancel(request: HttpRequest, order_id: int) -> HttpResponse:
    order = _buyers_order(request, order_id)
    note = posted_text(request.POST, "note")
    send = partial(raising.raise_cancel, order, note, by=actor_of(request))
    return _review_or_send(request, order, send, noun="cancellation", note=note)


@require_POST
def withdraw(request: HttpRequest, change_id: int) -> HttpResponse:
    change = visible_change(request, change_id)
    try:
        withdrawing.withdraw_change(change, by=actor_of(request))
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(change)
    messages.success(request, "It is withdrawn, and the order stands as it was.")
    return redirect(change.order)
