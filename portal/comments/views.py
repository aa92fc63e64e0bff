from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from portal.comments import nudges, posting
from portal.core.errors import Forbidden, Refusal
from portal.core.formats import counted
from portal.core.typed_input import read_id
from portal.orders.models import Order
from portal.partners.access import actor_of


@require_POST
def comment(request: HttpRequest, order_id: int) -> HttpResponse:
    actor = actor_of(request)
    order = get_object_or_404(Order.objects.visible_to(actor), pk=order_id)
    line = request.POST.get("line", "")
    line_key = read_id(line, most_digits=9)  # a 32-bit column
    if line and line_key is None:
        raise Refusal(f"{order} has no such line. Choose one from the list.")
    posting.add_comment(order, request.POST.get("text", ""), line_key=line_key, by=actor)
    place = urlencode({name: request.GET[name] for name in ("page", "show") if name in request.GET})
    return redirect(f"{order.get_absolute_url()}{'?' if place else ''}{place}#comments")


@require_POST
def nudge(request: HttpRequest, order_id: int) -> HttpResponse:
    actor = actor_of(request)
    order = get_object_or_404(Order.objects.visible_to(actor), pk=order_id)
    nudges.nudge(order, request.POST.get("note", ""), by=actor)
    messages.success(request, f"{order.partnership.supplier} has been nudged about {order}.")
    return redirect("buyer-home" if request.POST.get("back") == "home" else order)


@require_POST
def nudge_overdue(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if not actor.buyers & actor.acts_for:
        raise Forbidden("Only a buyer can nudge suppliers.")
    if count := nudges.nudge_overdue(by=actor):
        more = " Nudge again for any that remain." if count == nudges.MOST_AT_ONCE else ""
        messages.success(request, f"Suppliers have been nudged about {counted(count, 'overdue order')}.{more}")
    else:
        messages.info(request, f"Every overdue order was already nudged in the last {nudges.PAUSE_HOURS} hours.")
    return redirect("buyer-home")
