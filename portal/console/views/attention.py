"""The admin's home: what needs attention, each with its next step."""

from collections import Counter
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from portal.console import attention
from portal.partners.access import admin_only

_PAGE_SIZE = 50


@require_GET
@admin_only
def attention_page(request: HttpRequest) -> HttpResponse:
    counts = {kind: kind.count() for kind in attention.KINDS}
    tabs: Counter[tuple[str, str]] = Counter()
    for kind, count in counts.items():
        tabs[kind.key, kind.label] += count
    shown = {kind: count for kind, count in counts.items() if kind.key == request.GET.get("show")}
    is_narrowed = any(shown.values())
    listing = attention.Listing(shown if is_narrowed else counts)
    context: dict[str, Any] = {
        "page": Paginator(listing, _PAGE_SIZE).get_page(request.GET.get("page")),  # type: ignore[arg-type]
        "tabs": [(key, label, count) for (key, label), count in tabs.items() if count],
        "show": request.GET.get("show") if is_narrowed else "",
        "total": sum(counts.values()),
    }
    return render(request, "console/attention.html", context)
