"""The answer and review pages."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from acknowledgments.drafting import advisers, drafts, paging, queries, whole_order
from acknowledgments.drafting.asking import field_inputs, posted_date, posted_fields, reason_groups
from acknowledgments.drafting.parts import blank_part
from acknowledgments.drafting.review import review
from acknowledgments.drafting.row_input import RowEdit, posted_number, posted_text
from acknowledgments.drafting.rows import rows_for
from acknowledgments.drafting.subjects import Question, question_of
from acknowledgments.givens import Given
from acknowledgments.layouts.lacks import NO_PRICE, WHOLE_ONLY
from acknowledgments.models import Draft
from acknowledgments.order_gaps import gaps_of
from acknowledgments.rules import NOTE_LENGTH, ORDER_NUMBER_LENGTH
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.orders.facts import header_facts
from portal.orders.models import order_by_id
from portal.orders.requested import Request, request_for
from portal.partners.access import actor_of


class DatesForm(forms.Form):
    ship = forms.DateField(required=False, input_formats=["%Y-%m-%d"])
    delivery = forms.DateField(required=False, input_formats=["%Y-%m-%d"])


def _draft(request: HttpRequest, draft_id: UUID) -> Draft:
    draft = queries.draft_with_order.first(pk=draft_id)
    if draft is None or not actor_of(request).can_see(draft.order.partnership):
        raise Http404
    actor_of(request).require_supplier(draft.order.partnership)
    return draft


def _context(draft: Draft, question: Question) -> dict[str, Any]:
    needs = question.needs
    return {
        "needs": needs,
        "inputs": field_inputs(question.profile, draft.fields),
        "draft": draft,
        "question": question,
        "order": draft.order,
        "remaining": question.line_count - draft.answered_count,
        "reason_groups": reason_groups(needs.reasons),
        "note_length": NOTE_LENGTH,
        "number_length": ORDER_NUMBER_LENGTH,
    }


def _current(request: HttpRequest, draft: Draft) -> Question:
    with transaction.atomic():
        return drafts.lock(draft, by=actor_of(request))


@require_GET
def start(request: HttpRequest, order_id: int) -> HttpResponse:
    order = order_by_id.first(pk=order_id)
    if order is None or not actor_of(request).can_see(order.partnership):
        raise Http404
    question = Question(order)
    actor_of(request).require_supplier(order.partnership)
    if reason := question.why_closed():
        # The page of a pending change explains itself.
        if question.closed_url == order.get_absolute_url():
            messages.info(request, reason)
        return redirect(question.closed_url)
    advisers.opening.send(Draft, order=order)
    return redirect(drafts.open_draft(question, by=actor_of(request)))


# The browser's Back would otherwise show the page as it was first drawn, without the lines saved since.
@never_cache
@require_GET
def answer(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    draft = _draft(request, draft_id)
    if draft.closed_at:
        return redirect(draft.order)
    question = _current(request, draft)
    page = paging.page_of(draft, question.lines, request.GET)
    asked = request_for(question.header)
    context = {
        **_context(draft, question),
        **question.context(),
        "page": page,
        "rows": rows_for(draft, question, drafts.states(draft, question, page)),
        "blank_part": blank_part(question.needs),
        "filters": paging.FILTERS,
        "asked": asked,
        "facts": header_facts(question.header),
        "forbidden": _limits(asked, question),
        "gaps": gaps_of(draft.order),
        "dates_wanted": question.needs.to_accept & {"ship", "delivery"},
    }
    return render(request, "acknowledgments/answer.html", context)


def _limits(asked: Request, question: Question) -> list[str]:
    """What this buyer's system cannot take on any line."""
    needs = question.needs
    if needs.can_reject_whole and not needs.can_mix:
        return [WHOLE_ONLY]
    return [*question.forbidden(asked).values(), *([] if needs.takes_price else [NO_PRICE])]


@require_POST
def save_line(request: HttpRequest, draft_id: UUID, key: int) -> HttpResponse:
    draft, data, conflict = _draft(request, draft_id), request.POST, None
    edit, revision = RowEdit(data, draft), posted_number(data, "revision")
    version = posted_number(data, "theirs" if data.get("do") == "overwrite" else "version")
    try:
        question, state = drafts.save_line(draft, key, edit, version=version, revision=revision, by=actor_of(request))
    except drafts.Conflict as error:
        question = question_of(draft)
        line = question.line(key)
        if line is None:
            raise Http404 from None
        (state,) = drafts.states(draft, question, [line])
        if data.get("do") != "reload":
            conflict = {"name": error.name, "theirs": state}
            state = replace(drafts.evaluate(question, line, edit.typed(state.entry)), version=version)
    if not request.headers.get("HX-Request"):
        if conflict:
            raise Refusal(f"{conflict['name']} changed this line while you were working on it.")
        return redirect(f"{draft.get_absolute_url()}?line={key}#line-{key}")
    context = {**_context(draft, question), "row": rows_for(draft, question, [state])[0], "conflict": conflict}
    return render(request, "acknowledgments/saved_row.html", {**context, **_staleness(request, draft)})


def _staleness(request: HttpRequest, draft: Draft) -> dict[str, Any]:
    """The page keeps the revision that it was drawn with, so that "accept all" cannot take a change unseen."""
    seen = posted_number(request.POST, "revision")
    return {"outdated": seen < draft.revision, "seen_revision": seen}


@require_POST
def save_header(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    draft, data = _draft(request, draft_id), request.POST
    number, note, conflict = posted_text(data, "number"), posted_text(data, "note"), None
    version = posted_number(data, "theirs" if data.get("do") == "overwrite" else "version")
    fields = posted_fields(data, draft.order.partnership.profile)
    try:
        drafts.save_header(draft, number, note, version=version, by=actor_of(request), fields=fields)
    except drafts.Conflict as error:
        if data.get("do") != "reload":
            conflict = {
                "name": error.name,
                "version": error.version,
                "number": draft.supplier_order_number,
                "note": draft.note,
            }
            draft.supplier_order_number, draft.note, draft.header_version = number, note, version
            draft.fields = draft.fields | fields
    context = {**_context(draft, question_of(draft)), "conflict": conflict}
    return render(request, "acknowledgments/header_form.html", context)


@require_POST
def act_on_all(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    draft, data, by = _draft(request, draft_id), request.POST, actor_of(request)
    action, seen = data.get("do"), posted_number(data, "seen")
    try:
        if action == "accept":
            whole_order.accept_remaining(draft, revision=posted_number(data, "revision"), by=by)
            return redirect("draft-review", draft.pk)
        if action == "reject":
            whole_order.reject_all(draft, posted_text(data, "reason"), seen=seen, by=by)
            return redirect("draft-review", draft.pk)
        if action == "give":
            dates = posted_date(data, "ship"), posted_date(data, "delivery")
            given = Given(posted_text(data, "number"), *dates, posted_fields(data, draft.order.partnership.profile))
            whole_order.give(draft, given, seen=seen, by=by)
            return redirect("draft-review", draft.pk) if data.get("then") == "review" else redirect(draft)
        if action == "discard":
            whole_order.discard(draft, seen=seen, by=by)
            messages.success(request, "The draft is discarded.")
            return redirect(draft.order)
        form = DatesForm(data)
        if not form.is_valid():
            raise Refusal("That is not a real date.")
        count = whole_order.set_dates(draft, form.cleaned_data["ship"], form.cleaned_data["delivery"], seen=seen, by=by)
        messages.success(request, f"Dates set on {counted(count, 'accepted line')}, and on any that you accept next.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(draft)


@never_cache
@require_GET
def review_page(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    draft = _draft(request, draft_id)
    if draft.closed_at:
        return redirect(draft.order)
    question = _current(request, draft)
    context = {**_context(draft, question), **question.context(), "review": review(draft, question)}
    context["wanted"] = context["needs"].to_accept | context["needs"].at_times
    return render(request, "acknowledgments/review.html", context)


@require_POST
def submit(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    draft = _draft(request, draft_id)
    try:
        if drafts.submit_draft(
            draft, version=posted_number(request.POST, "version"), by=actor_of(request), posted=request.POST
        ):
            messages.success(request, f"Your answer to {draft.order} is submitted.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(reverse("draft-review", args=[draft.pk]))
    return redirect(draft.order)
