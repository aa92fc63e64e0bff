"""What a supplier has told each buyer about an item, kept in one row so that the form can look it up at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db import models, transaction
from django.db.models import Exists, OuterRef, QuerySet

from acknowledgments.models import Acknowledgment, Promise
from acknowledgments.values import ActionStatus
from portal.core.prepared import Prepared
from portal.core.subjects import order_id_in
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.orders.variants import Variant
from portal.partners.models import AuditEvent, Partnership

DISCONTINUED = "discontinued"
_ROW_KEY = ["item", "partnership", "is_test", "variant"]
_REJECTIONS_KEPT = 200


class Rejection(NamedTuple):
    order_id: int
    reason: str
    at: datetime


class ItemHistory(models.Model):
    """Exists only for an item that was once substituted, backordered or rejected."""

    item = models.CharField(max_length=80)
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+")
    is_test = models.BooleanField()
    # A row for each color, size or pack: what its first line said of it, and a digest of that as its key.
    traits = models.JSONField(default=list, db_default=[])
    variant = models.CharField(max_length=20, default="", db_default="")
    # The latest answer that was taken in, so that none is taken in twice.
    acknowledgment = models.ForeignKey(Acknowledgment, models.PROTECT, related_name="+", db_index=False)
    substitute = models.JSONField(null=True)
    substituted_at = models.DateTimeField(null=True)
    restock_ship_date = models.DateField(null=True)
    restock_delivery_date = models.DateField(null=True)
    backordered_at = models.DateTimeField(null=True)
    discontinued_at = models.DateTimeField(null=True)
    # When it was last accepted with no trouble of any kind.
    accepted_at = models.DateTimeField(null=True)
    # Since any of it was last supplied, oldest first.
    rejections = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=_ROW_KEY, name="one_variant_history")]

    def __str__(self) -> str:
        return f"History of {self.item}"

    def is_of(self, variant: Variant) -> bool:
        return variant.is_same(Variant(self.partnership_id, tuple((name, value) for name, value in self.traits)))

    @property
    def rejected(self) -> list[Rejection]:
        return [Rejection(order_id, reason, datetime.fromisoformat(at)) for order_id, reason, at in self.rejections]


class _Said(NamedTuple):
    """One action on a line that orders the item."""

    status: str
    reason: str
    substitute: Any
    ship_date: date | None
    delivery_date: date | None

    @property
    def is_plain(self) -> bool:
        return self.status == ActionStatus.ACCEPTED and not self.substitute


def histories_of(order: Order, items: Iterable[str]) -> dict[str, list[ItemHistory]]:
    """By item, with every buyer of the order's supplier. Test orders and real ones know nothing of each other."""
    found = defaultdict(list)
    if wanted := {item for item in items if item}:
        rows = ItemHistory.objects.filter(
            item__in=wanted, partnership__supplier=order.partnership.supplier_id, is_test=order.is_test
        )
        for row in rows:
            found[row.item].append(row)
    return found


def of_variant(order: Order, line: OrderLine, histories: Sequence[ItemHistory]) -> list[ItemHistory]:
    """Of an item's histories, those of the color and size that the line orders."""
    variant = Variant.of(order.partnership_id, line.ids, line.description) if histories else None
    return [each for each in histories if variant and each.is_of(variant)]


def note_answers(events: Sequence[AuditEvent], **_: object) -> None:
    """Listens for answers to orders and to changes."""
    for event in events:
        if acknowledgment := _in_force.first(order_id=order_id_in(event.subject) or 0):
            _take_in(acknowledgment, _news_in(acknowledgment))


def split_after_upgrade() -> None:
    """Release 0.1.0 kept one row for all colors and sizes of an item. Each gets its own, from the answers sent."""
    unsplit = ItemHistory.objects.filter(variant="", acknowledgment=OuterRef("acknowledgment"))
    last_said = Promise.objects.filter(Exists(unsplit.filter(item=OuterRef("line__item")))).values_list(
        "acknowledgment__order__partnership", "acknowledgment__order__is_test", "line__item", "line__ids"
    )
    items = defaultdict(set)
    for partnership_id, is_test, item, ids in last_said:
        if not Variant.of(partnership_id, ids, "").is_same(Variant(partnership_id, ())):
            items[partnership_id, is_test].add(item)
    for (partnership_id, is_test), theirs in items.items():
        _take_in_again(theirs, partnership_id=partnership_id, is_test=is_test)


@transaction.atomic
def _take_in_again(items: Collection[str], *, partnership_id: int, is_test: bool) -> None:
    rows = ItemHistory.objects.filter(partnership_id=partnership_id, is_test=is_test)
    for item in items:
        rows.filter(item=item).delete()
    sent = Acknowledgment.objects.filter(order__partnership=partnership_id, order__is_test=is_test)
    for acknowledgment in sent.select_related("order").order_by("pk").iterator():
        if news := {key: parts for key, parts in _news_in(acknowledgment).items() if key[0] in items}:
            _take_in(acknowledgment, news)


@Prepared
def _in_force(*, order_id: Any) -> QuerySet[Acknowledgment]:
    return Acknowledgment.objects.filter(order_id=order_id, is_current=True).select_related("order")


@Prepared
def _promises_by_item(*, acknowledgment_id: Any) -> QuerySet[Promise, Any]:
    promises = Promise.objects.filter(acknowledgment_id=acknowledgment_id).exclude(line__item="")
    return promises.order_by("key", "position").values_list(
        "line__item", "line__ids", "line__description", *_Said._fields
    )


def _take_in(acknowledgment: Acknowledgment, news: dict[tuple[str, Variant], list[_Said]]) -> None:
    order = acknowledgment.order
    scope = {"partnership_id": order.partnership_id, "is_test": order.is_test}
    known = defaultdict(list)
    for row in ItemHistory.objects.filter(item__in={item for item, _ in news}, **scope).order_by("pk"):
        known[row.item].append(row)
    said: dict[tuple[str, str], tuple[ItemHistory, list[_Said]]] = {}
    for (item, variant), parts in news.items():
        history = next((each for each in known[item] if each.is_of(variant)), None)
        if history is None:
            history = ItemHistory(item=item, variant=variant.digest, **scope)
            known[item].append(history)
        # A row from before variants were told apart becomes that of the first one to be answered.
        history.traits = history.traits or variant.traits
        said.setdefault((item, history.variant), (history, []))[1].extend(parts)
    # Items are written in one order for everybody, so that two answers at once cannot deadlock.
    changed = [
        _updated(history, parts, acknowledgment)
        for history, parts in (said[key] for key in sorted(said))
        if _is_worth_noting(history if history.pk else None, parts, acknowledgment)
    ]
    values = [field.name for field in ItemHistory._meta.fields if field.name not in ("id", *_ROW_KEY)]
    ItemHistory.objects.bulk_create(changed, 1000, update_conflicts=True, update_fields=values, unique_fields=_ROW_KEY)


def _is_worth_noting(history: ItemHistory | None, parts: list[_Said], acknowledgment: Acknowledgment) -> bool:
    if history is None:
        # An item that was only ever accepted needs no row.
        return not all(part.is_plain for part in parts)
    return history.acknowledgment_id < acknowledgment.pk


def _news_in(acknowledgment: Acknowledgment) -> dict[tuple[str, Variant], list[_Said]]:
    """A later answer restates the lines that it leaves alone, which is no news about their items."""
    said = _said_in(acknowledgment)
    if acknowledgment.sequence == 1:
        return said
    previous = acknowledgment.order.acknowledgments.get(sequence=acknowledgment.sequence - 1)
    said_before = _said_in(previous)
    return {item: parts for item, parts in said.items() if parts != said_before.get(item)}


def _said_in(acknowledgment: Acknowledgment) -> dict[tuple[str, Variant], list[_Said]]:
    by_item = defaultdict(list)
    for item, ids, description, *values in _promises_by_item(acknowledgment_id=acknowledgment.pk):
        by_item[item, Variant.of(acknowledgment.order.partnership_id, ids, description)].append(_Said(*values))
    return by_item


def _updated(history: ItemHistory, parts: list[_Said], acknowledgment: Acknowledgment) -> ItemHistory:
    now = acknowledgment.submitted_at
    # Without its id, the row is matched by its item, like a new one.
    history.pk = None
    history.acknowledgment = acknowledgment
    for part in parts:
        _note_part(history, part, now)
    if all(part.is_plain for part in parts):
        history.accepted_at = now
    if all(part.status == ActionStatus.REJECTED for part in parts):
        _note_rejection(history, Rejection(acknowledgment.order_id, parts[0].reason, now))
    else:
        history.rejections = []
    return history


def _note_part(history: ItemHistory, part: _Said, now: datetime) -> None:
    if part.substitute:
        history.substitute = part.substitute
        history.substituted_at = now
    elif part.status == ActionStatus.BACKORDERED and (part.ship_date or part.delivery_date):
        history.restock_ship_date = part.ship_date
        history.restock_delivery_date = part.delivery_date
        history.backordered_at = now
    elif part.status == ActionStatus.REJECTED and part.reason == DISCONTINUED:
        history.discontinued_at = now


def _note_rejection(history: ItemHistory, rejection: Rejection) -> None:
    """An order counts once, however often it is answered."""
    on_other_orders = [each for each in history.rejected if each.order_id != rejection.order_id]
    kept = [*on_other_orders, rejection][-_REJECTIONS_KEPT:]
    history.rejections = [[each.order_id, each.reason, each.at.isoformat()] for each in kept]
