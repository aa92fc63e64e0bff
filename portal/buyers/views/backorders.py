"""What is backordered on open orders, by the date it is promised for."""

from collections.abc import Iterator
from datetime import date, timedelta

from django import forms
from django.db.models import Count, F, Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_GET

from acknowledgments.models import Promise
from acknowledgments.reasons import REASONS
from portal.buyers import downloads
from portal.buyers.filters import choice_field, organisation_choices, search_field
from portal.buyers.models import Backorder
from portal.buyers.scope import Scope
from portal.buyers.selectors import with_names
from portal.core.paging import window
from portal.orders.facts import with_variant
from portal.orders.models import Order

_SPANS = {
    "past": "Date has passed",
    "week": "Within 7 days",
    "month": "In 8 to 30 days",
    "later": "Later",
    "undated": "No date",
}
_HEADER = (
    *("Promised for", "Ship date", "Delivery date", "Days late", "Supplier", "PO", "Release", "Line", "Item"),
    *("Description", "Backordered", "Ordered", "Unit", "Value", "Currency", "Reason", "Agreed"),
)


class BackorderFilter(forms.Form):
    q = search_field()
    supplier = choice_field("Supplier")
    when = choice_field("Promised for", [("", "Any date"), *_SPANS.items()])

    def __init__(self, data: QueryDict, scope: Scope) -> None:
        super().__init__(data)
        named = ((supplier.pk, supplier.name) for supplier in scope.suppliers.values())
        self.fields["supplier"] = choice_field("Supplier", organisation_choices("Any supplier", named))


@require_GET
def backorders(request: HttpRequest) -> HttpResponse:
    scope = Scope.of(request)
    today = timezone.localdate()
    form = BackorderFilter(request.GET, scope)
    if not form.is_valid():
        return render(request, "buyers/backorders.html", {"form": form}, status=400)
    text, supplier, when = (form.cleaned_data[name] for name in ("q", "supplier", "when"))
    found = Backorder.objects.filter(partnership__in=scope.partnerships(int(supplier) if supplier else None))
    if text:
        in_line = Q(promise__line__ids__icontains=text) | Q(promise__line__description__icontains=text)
        found = found.filter(in_line | Q(order__number__icontains=text))
    spans = _spans(today)
    listed = found.filter(spans.get(when, Q())).order_by(F("promised").asc(nulls_last=True), "pk")
    listed = listed.prefetch_related(
        Prefetch("promise", Promise.objects.select_related("line")), Prefetch("order", with_names(Order.objects.all()))
    )
    if downloads.wants_file(request):
        downloads.require_exportable(listed)
        return downloads.table_file(request, "backorders", _HEADER, _rows(listed))
    counts = found.aggregate(**{name: Count("partnership", filter=span) for name, span in spans.items()})
    context = {
        "form": form,
        "is_current": scope.is_current,
        "spans": [(name, label, counts[name]) for name, label in _SPANS.items()],
        "page": window(listed, request),
        "today": today,
    }
    return render(request, "buyers/backorders.html", context)


def _spans(today: date) -> dict[str, Q]:
    week, month = today + timedelta(days=7), today + timedelta(days=30)
    return {
        "past": Q(promised__lt=today),
        "week": Q(promised__range=(today, week)),
        "month": Q(promised__gt=week, promised__lte=month),
        "later": Q(promised__gt=month),
        "undated": Q(promised=None),
    }


def _rows(listed: QuerySet[Backorder]) -> Iterator[list[object]]:
    for row in listed.iterator(900):
        order = row.order
        promise = row.promise
        line = row.promise.line
        yield [
            *(row.promised, promise.ship_date, promise.delivery_date, promise.days_late),
            *(order.partnership.supplier.name, order.number, order.release, line.line_id or str(line.key), line.item),
            with_variant(line.description, line.ids),
            *(promise.quantity, line.quantity, line.unit, row.value, order.currency),
            *(REASONS.get(promise.reason, ""), "yes" if promise.agreed else "no"),
        ]
