"""The page on which an admin voids, moves or reopens an order."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from portal.core.errors import Refusal, Stale
from portal.holds import corrections, ways
from portal.holds.told import told_of_order
from portal.holds.views.forms import WayForm
from portal.holds.ways import Way
from portal.orders.models import Order
from portal.partners.access import actor_of, admin_only

_REOPEN = (
    "For an order that was rejected by mistake. The supplier answers it anew, and that answer goes out as a revision. "
    "Ask the buyer first: their system may have closed the order."
)
_MOVE = (
    "It becomes void here. The other supplier gets the buyer's order and the changes that the buyer's system sent, "
    "but no answer, comment or change made in Ackline. Later documents for it follow. Tell the buyer yourself."
)
_VOID = (
    "For an order that should never have come. It is closed for good, leaves the reports, and a reply that has not "
    "been delivered is withheld. Nothing is sent, so tell the buyer yourself."
)


@require_http_methods(["GET", "POST"])
@admin_only
def correct_page(request: HttpRequest, order_id: int) -> HttpResponse:
    order = get_object_or_404(Order.objects.visible_to(actor_of(request)), pk=order_id)
    suppliers = ways.supplier_targets(corrections.other_suppliers(order))
    offers = [
        (Way("reopen", "Reopen the order", _REOPEN, needs_reason=True), corrections.why_not_reopen(order)),
        (
            Way("move", "Move it to another supplier", _MOVE, suppliers, needs_reason=True),
            corrections.why_not_move(order),
        ),
        (Way("void", "Void the order", _VOID, needs_reason=True), corrections.why_not_void(order)),
    ]
    chosen = request.POST.get("choice")
    forms = [
        WayForm(way, request.POST if way.name == chosen else None, target_label="Supplier")
        for way, why_not in offers
        if not why_not
    ]
    if request.method == "POST":
        form = next((each for each in forms if each.is_bound), None)
        if form is None:
            raise Stale(f"That can no longer be done to {order}. Reload the page.")
        try:
            if form.is_valid():
                return _correct(request, order, form)
        except Refusal as refusal:
            form.add_error(None, refusal.reasons)
    context = {
        "order": order,
        "forms": forms,
        "closed": [(way, why_not) for way, why_not in offers if why_not],
        "told": list(told_of_order(order)),
    }
    return render(request, "holds/correct.html", context)


def _correct(request: HttpRequest, order: Order, form: WayForm) -> HttpResponse:
    resolution = form.resolution
    by = actor_of(request)
    if resolution.choice == "move":
        partnership = corrections.supplier_by_id(order, resolution.to)
        moved = corrections.move(order, partnership, resolution.reason, by=by)
        messages.success(request, f"{order} has been moved to {partnership.supplier}.")
        return redirect(moved or "attention")
    if resolution.choice == "void":
        corrections.void(order, resolution.reason, by=by)
        messages.success(request, f"{order} is void.")
    else:
        corrections.reopen(order, resolution.reason, by=by)
        messages.success(request, f"{order} is open again, and waits for the supplier's answer.")
    return redirect(order)
