"""A rep says which item a line means, or that a note is on every order, and can take either back."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from acknowledgments.drafting.subjects import Question
from portal.core.paging import window
from portal.core.typed_input import read_id
from portal.orders.facts import id_words
from portal.orders.models import Order
from portal.partners.access import actor_of
from portal.stock.access import visible_suppliers
from portal.stock.answering import running
from portal.stock.listing import editing, writing
from portal.stock.matching import Catalog, items_by_key
from portal.stock.models import Match, StandingNote
from portal.stock.views.suppliers import frame, supplier_of

_SHOWN = 20


def _order(request: HttpRequest, order_id: int) -> Order:
    actor = actor_of(request)
    orders = Order.objects.visible_to(actor).filter(partnership__supplier__in=visible_suppliers(actor))
    order = get_object_or_404(orders, pk=order_id)
    actor.require_supplier(order.partnership)
    return order


@require_http_methods(["GET", "POST"])
def standing_notes(request: HttpRequest, order_id: int) -> HttpResponse:
    order = _order(request, order_id)
    if request.method == "POST":
        editing.pass_notes(order, request.POST.getlist("note"), by=actor_of(request))
        running.run_for(order)
        messages.success(request, "Saved. A note with other words will still wait for you.")
        return redirect("answer", order.pk)
    return render(request, "stock/notes.html", {"order": order, "notes": list(editing.notes_of(order).items())[:100]})


@require_http_methods(["GET", "POST"])
def match_line(request: HttpRequest, order_id: int, key: int) -> HttpResponse:
    order, actor = _order(request, order_id), actor_of(request)
    supplier = order.partnership.supplier
    line = Question(order).line(key)
    if line is None:
        raise Http404
    back = reverse("answer", args=[order.pk])
    if request.method == "POST":
        item = editing.match(order, line, request.POST.get("item", ""), by=actor)
        running.run_for(order)
        messages.success(request, f"Line {line.label} is your {item}, on this and later orders of this buyer.")
        return redirect(back)
    context = frame(request, supplier)
    text = request.GET.get("q", "")
    item_list = context["item_list"]
    likely = Catalog(item_list, [line]).candidates(order.partnership.buyer_id, line) if item_list and not text else []
    items = likely or (writing.search(supplier, text)[:_SHOWN] if text else writing.resembling(supplier, line))
    context |= {"order": order, "line": line, "ids": id_words(line.ids), "items": items, "back": back}
    return render(request, "stock/match.html", context)


@require_http_methods(["GET", "POST"])
def remembered(request: HttpRequest, supplier_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id, to_change=request.method == "POST")
    matches = Match.objects.filter(item_list=supplier.pk)
    notes = StandingNote.objects.filter(item_list=supplier.pk)
    if request.method == "POST":
        note = notes.filter(pk=read_id(request.POST.get("note", "")) or 0).first()
        chosen = note or get_object_or_404(matches, pk=read_id(request.POST.get("match", "")))
        editing.forget(supplier, chosen, by=actor_of(request))
        messages.success(request, "It is forgotten.")
        return redirect(request.path)
    context = frame(request, supplier)
    page = window(matches.select_related("buyer").order_by("-pk"), request)
    items = items_by_key(context["item_list"], {each.item_key for each in page}) if context["item_list"] else {}
    context["notes"] = notes.select_related("buyer").order_by("buyer__name", "pk")
    context |= {"page": page, "rows": [(each, items.get(each.item_key)) for each in page]}
    return render(request, "stock/matches.html", context)
