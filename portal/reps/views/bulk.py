"""The summary before many orders are accepted, and the acceptance."""

from collections import defaultdict
from decimal import Decimal
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.orders.lifecycle import SUPPLIERS_TURN
from portal.reps import batch_values, bulk, selectors


@require_GET
def summary(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    orders = selectors.selected(actor, request.GET.getlist("order"))
    if not orders:
        messages.info(request, "Tick the orders that you want to accept.")
        return redirect("rep-home")
    try:
        given = {order.pk: batch_values.given_for(order, request.GET) for order in orders}
    except Refusal as refusal:
        given = {}
        messages.error(request, str(refusal))
    proposals = bulk.propose_all(orders, by=actor, given=given)
    ready = [each for each in proposals if not each.reasons]
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for each in ready:
        if each.order.has_total:
            totals[each.order.currency] += each.confirmed
    context = {
        "orders": orders,
        "questions": batch_values.questions_for(orders, request.GET),
        "carried": batch_values.carried(request.GET) if given else [],
        "ready": ready,
        "aside": [each for each in proposals if each.reasons],
        "totals": sorted(totals.items()),
        "line_count": sum(len(each.lines) for each in ready),
        "buyer_count": len({each.order.partnership.buyer_id for each in ready}),
    }
    return render(request, "reps/bulk.html", context)


@require_POST
def send(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    ticks = [text.partition(":") for text in request.POST.getlist("accept")]
    seals = {order_id: seal for order_id, _, seal in ticks}
    sent = 0
    changed = []
    # Each order has its own transaction, so that one which has changed does not hold the others back.
    for order in selectors.selected(actor, seals):
        try:
            bulk.accept(
                order, seals.get(str(order.pk), ""), by=actor, given=batch_values.given_for(order, request.POST)
            )
            sent += 1
        except Refusal:
            changed.append(order)
    if sent:
        messages.success(request, f"{counted(sent, 'order')} answered.")
    waiting = selectors.answerable(actor).filter(pk__in=[order.pk for order in changed], status__in=SUPPLIERS_TURN)
    again = list(waiting.values_list("pk", flat=True))
    if gone := len(changed) - len(again):
        messages.info(request, f"{counted(gone, 'order')} had been answered already. Nothing was sent twice.")
    if again:
        messages.warning(request, f"Not sent: {counted(len(again), 'order')} changed after the summary was shown.")
        query = urlencode({"order": again, **dict(batch_values.carried(request.POST))}, doseq=True)
        return redirect(f"{reverse('bulk-summary')}?{query}")
    return redirect("rep-home")
