"""Writes plans into drafts, many at once. A line that the list wrote has no user."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from uuid import UUID

from acknowledgments.drafting.entries import entry_from
from acknowledgments.models import Draft, DraftLine
from acknowledgments.rules import line_problems
from portal.core import stored_json
from portal.orders.models import Order
from portal.stock.answering.plans import Plan
from portal.stock.models import Verdict

_LINE_FIELDS = ("key", "entry", "is_answered")


def lock_drafts(orders: Sequence[Order]) -> dict[int, Draft]:
    """The open draft of each of these locked orders, by the order's id. One is made where there is none."""
    # Opening the answer page makes a draft without the order's lock, so one may appear at any moment.
    Draft.objects.bulk_create((Draft(order=order, revision=order.revision) for order in orders), ignore_conflicts=True)
    drafts = Draft.objects.filter(order__in=orders, subject="", closed_at=None)
    return {draft.order_id: draft for draft in drafts.select_for_update().order_by("order")}


def started_by_people(drafts: Mapping[int, Draft], verdicts: Mapping[int, Verdict]) -> set[int]:
    """The ids of the orders whose draft is a person's."""
    used = [draft for draft in drafts.values() if draft.version]
    typed = DraftLine.objects.filter(draft__in=used, user__isnull=False).values_list("draft", flat=True)
    with_lines = set(typed.distinct())
    return {draft.order_id for draft in used if draft.pk in with_lines or _was_saved(draft, verdicts[draft.order_id])}


def _was_saved(draft: Draft, verdict: Verdict) -> bool:
    if draft.header_version or draft.ship_date or draft.delivery_date:
        return True
    # Bringing a draft up to a new revision raises its version too.
    is_same = (draft.pk, draft.revision) == (verdict.draft_id, verdict.draft_revision)
    return is_same and draft.version != verdict.draft_version


def write(plans: Sequence[Plan], drafts: Mapping[int, Draft]) -> None:
    """A draft that would come out the same keeps its version, so that a rep who is reviewing it is not sent back."""
    stored: dict[UUID, list[tuple[object, ...]]] = {draft.pk: [] for draft in drafts.values() if draft.version}
    for draft_id, *row in (
        DraftLine.objects.filter(draft__in=stored).order_by("key").values_list("draft", *_LINE_FIELDS)
    ):
        stored[draft_id].append(tuple(row))
    changed, lines = [], []
    for plan in plans:
        draft = drafts[plan.order.pk]
        rows = _rows(plan, draft)
        said = [tuple(getattr(row, name) for name in _LINE_FIELDS) for row in rows]
        if said == stored.get(draft.pk, []) and draft.revision == plan.order.revision:
            continue
        draft.version += 1
        draft.revision = plan.order.revision
        draft.answered_count = sum(row.is_answered for row in rows)
        draft.confirmed_value = sum((row.confirmed_value for row in rows), Decimal(0))
        changed.append(draft)
        lines += rows
    DraftLine.objects.filter(draft__in=[draft for draft in changed if draft.pk in stored]).delete()
    DraftLine.objects.bulk_create(lines, 2000)
    totals = ["version", "revision", "answered_count", "confirmed_value"]
    Draft.objects.bulk_create(changed, update_conflicts=True, update_fields=totals, unique_fields=["id"])


def _rows(plan: Plan, draft: Draft) -> list[DraftLine]:
    profile = plan.order.partnership.profile
    rows = []
    for each in plan.answered:
        # What the profile refuses is among the doubts, so a plan with none needs no second check.
        is_valid = not plan.doubts or not any(line_problems(each, profile))
        row = DraftLine(
            draft_id=draft.pk,
            key=each.line.key,
            entry=stored_json.dump(entry_from(each.answer, each.line)),
            version=draft.version + 1,
            is_started=True,
            is_answered=is_valid,
            is_exception=is_valid and each.is_exception,
            confirmed_value=each.confirmed_value if is_valid else Decimal(0),
        )
        rows.append(row)
    return rows
