"""The pages for deciding in bulk: the list, a summary to confirm, and the decision."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal.buyers import deciding
from portal.buyers.scope import Scope
from portal.buyers.selectors import with_names
from portal.core.errors import Forbidden, Refusal
from portal.core.formats import counted
from portal.core.paging import PAGE_SIZE, window
from portal.core.typed_input import read_id
from portal.orders.models import Order


@require_GET
def exception_list(request: HttpRequest) -> HttpResponse:
    scope = Scope.of(request)
    context = {
        "scope": scope,
        "is_current": scope.is_current,
        "page": window(deciding.orders_to_decide(scope), request),
        "export_url": scope.orders_url(show="to-decide"),
    }
    return render(request, "buyers/exceptions.html", context)


@require_POST
def decide_selected(request: HttpRequest) -> HttpResponse:
    scope = Scope.of(request)
    if not scope.can_act:
        raise Forbidden("Your role lets you read orders, but not decide on them.")
    back = "buyer-home" if request.POST.get("back") == "buyer-home" else "exceptions"
    picks = _picks(request.POST.getlist("order"))
    if len(picks) > PAGE_SIZE:
        raise Refusal(f"At most {PAGE_SIZE} orders can be decided at once. Select fewer.")
    selected = Order.objects.filter(pk__in=picks, partnership__in=scope.partnerships()).select_related("figures")
    orders = list(with_names(selected).order_by("received_at", "pk"))
    decision = request.POST.get("decision")
    if not orders or decision not in ("accept", "reject"):
        messages.warning(request, "Tick the orders to decide, then choose Accept or Reject.")
        return redirect(back)
    if "confirmed" not in request.POST:
        return render(request, "buyers/confirm_decision.html", {"orders": orders, "decision": decision, "back": back})
    seen = {order: picks[order.pk] for order in orders}
    outcome = deciding.decide_many(seen, accept=decision == "accept", by=scope.actor)
    if outcome.decided:
        messages.success(request, f"You {decision}ed the exceptions on {counted(len(outcome.decided), 'order')}.")
    if outcome.set_aside:
        reasons = (f"{order} was not decided. {reason}" for order, reason in outcome.set_aside)
        messages.warning(request, "\n".join(reasons))
    return redirect(back)


def _picks(ticked: list[str]) -> dict[int, int]:
    """A tick such as "12:40" has an order's id, and that of the answer which was shown."""
    picks = {}
    for text in ticked:
        order, _, answer = text.partition(":")
        order_id, answer_id = read_id(order), read_id(answer)
        if order_id is not None and answer_id is not None:
            picks[order_id] = answer_id
    return picks
