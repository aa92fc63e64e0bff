"""The change page, with the supplier's reply and the buyer's clarification."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from acknowledgments.drafting import advisers
from acknowledgments.drafting.row_input import posted_number, posted_text
from acknowledgments.drafting.subjects import Question
from changeorders import clarifying, downloads, withdrawing
from changeorders.describing import comparison_of
from changeorders.models import Change
from changeorders.previews import preview_reply
from changeorders.replying import replies
from changeorders.replying.draft_subject import open_change_draft
from changeorders.views import presenting
from portal.core import reviews
from portal.core.downloads import download
from portal.core.errors import Forbidden, Refusal, Stale
from portal.orders.comparing import compare_headers, compare_revisions
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.access import actor_of

_PAGE_SIZE = 100


def visible_order(request: HttpRequest, order_id: int) -> Order:
    return get_object_or_404(Order.objects.visible_to(actor_of(request)), pk=order_id)


def visible_change(request: HttpRequest, change_id: int) -> Change:
    changes = Change.objects.filter(actor_of(request).sees("order__partnership"))
    return get_object_or_404(
        changes.select_related("order__partnership__buyer", "order__partnership__supplier"), pk=change_id
    )


@require_GET
def next_change(request: HttpRequest, order_id: int) -> HttpResponse:
    order = visible_order(request, order_id)
    return redirect(replies.next_change(order) or order)


@require_GET
def change_page(request: HttpRequest, change_id: int) -> HttpResponse:
    return _change_page(request, visible_change(request, change_id))


def _change_page(request: HttpRequest, change: Change) -> HttpResponse:
    actor = actor_of(request)
    order, effect = change.order, change.shown_effect
    page = Paginator(effect.lines if effect else (), _PAGE_SIZE).get_page(request.GET.get("page"))
    why_not, is_rep = replies.why_not_now(change), actor.can_answer(order.partnership)
    context = {
        "change": change,
        "order": order,
        "page": page,
        "header_changes": compare_headers(effect.header_before, effect.header_after) if effect else [],
        "lines": presenting.changed_lines(change, list(page)),
        "extras": presenting.extras_of(change),
        "why_not": why_not,
        "options": presenting.reply_options(change) if is_rep and not why_not else None,
        "is_rep": is_rep,
        "note": posted_text(request.POST, "note"),
        "can_withdraw": withdrawing.can_withdraw(actor, change),
        "can_clarify": change.status == Change.Status.HELD and clarifying.can_clarify(actor, order.partnership),
    }
    return render(request, "changeorders/change.html", context)


@require_POST
def reply(request: HttpRequest, change_id: int) -> HttpResponse:
    change, by, data = visible_change(request, change_id), actor_of(request), request.POST
    order, verb = change.order, data.get("do")
    by.require_supplier(order.partnership)
    if reviews.wants_form(request):
        return _change_page(request, change)
    try:
        if change.status == Change.Status.PENDING and posted_number(data, "revision") != order.revision:
            raise Stale("The order has changed since you opened this page. Look the change over again.")
        kept = {int(key) for key in data.getlist("keep") if key.isdecimal()}
        # Accepting with a line ticked as kept is not accepting the change as it is.
        if verb == "lines" or (verb == "accept" and kept):
            return redirect(open_change_draft(order, change.pk, kept, by=by))
        if verb not in ("accept", "reject"):
            raise Refusal("Choose whether to accept or reject the change.")
        if reviews.wants_review(request):
            return _review(request, change, accept=verb == "accept")
        if verb == "accept":
            with transaction.atomic():
                change = replies.accept(order, by=by, change_id=change.pk)
                advisers.confirm_sent(order, data)
        else:
            change = replies.reject(order, by=by, change_id=change.pk, note=posted_text(data, "note"))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(change)
    messages.success(request, f"{change.label} is {change.status}.")
    return redirect("next-change", order.pk)


def _review(request: HttpRequest, change: Change, *, accept: bool) -> HttpResponse:
    note = "" if accept else posted_text(request.POST, "note")
    preview = preview_reply(change, accept=accept, note=note)
    plan = preview.plan
    touched = {each.after.key for each in plan.effect.lines}
    moves_all = plan.effect.header_before != plan.effect.header_after
    question = Question(change.order)
    items = {each.line.item for each in plan.lines if each.line.key in touched}
    concerned = {each.line.key for each in plan.lines if each.line.item in items}
    advice = advisers.advice_on(question, plan.lines) if accept else []
    context = {
        "change": change,
        "order": change.order,
        "preview": preview,
        "plan": plan,
        "closes_order": plan.status == Status.CANCELLED,
        "comparison": comparison_of(change),
        "promising": [each for each in plan.lines if accept and (moves_all or each.line.key in touched)],
        "note": note,
        "warnings": [*plan.warnings, *(words for key, words in advice if key in concerned)],
        "carried": [*reviews.carried(request), *advisers.seal_fields(question)],
    }
    return render(request, "changeorders/review_reply.html", context)


@require_POST
def clarify(request: HttpRequest, change_id: int) -> HttpResponse:
    change, by, data = visible_change(request, change_id), actor_of(request), request.POST
    try:
        if data.get("do") == "withdraw":
            clarifying.withdraw(change, by=by)
        else:
            clarifying.clarify(change, {name: str(data[name]) for name in data}, remember="remember" in data, by=by)
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(change)


@require_GET
def change_download(request: HttpRequest, change_id: int, format_name: str) -> HttpResponse:
    change = visible_change(request, change_id)
    if format_name not in downloads.FORMATS:
        raise Http404
    return download(*downloads.export_change(change, format_name))


@require_GET
def compare(request: HttpRequest, order_id: int) -> HttpResponse:
    order = visible_order(request, order_id)
    revisions = list(order.revisions.order_by("number").values_list("number", "created_at"))
    asked = [posted_number(request.GET, name) for name in ("from", "to")]
    defaults = (max(order.revision - 1, 1), order.revision)
    first, second = sorted(
        number if 1 <= number <= order.revision else default for number, default in zip(asked, defaults, strict=True)
    )
    context = {"order": order, "revisions": revisions, "first": first, "second": second}
    return render(
        request, "changeorders/compare.html", {**context, "comparison": compare_revisions(order, first, second)}
    )
