"""The list, its download, and the page of one item."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from portal.core import tables
from portal.core.downloads import download
from portal.core.errors import Forbidden, Refusal
from portal.core.paging import window
from portal.partners.access import actor_of
from portal.stock.access import visible_suppliers
from portal.stock.listing import editing, writing
from portal.stock.models import Item, Reservation
from portal.stock.views.forms import ItemForm
from portal.stock.views.suppliers import frame, supplier_of

_MOST_HOLDERS = 20


@require_GET
def home(request: HttpRequest) -> HttpResponse:
    supplier = visible_suppliers(actor_of(request)).first()
    if supplier is None:
        raise Forbidden("An item list is seen only by its supplier's own people.")
    return redirect("stock-list", supplier.pk)


@require_GET
def item_list(request: HttpRequest, supplier_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id)
    page = window(writing.search(supplier, request.GET.get("q", "")), request)
    return render(request, "stock/list.html", {**frame(request, supplier), "page": page})


@require_GET
def list_file(request: HttpRequest, supplier_id: int) -> HttpResponse:
    rows = writing.list_rows(supplier_of(request, supplier_id))
    kind = "xlsx" if request.GET.get("format") == "xlsx" else "csv"
    content = tables.write_xlsx(rows, "Items") if kind == "xlsx" else tables.write_csv(rows)
    return download(content, f"items.{kind}", tables.CONTENT_TYPES[kind])


@require_http_methods(["GET", "POST"])
def edit(request: HttpRequest, supplier_id: int, item_id: int | None = None) -> HttpResponse:
    supplier, by = supplier_of(request, supplier_id, to_change=True), actor_of(request)
    item = None if item_id is None else get_object_or_404(Item, item_list=supplier.pk, pk=item_id)
    if item and "remove" in request.POST:
        editing.remove_item(supplier, item, by=by)
        messages.success(request, f"{item} is removed from the list.")
        return redirect("stock-list", supplier.pk)
    start = {name: request.GET[name] for name in ("number", "description", "unit") if name in request.GET}
    form = ItemForm(request.POST if request.method == "POST" else None, supplier, item, start)
    if form.is_valid():
        try:
            saved = editing.save_item(supplier, form.entry(), old=item, recount=form.is_recount, by=by)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"{saved} is saved.")
            return redirect("stock-list", supplier.pk)
    held = Reservation.objects.filter(item_list=supplier.pk, item_key=item.key if item else "").exclude(taken=0)
    holders = held.select_related("order__partnership__buyer").order_by("-order")[:_MOST_HOLDERS]
    context = {
        "form": form,
        "item": item,
        "holders": [(row.order, item.in_units(row.taken)) for row in holders if item],
    }
    return render(request, "stock/item.html", frame(request, supplier) | context)
