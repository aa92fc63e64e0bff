"""The rep's home: what needs an answer, soonest deadline first."""

from django.db.models import Count, OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_GET

from acknowledgments.models import Draft
from portal.core.errors import Forbidden
from portal.core.paging import window
from portal.core.typed_input import read_id
from portal.orders import lifecycle
from portal.orders.lookup import search
from portal.orders.models import Order
from portal.partners.access import actor_of
from portal.partners.models import Organisation

# Twice that of a search or any other list, so that a hundred orders can be accepted at once.
_PAGE_SIZE = 100


@require_GET
def rep_home(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if not actor.suppliers:
        raise Forbidden("This page is for suppliers' reps.")
    waiting = Order.objects.visible_to(actor).filter(
        partnership__supplier__in=actor.suppliers, status__in=lifecycle.SUPPLIERS_TURN
    )
    views = {"overdue": Q(respond_by__lt=timezone.now()), "changes": Q(status__in=lifecycle.PENDING)}
    counts = waiting.aggregate(all=Count("pk"), **{name: Count("pk", filter=view) for name, view in views.items()})
    text = request.GET.get("q", "")
    orders = search(waiting.filter(views.get(request.GET.get("show", ""), Q())), text)
    buyer_id = read_id(request.GET.get("buyer", ""))
    if buyer_id is not None:
        orders = orders.filter(partnership__buyer=buyer_id)
    drafted = Draft.objects.filter(order=OuterRef("pk"), subject="", closed_at=None).values("answered_count")
    listed = orders.annotate(drafted=Subquery(drafted)).defer("envelope").order_by("respond_by", "pk")
    context = {
        "page": window(listed, request, count=False) if text else window(listed, request, size=_PAGE_SIZE),
        "counts": counts,
        "can_answer": bool(actor.suppliers & actor.acts_for),
        "buyers": Organisation.objects.filter(as_buyer__supplier__in=actor.suppliers).distinct(),
    }
    return render(request, "reps/home.html", context)
