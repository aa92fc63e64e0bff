"""The lines of unanswered orders, by item, and one answer for all of an item's lines."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Exists, Max, Min, OuterRef, Q, QuerySet
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting import drafts
from acknowledgments.drafting.entries import LineEntry, PartEntry, parse_entry
from acknowledgments.drafting.subjects import Question
from acknowledgments.models import DraftLine
from acknowledgments.rules import forbidden_choices
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core import stored_json
from portal.core.errors import Refusal, Stale
from portal.core.typed_input import without_nul
from portal.orders.lifecycle import Status
from portal.orders.models import Line, Order, Revision
from portal.orders.requested import Request, request_for
from portal.orders.updates import lock_order
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.actors import Actor
from portal.reps import selectors
from portal.x12.values import write_number


@dataclass(slots=True)
class Item:
    """`quantities` is by unit, because cases and pieces do not add up."""

    supplier_id: int
    item: str
    description: str
    orders: int
    lines: int
    respond_by: datetime
    drafted: int = 0
    quantities: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    @property
    def is_overdue(self) -> bool:
        return self.respond_by < timezone.now()

    @property
    def amounts(self) -> list[tuple[str, Decimal]]:
        return sorted(self.quantities.items())


class Target(NamedTuple):
    """A line as the rep saw it: the order's revision, and the version of its answer in the draft."""

    order_id: int
    key: int
    revision: int
    version: int

    def __str__(self) -> str:
        return "-".join(map(str, self))


@dataclass(frozen=True, slots=True)
class OpenLine:
    """`author` is empty while the draft says nothing about the line."""

    order: Order
    line: OrderLine
    target: Target
    request: Request
    forbidden: dict[str, str]
    author: str
    author_id: int | None
    answered: AnsweredLine | None


def open_lines(actor: Actor) -> QuerySet[Line]:
    orders = selectors.unanswered(actor).values("pk")
    return Line.objects.filter(order__in=orders, until=None, cancelled=False).exclude(item="")


def item_rows(actor: Actor, search: str) -> QuerySet[Any]:
    """To be paged, and then given to `items_of`. The item on most orders comes first."""
    lines = open_lines(actor)
    if text := without_nul(search).strip():
        matching = lines.filter(Q(ids__icontains=text) | Q(description__icontains=text))
        lines = lines.filter(item__in=matching.values("item"))
    grouped = lines.values_list("order__partnership__supplier", "item").annotate(
        name=Max("description"), orders=Count("order", distinct=True), count=Count("pk"), due=Min("order__respond_by")
    )
    return grouped.order_by("-orders", "item", "order__partnership__supplier")


def items_of(actor: Actor, rows: Iterable[Any]) -> list[Item]:
    items = {row[:2]: Item(*row) for row in rows}
    started = _draft_lines().filter(
        draft__order=OuterRef("order"), key=OuterRef("key"), draft__revision__gte=OuterRef("since"), is_started=True
    )
    lines = open_lines(actor).filter(item__in={item for _, item in items}).annotate(drafted=Exists(started))
    columns = lines.values_list("order__partnership__supplier", "item", "unit", "quantity", "drafted")
    for supplier_id, name, unit, quantity, drafted in columns:
        if item := items.get((supplier_id, name)):
            item.quantities[unit] += quantity
            item.drafted += drafted
    return list(items.values())


def lines_of_item(actor: Actor, supplier_id: int, item: str) -> QuerySet[Line]:
    lines = open_lines(actor).filter(order__partnership__supplier=supplier_id, item=item)
    return lines.select_related("order").order_by("order__respond_by", "order", "key")


def describe(rows: Sequence[Line]) -> list[OpenLine]:
    """In a fixed number of queries, however many orders the lines are on."""
    order_ids = {row.order_id for row in rows}
    orders = Order.objects.prefetch_related("partnership__buyer").in_bulk(order_ids)
    revisions = Revision.objects.filter(order__in=order_ids).values_list("order", "number", "header")
    headers = {(pk, number): header for pk, number, header in revisions}
    drafted = _draft_lines().filter(draft__order__in=order_ids, key__in={row.key for row in rows})
    stored = {(each.draft.order_id, each.key): each for each in drafted.select_related("draft", "user")}
    described = []
    for row in rows:
        # The revision was read with the line, so the two belong together even if a change has just come.
        order = orders[row.order_id]
        line = row.value
        revision = row.order.revision
        header = stored_json.load(OrderHeader, headers[order.pk, revision])
        request = request_for(header, line)
        saved = stored.get((order.pk, row.key))
        author = ""
        answered = None
        if saved and saved.is_started and row.since <= saved.draft.revision:
            author = str(saved.user or "Your item list")
            answer, _ = parse_entry(stored_json.load(LineEntry, saved.entry), line)
            answered = AnsweredLine(line, request, answer) if answer and saved.is_answered else None
        target = Target(order.pk, row.key, revision, saved.version if saved else 0)
        forbidden = forbidden_choices(request, order.partnership.profile)
        described.append(
            OpenLine(order, line, target, request, forbidden, author, saved.user_id if saved else None, answered)
        )
    return described


@transaction.atomic
def answer_line(target: Target, part: PartEntry, *, or_reject: bool, by: Actor) -> str:
    """Gives the line's whole quantity this answer in its order's draft, and returns the choice that was made.

    With `or_reject`, a line whose buyer forbids the choice is rejected as out of stock.
    """
    order = lock_order(target.order_id)
    by.require_supplier(order.partnership)
    question = Question(order)
    if order.status != Status.AWAITING_RESPONSE:
        raise Stale(question.why_closed() or "The order has been answered meanwhile.")
    line = question.line(target.key)
    if line is None or order.revision != target.revision:
        raise Stale("The buyer has just changed this order. Look at the line again.")
    if reason := forbidden_choices(request_for(order.header, line), question.profile).get(part.choice):
        if not (or_reject and part.choice in (ActionStatus.BACKORDERED, SUBSTITUTED)):
            raise Refusal(reason)
        part = PartEntry(ActionStatus.REJECTED.value, reason="outOfStock", note=part.note)
    draft = drafts.open_draft(question, by=by)
    if part.choice in (ActionStatus.ACCEPTED, SUBSTITUTED):
        part = replace(part, ship=str(draft.ship_date or ""), delivery=str(draft.delivery_date or ""))
    whole = (replace(part, quantity=write_number(line.quantity)),)
    _, state = drafts.save_line(
        draft,
        line.key,
        lambda before, *_: replace(before, parts=whole),
        version=target.version,
        revision=target.revision,
        by=by,
    )
    # A date can still be given for the whole order or batch; a reason or an id that the buyer refuses cannot.
    refused = [each.message for each in state.problems if each.field in ("choice", "reason", "item")]
    if refused and question.profile.layouts.documents["855"].is_own:
        raise Refusal(*refused)
    return part.choice


def _draft_lines() -> QuerySet[DraftLine]:
    return DraftLine.objects.filter(draft__subject="", draft__closed_at=None)
