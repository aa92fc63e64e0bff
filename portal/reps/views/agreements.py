"""The page on which a rep confirms, all at once, the answers that buyers have simply agreed to."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from changeorders import agreements
from changeorders.models import Change
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.paging import window
from portal.core.typed_input import read_id
from portal.orders.lifecycle import Status
from portal.partners.actors import Actor
from portal.reps import selectors


def _waiting(actor: Actor) -> QuerySet[Change]:
    orders = selectors.answerable(actor).filter(status=Status.CHANGE_PENDING)
    changes = agreements.pending().filter(order__in=orders).order_by("order__respond_by", "pk")
    return changes.select_related("order__partnership__buyer", "order__partnership__supplier")


@require_http_methods(["GET", "POST"])
def confirm_agreements(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    if request.method == "POST":
        return _confirm(request, actor)
    page = window(_waiting(actor), request)
    ready, aside = [], []
    for change in page:
        try:
            preview = agreements.check(change)
        except Refusal as refusal:
            aside.append((change, refusal.reasons))
        else:
            ready.append((change, preview, agreements.agreed_lines(change)))
    return render(request, "reps/agreements.html", {"page": page, "ready": ready, "aside": aside})


def _confirm(request: HttpRequest, actor: Actor) -> HttpResponse:
    ids = {number for number in map(read_id, request.POST.getlist("change")) if number is not None}
    confirmed = 0
    for change in _waiting(actor).filter(pk__in=ids):
        try:
            agreements.confirm(change, by=actor)
            confirmed += 1
        except Refusal as refusal:
            messages.warning(request, f"{change.order} was not confirmed. {' '.join(refusal.reasons)}")
    if confirmed:
        messages.success(request, f"{counted(confirmed, 'order')} confirmed.")
    if confirmed < len(ids):
        messages.info(request, f"{counted(len(ids) - confirmed, 'order')} had moved on, and got nothing from you.")
    return redirect("agreements" if _waiting(actor).exists() else "rep-home")
