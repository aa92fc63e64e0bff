"""The list of a rep's open backorders and holds, the review of revising some, and the sending."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.db.models import Count, F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from acknowledgments.history.open_promises import open_promises
from acknowledgments.models import Promise
from acknowledgments.reasons import REASONS
from acknowledgments.values import ActionStatus
from portal.core import reviews
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.paging import window
from portal.core.typed_input import read_id, without_nul
from portal.partners.actors import Actor
from portal.reps import promises, selectors

_PAGE_SIZE = 100
_ORDER = "acknowledgment__order"
_TABS = {"": "All", "passed": "Passed", "week": "Within 7 days", "holds": "On hold"}


def _day(label: str) -> forms.DateField:
    widget = forms.DateInput({"type": "date", "max": "2999-12-31"})
    return forms.DateField(label=label, required=False, input_formats=["%Y-%m-%d"], widget=widget)


class NewsForm(forms.Form):
    status = forms.ChoiceField(
        label="The ticked lines are now",
        choices=[
            (ActionStatus.BACKORDERED.value, "Backordered, to a new date"),
            (ActionStatus.ACCEPTED.value, "In stock or shipped"),
            (ActionStatus.REJECTED.value, "Rejected"),
        ],
    )
    ship = _day("Ship date")
    delivery = _day("Delivery date")
    reason = forms.ChoiceField(choices=[("", "Choose…"), *REASONS.items()], required=False)

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("status") == ActionStatus.REJECTED:
            if not data.get("reason"):
                self.add_error("reason", "Choose why you reject them.")
        elif not (data.get("ship") or data.get("delivery") or self.errors):
            # With no date, an acceptance would promise the day that the order asked for.
            self.add_error("ship", "Enter the day on which they ship or arrive.")

    @property
    def news(self) -> promises.News:
        return promises.News(*(self.cleaned_data[name] for name in ("status", "ship", "delivery", "reason")))


def _own(parts: QuerySet[Promise], actor: Actor) -> QuerySet[Promise]:
    parts = parts.filter(**{f"{_ORDER}__partnership__supplier__in": actor.suppliers & actor.acts_for})
    return parts.select_related("line", f"{_ORDER}__partnership__buyer", f"{_ORDER}__partnership__supplier")


@require_http_methods(["GET", "POST"])
def promise_list(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    form = NewsForm(request.POST or None)
    ticked = {number for number in map(read_id, request.POST.getlist("part")) if number is not None}
    if form.is_valid() and not 0 < len(ticked) <= _PAGE_SIZE:
        form.add_error(None, f"Tick from 1 to {_PAGE_SIZE} lines to revise.")
    if form.is_valid() and not reviews.wants_form(request):
        # Not only the open ones: a part that has been revised meanwhile is set aside with that reason.
        chosen = _own(Promise.objects.filter(pk__in=ticked), actor).order_by("pk")
        step = _review if reviews.wants_review(request) else _send
        return step(request, chosen, form.news, actor)

    today = timezone.localdate()
    views = {
        "": Q(),
        "passed": Q(promised__lt=today),
        "week": Q(promised__range=(today, today + timedelta(days=7))),
        "holds": Q(status=ActionStatus.ON_HOLD),
    }
    found = _own(open_promises(), actor).filter(_matching(request.GET.get("q", "")))
    counts = found.aggregate(**{f"n_{name}": Count("pk", filter=view) for name, view in views.items()})
    show = request.GET.get("show", "")
    listed = found.filter(views.get(show, Q())).order_by(F("promised").asc(nulls_last=True), "pk")
    context = {
        "form": form,
        "ticked": ticked,
        "today": today,
        "show": show,
        "tabs": [(name, label, counts[f"n_{name}"]) for name, label in _TABS.items()],
        "page": window(listed, request, size=_PAGE_SIZE),
    }
    return render(request, "reps/promises.html", context)


def _matching(typed: str) -> Q:
    fields = ("line__item", "line__description", f"{_ORDER}__number", f"{_ORDER}__answer_words")
    words = without_nul(typed).split()[:10]
    return Q(*(Q(*((f"{name}__icontains", word) for name in fields), _connector=Q.OR) for word in words))


def _review(request: HttpRequest, parts: QuerySet[Promise], news: promises.News, actor: Actor) -> HttpResponse:
    revisions = [promises.propose(order, own, news, by=actor) for order, own in promises.by_order(parts).items()]
    context = {
        "ready": [each for each in revisions if not each.reasons],
        "aside": [each for each in revisions if each.reasons],
        "carried": reviews.carried(request),
    }
    return render(request, "reps/promises_review.html", context)


def _send(request: HttpRequest, parts: QuerySet[Promise], news: promises.News, actor: Actor) -> HttpResponse:
    sent = 0
    # Each order has its own transaction, so that one which has changed does not hold the others back.
    for order, own in promises.by_order(parts).items():
        if seal := request.POST.get(f"seal-{order.pk}"):
            try:
                promises.revise(order, own, news, seal, by=actor)
                sent += 1
            except Refusal as refusal:
                messages.warning(request, f"{order} was not revised. {' '.join(refusal.reasons)}")
    if sent:
        messages.success(request, f"{counted(sent, 'revised answer')} sent.")
    return redirect(request.get_full_path())
