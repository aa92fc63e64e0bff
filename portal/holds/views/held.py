"""The page that settles one held document."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from portal.core.errors import Refusal, Stale
from portal.core.subjects import order_id_in
from portal.exchange.arrivals import Status
from portal.exchange.models import InboundDocument
from portal.holds import corrections, resolving, ways
from portal.holds.differences import differences
from portal.holds.finding import Hold
from portal.holds.supplying import BadValue
from portal.holds.told import told_of_document
from portal.holds.views.forms import WayForm
from portal.orders.models import Order
from portal.partners.access import actor_of, admin_only


@require_http_methods(["GET", "POST"])
@admin_only
def held_page(request: HttpRequest, document_id: int) -> HttpResponse:
    document = get_object_or_404(InboundDocument.objects.select_related("file", "partnership"), pk=document_id)
    if document.status != Status.HELD:
        messages.info(request, "This document is no longer held.")
        return redirect("inbound", document.pk)
    hold = Hold.of_document(document)
    if hold.change:
        return redirect(hold.change)
    chosen = request.POST.get("choice")
    forms = [_form(way, request, is_chosen=way.name == chosen) for way in ways.ways_of(hold)]
    if request.method == "POST":
        form = next((each for each in forms if each.is_bound), None)
        if form is None:
            raise Stale("That is no longer a way out for this document. Reload its page.")
        if form.is_valid() and (response := _resolve(request, hold, form)):
            return response
    order = _order_of(hold, document)
    context = {
        "hold": hold,
        "document": document,
        "forms": forms,
        "told": told_of_document(document),
        "order": order,
        "comparison": differences(order, hold.second_order) if order and hold.second_order else None,
        "can_reopen": order is not None and not corrections.why_not_reopen(order),
    }
    return render(request, "holds/held.html", context)


def _form(way: ways.Way, request: HttpRequest, *, is_chosen: bool) -> WayForm:
    label = {ways.SUPPLIER: "Supplier", ways.REPLY: "Which reply"}.get(way.name, "Which order")
    return WayForm(way, request.POST if is_chosen else None, target_label=label)


def _resolve(request: HttpRequest, hold: Hold, form: WayForm) -> HttpResponse | None:
    """None if it was refused; the form then says why."""
    try:
        outcome = resolving.resolve(hold, form.resolution, by=actor_of(request))
    except Refusal as refusal:
        form.add_error(refusal.place if isinstance(refusal, BadValue) else None, refusal.reasons)
        return None
    if outcome.status == Status.HELD:
        messages.warning(request, "It was run again, and is still held.")
        return redirect("held", hold.id)
    messages.success(request, f"{hold.title}: {outcome.words[0].lower()}{outcome.words[1:]}")
    return redirect("attention")


def _order_of(hold: Hold, document: InboundDocument) -> Order | None:
    if hold.case and len(hold.case.orders) == 1:
        return hold.case.orders[0]
    return Order.objects.filter(pk=order_id_in(document.thread) or 0).first()
