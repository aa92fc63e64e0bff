"""The list of items on unanswered orders, and the page that answers one item everywhere."""

import re
from collections import Counter
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from acknowledgments.drafting.entries import SUBSTITUTE_ID_TYPES, PartEntry
from acknowledgments.drafting.offers import memories_of
from acknowledgments.drafting.rows import REASON_GROUPS
from acknowledgments.history.item_history import histories_of
from acknowledgments.rules import NOTE_LENGTH
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core.errors import Refusal
from portal.core.formats import counted, first_few
from portal.core.typed_input import read_id, without_nul
from portal.orders.facts import id_words
from portal.orders.variants import telling_ids
from portal.partners.access import actor_of
from portal.partners.actors import Actor
from portal.reps import selectors, worklist
from portal.reps.worklist import Target
from portal.x12.definitions.codes import words

_ITEMS_A_PAGE = 50
# Each line is a field of the form, and Django takes a thousand.
_LINES_A_PAGE = 500
_SKIPPED_SHOWN = 8
_CHOICES = {
    ActionStatus.BACKORDERED.value: "Backorder",
    ActionStatus.REJECTED.value: "Reject",
    SUBSTITUTED: "Substitute",
    ActionStatus.ACCEPTED.value: "Accept",
}
_NEEDS = {ActionStatus.BACKORDERED.value: "until", ActionStatus.REJECTED.value: "reason", SUBSTITUTED: "substitute"}


class ItemAnswerForm(forms.Form):
    choice = forms.ChoiceField(label="Your answer", choices=_CHOICES, initial=ActionStatus.BACKORDERED.value)
    until = forms.DateField(
        label="Out of stock until",
        required=False,
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput(attrs={"type": "date", "max": "2999-12-31"}),
    )
    reason = forms.ChoiceField(
        required=False, choices=[("", "Choose…"), *((group, list(reasons)) for group, reasons in REASON_GROUPS)]
    )
    substitute = forms.CharField(label="Item sent instead", required=False, max_length=48)
    id_type = forms.ChoiceField(
        label="Kind of number",
        required=False,
        choices=[(kind, words("product_id", kind)) for kind in SUBSTITUTE_ID_TYPES],
    )
    note = forms.CharField(label="Note (optional)", required=False, max_length=NOTE_LENGTH)
    or_reject = forms.BooleanField(
        label="Where the buyer forbids this, reject the line as out of stock", required=False
    )

    def clean(self) -> None:
        data = self.cleaned_data
        needed = _NEEDS.get(data.get("choice", ""))
        if needed and not data.get(needed) and needed not in self.errors:
            self.add_error(needed, "Fill this in.")
        elif needed == "until" and data.get("until") and data["until"] < timezone.localdate():
            self.add_error("until", "This date is in the past.")

    @property
    def part(self) -> PartEntry:
        data = self.cleaned_data
        by_choice: dict[str, dict[str, Any]] = {
            ActionStatus.BACKORDERED: {"ship": str(data["until"]), "reason": "outOfStock"},
            ActionStatus.REJECTED: {"reason": data["reason"]},
            SUBSTITUTED: {"item": data["substitute"], "id_type": data["id_type"] or "VN"},
        }
        return PartEntry(data["choice"], note=data["note"], **by_choice.get(data["choice"], {}))


@require_GET
def items(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    rows = worklist.item_rows(actor, request.GET.get("q", ""))
    page = Paginator(rows, _ITEMS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "reps/worklist.html", {"page": page, "items": worklist.items_of(actor, page)})


@require_http_methods(["GET", "POST"])
def item(request: HttpRequest, supplier_id: int) -> HttpResponse:
    if supplier_id not in actor_of(request).suppliers:
        raise Http404
    actor = selectors.rep_of(request)
    name = without_nul(request.GET.get("item", ""))
    form = ItemAnswerForm(request.POST if request.method == "POST" else None)
    ticked = request.POST.getlist("line")
    if form.is_valid():
        if ticked:
            _answer(request, actor, form, ticked)
            return redirect(request.get_full_path())
        form.add_error(None, "Tick at least one line.")
    like = read_id(request.GET.get("like", ""))
    same = worklist.one_variant(worklist.lines_of_item(actor, supplier_id, name), like)
    if same is None:
        messages.info(request, "Choose the color or size to answer.")
        return redirect(f"{reverse('worklist')}?{urlencode({'q': name})}")
    page = Paginator(same, _LINES_A_PAGE).get_page(request.GET.get("page"))
    lines = worklist.describe(list(page))
    if not lines:
        messages.info(request, "No unanswered order has that item now.")
        return redirect("worklist")
    first = lines[0]
    memories = memories_of(first.order, first.line, histories_of(first.order, [name])[name], timezone.localdate())
    own = {each.order.pk for each in lines if each.author and each.author_id == request.user.pk}
    # After an error the ticks stay as they were; at first, no answer that exists is ticked to be replaced.
    if form.is_bound:
        shown_ticked = {each.target for each in lines if str(each.target) in ticked}
    else:
        shown_ticked = {each.target for each in lines if not each.author}
    context = {
        "item": name,
        "form": form,
        "page": page,
        "lines": lines,
        "first": first.line,
        "variant": id_words(telling_ids(first.line.ids)) if like else "",
        "ticked": shown_ticked,
        "forbidden": Counter(choice for each in lines for choice in each.forbidden),
        "memories": [memory for memory in memories if not memory.superseded],
        "has_answers": any(each.author for each in lines),
        "drafted": sorted(own)[: selectors.MOST_SELECTED],
    }
    return render(request, "reps/item.html", context)


def _answer(request: HttpRequest, actor: Actor, form: ItemAnswerForm, ticked: list[str]) -> None:
    well_formed = [text for text in ticked if re.fullmatch(r"[0-9]{1,15}(-[0-9]{1,9}){3}", text)]
    targets = [Target(*map(int, text.split("-"))) for text in dict.fromkeys(well_formed)]
    orders = selectors.answerable(actor).in_bulk({target.order_id for target in targets})
    if any(target.order_id not in orders for target in targets):
        raise Http404
    made: Counter[str] = Counter()
    skipped = []
    for target in targets:
        try:
            made[worklist.answer_line(target, form.part, or_reject=form.cleaned_data["or_reject"], by=actor)] += 1
        except Refusal as refusal:
            skipped.append(f"{orders[target.order_id]}: {refusal}")
    if made:
        done = " and ".join(f"{counted(count, 'line')} {choice}" for choice, count in made.items())
        messages.success(request, f"Saved in the drafts: {done}. Nothing has been sent yet.")
    if skipped:
        heading = f"{counted(len(skipped), 'line')} left unchanged."
        messages.warning(request, "\n".join([heading, *first_few(skipped, _SKIPPED_SHOWN)]))
