"""Pick lists and line exports: of the orders that were ticked, or of all that changed since the last export."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from portal.core.downloads import download
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.typed_input import read_id
from portal.order_exports import files, pick_lists, since_last
from portal.order_exports.models import Export
from portal.orders.models import Order
from portal.partners.access import actor_of
from portal.partners.models import Organisation

_RECENT = 10


@require_GET
def export_selected(request: HttpRequest) -> HttpResponse:
    ids = {read_id(text) or 0 for text in request.GET.getlist("order")}
    if not ids:
        raise Refusal("Tick at least one order.")
    orders = list(Order.objects.visible_to(actor_of(request)).filter(pk__in=ids).order_by("pk"))
    if len(orders) < len(ids):
        raise Http404
    files.require_quick(request.GET.get("format", ""), orders)
    if len(orders) == 1:
        return _respond(request, orders, f"order-{orders[0].number}", alone=True)
    return _respond(request, orders, f"orders-{timezone.localdate()}")


@require_http_methods(["GET", "POST"])
def changed_orders(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    organisations = Organisation.objects.filter(pk__in=actor.buyers | actor.suppliers)
    if request.method == "POST":
        organisation = get_object_or_404(organisations, pk=read_id(request.POST.get("organisation", "")) or 0)
        if export := since_last.make_export(organisation, by=actor):
            messages.success(request, f"The export of {counted(len(export.order_ids), 'order')} is ready below.")
        else:
            messages.info(request, "No order has changed since the last export.")
        return redirect("order-exports")
    sections = [(each, since_last.count_waiting(each), since_last.exports_of(each)[:_RECENT]) for each in organisations]
    return render(request, "order_exports/changed.html", {"sections": sections})


@require_GET
def export_file(request: HttpRequest, export_id: int) -> HttpResponse:
    actor = actor_of(request)
    export = get_object_or_404(Export.objects.filter(organisation__in=actor.buyers | actor.suppliers), pk=export_id)
    orders = since_last.orders_in(export)
    if request.GET.get("format") == "pdf":
        files.require_quick("pdf", orders)
    return _respond(request, orders, f"orders-export-{export.pk}")


def _respond(request: HttpRequest, orders: Sequence[Order], name: str, *, alone: bool = False) -> HttpResponse:
    """With no format, the pick lists as a page to print."""
    kind = request.GET.get("format", "")
    by = actor_of(request)
    if not kind:
        context = {
            "lists": [pick_lists.pick_list(order, by=by) for order in orders],
            "now": timezone.now(),
            "on_screen": True,
            "offers_pdf": files.is_quick_as_pdf(orders),
        }
        return render(request, "order_exports/pick_lists.html", context)
    if kind not in files.CONTENT_TYPES:
        raise Http404
    content = files.write_order(kind, orders[0], by=by) if alone else files.write_orders(kind, orders, by=by)
    return download(content, f"{name}.{kind}", files.CONTENT_TYPES[kind])
