"""Every order that a person may see, with search and export."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from portal.buyers import downloads, totals
from portal.buyers.filters import OrderFilter
from portal.buyers.selectors import with_names
from portal.core.paging import window
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.access import actor_of

_COLUMNS = {
    "PO": "number",
    "Release": "release",
    "Buyer": "partnership__buyer__name",
    "Supplier": "partnership__supplier__name",
    "Status": "status",
    "Test": "is_test",
    "Received": "received_at",
    "Answer due": "respond_by",
    "First answered": "first_answered_at",
    "Ship to": "ship_to",
    "Lines": "line_count",
    "Currency": "currency",
    "Ordered value": "total",
    "Confirmed value": "confirmed_total",
}


@require_GET
def order_list(request: HttpRequest) -> HttpResponse:
    form = OrderFilter(request.GET, actor_of(request))
    if not form.is_valid():
        return render(request, "buyers/order_list.html", {"form": form}, status=400)
    is_current = not form.reads_figures or totals.catch_up_a_little()
    orders = form.orders()
    if downloads.wants_file(request):
        downloads.require_exportable(orders)
        return downloads.table_file(request, "orders", list(_COLUMNS), _rows(orders))
    shows_risk = form.cleaned_data["show"] == "at-risk"
    listed = with_names(orders.select_related("figures") if shows_risk else orders)
    # Counting the matches of a common word would cost twenty pages.
    page = window(listed, request, count=not form.cleaned_data["q"])
    context = {"form": form, "page": page, "shows_risk": shows_risk, "is_current": is_current}
    return render(request, "buyers/order_list.html", context)


def _rows(orders: QuerySet[Order]) -> Iterator[list[object]]:
    for row in orders.values(*_COLUMNS.values(), "has_total").iterator(2000):
        if not row.pop("has_total"):
            # A supplier may name prices where the order has none.
            row.update(total=None, confirmed_total=None if row["total"] else row["confirmed_total"] or None)
        row.update(status=Status(row["status"]).label, is_test="yes" if row["is_test"] else "no")
        yield list(row.values())
