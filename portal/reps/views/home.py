"""The rep's home: what needs an answer, soonest deadline first unless the rep sorts it otherwise."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from acknowledgments.models import Draft
from portal.comments.posting import unread_order_ids
from portal.core.errors import Forbidden
from portal.core.paging import window
from portal.core.prepared import Prepared
from portal.orders.lookup import search
from portal.partners.access import actor_of
from portal.partners.models import Partnership
from portal.reps import queue, queue_rows, selectors
from portal.stock.answering.summary import left_for

# Twice that of a search or any other list, so that a hundred orders can be accepted at once.
_PAGE_SIZE = 100
# The session's key for how the rep last arranged the queue, which "Next order" follows.
_ARRANGEMENT = "queue"


@require_GET
def rep_home(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if not actor.suppliers:
        raise Forbidden("This page is for suppliers' reps.")
    waiting = queue.waiting(actor)
    choices = {name: request.GET[name][:20] for name in ("show", "buyer", "sort") if request.GET.get(name)}
    if choices != request.session.get(_ARRANGEMENT, {}):
        request.session[_ARRANGEMENT] = choices
    text, sort = request.GET.get("q", ""), queue.sorting_of(choices)
    drafted = Draft.objects.filter(order=OuterRef("pk"), subject="", closed_at=None).values("answered_count")
    if cause := request.GET.get("cause"):
        waiting = waiting.filter(left_for(cause))
    listed = queue.arranged(search(waiting, text), choices).annotate(drafted=Subquery(drafted))
    listed = listed.select_related(None).only(*queue_rows.COLUMNS)
    page = window(listed, request, count=False) if text else window(listed, request, size=_PAGE_SIZE)
    # Read after the orders, so that it has the partnership of each.
    partnerships = {each.pk: each for each in _partnerships(actor.suppliers)}
    context = {
        "page": page,
        "rows": list(queue_rows.rows_of(page, partnerships, actor)),
        "counts": queue.counts(actor),
        "sort": sort,
        "headings": list(_headings(request, sort)),
        "can_answer": bool(actor.suppliers & actor.acts_for),
        "buyers": list(dict.fromkeys(each.buyer for each in partnerships.values())),
    }
    return render(request, "reps/home.html", context)


@Prepared
def _partnerships(suppliers: frozenset[int]) -> QuerySet[Partnership]:
    found = Partnership.objects.filter(supplier__in=suppliers).select_related("buyer")
    return found.only("supplier_id", "buyer__name").order_by("buyer__name", "pk")


def _headings(request: HttpRequest, sort: str) -> Iterator[dict[str, Any]]:
    query = request.GET.copy()
    query.pop("page", None)
    for name, column in queue.COLUMNS.items():
        query["sort"] = f"-{name}" if sort == name else name
        direction = {name: "ascending", f"-{name}": "descending"}.get(sort, "")
        yield {"name": name, "column": column, "url": f"?{query.urlencode()}", "direction": direction}


@require_GET
def next_order(request: HttpRequest) -> HttpResponse:
    order = queue.next_order(selectors.rep_of(request), request.session.get(_ARRANGEMENT, {}))
    if order is None:
        messages.success(request, "That was the last order in your list.")
        return redirect("rep-home")
    # The answer page shows no comments, and this way passes by the queue's mark for a new one.
    if unread_order_ids(actor_of(request), [order]):
        messages.warning(request, f"{order} has a comment that you have not read. It is below the lines.")
        return redirect(order)
    return redirect("answer", order.pk)
