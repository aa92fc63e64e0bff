"""The lines of unanswered orders, by item, and one answer for all of an item's lines."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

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
from portal.orders.facts import id_words
from portal.orders.lifecycle import Status
from portal.orders.models import Line, Order, Revision
from portal.orders.requested import Request, request_for
from portal.orders.updates import lock_order
from portal.orders.values import OrderHeader, OrderLine
from portal.orders.variants import Variant, group_variants, telling_ids
from portal.partners.actors import Actor
from portal.reps import selectors
from portal.x12.values import write_number

_T = TypeVar("_T")


@dataclass(slots=True)
class Item:
    """`quantities` is by unit, because cases and pieces do not add up.

    Where an item is ordered in several colors or sizes, each is an `Item`: `variant` names it, and `like` is the id
    of one of its lines.
    """

    supplier_id: int
    item: str
    description: str
    orders: int
    lines: int
    respond_by: datetime
    drafted: int = 0
    quantities: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    variant: str = ""
    like: int | None = None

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


class _Ordered(NamedTuple):
    """An open line, with as much as the list of items needs."""

    pk: int
    order_id: int
    partnership_id: int
    respond_by: datetime
    ids: Any
    description: str
    unit: str
    quantity: Decimal
    is_drafted: bool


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
    """One for each color or size of each row's item."""
    by_item: dict[tuple[int, str], list[_Ordered]] = {row[:2]: [] for row in rows}
    started = _draft_lines().filter(
        draft__order=OuterRef("order"), key=OuterRef("key"), draft__revision__gte=OuterRef("since"), is_started=True
    )
    lines = open_lines(actor).filter(item__in={item for _, item in by_item}).annotate(drafted=Exists(started))
    columns = lines.order_by("pk").values_list(
        *("order__partnership__supplier", "item", "pk", "order", "order__partnership", "order__respond_by"),
        *("ids", "description", "unit", "quantity", "drafted"),
    )
    for supplier_id, name, *values in columns:
        by_item.get((supplier_id, name), []).append(_Ordered(*values))
    items = []
    for (supplier_id, name), ordered in by_item.items():
        groups = _by_variant(ordered, [Variant.of(each.partnership_id, each.ids, each.description) for each in ordered])
        items += [_item(supplier_id, name, group, has_siblings=len(groups) > 1) for group in groups]
    return items


def _by_variant(lines: Sequence[_T], variants: Sequence[Variant]) -> list[list[_T]]:
    numbers, groups = group_variants(variants), defaultdict(list)
    for line, variant in zip(lines, variants, strict=True):
        groups[numbers[variant]].append(line)
    return list(groups.values())


def _item(supplier_id: int, name: str, lines: list[_Ordered], *, has_siblings: bool) -> Item:
    item = Item(
        supplier_id,
        name,
        description=max(each.description for each in lines),
        orders=len({each.order_id for each in lines}),
        lines=len(lines),
        respond_by=min(each.respond_by for each in lines),
        drafted=sum(each.is_drafted for each in lines),
    )
    for each in lines:
        item.quantities[each.unit] += each.quantity
    if has_siblings:
        item.variant, item.like = id_words(telling_ids(lines[0].ids)), lines[0].pk
    return item


def one_variant(lines: QuerySet[Line], like: int | None) -> QuerySet[Line] | None:
    """Those of an item's lines that order the same goods as the line `like`. None where that leaves it open which."""
    columns = list(lines.values_list("pk", "order__partnership", "ids", "description"))
    groups = _by_variant([row[0] for row in columns], [Variant.of(*row[1:]) for row in columns])
    if like is None:
        return lines if len(groups) < 2 else None
    return next((lines.filter(pk__in=group) for group in groups if like in group), None)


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
            author = str(saved.user or "your item list")
            answer, _ = parse_entry(stored_json.load(LineEntry, saved.entry), line, header.currency)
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
