"""Keeps count of what has been promised from each item's figure, whoever promised it.

Only what is accepted takes stock: a backorder is met from what has yet to come.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db.models import Q

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.values import ActionStatus
from portal.core import formats
from portal.core.errors import Stale
from portal.core.subjects import order_id_in
from portal.orders.lifecycle import Status
from portal.orders.models import Line, Order
from portal.orders.values import OrderLine
from portal.partners.models import AuditEvent
from portal.stock import units
from portal.stock.matching import Catalog, items_by_key
from portal.stock.models import Item, ItemList, Reservation, list_of

_NONE = Decimal(0)
_BATCH = 500


@dataclass(slots=True)
class _Share:
    """What an answer accepts of one item. `uncounted` is in the lines' own units, where pieces cannot be told."""

    pieces: Decimal = _NONE
    uncounted: Decimal = _NONE
    keys: list[int] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Move:
    """What an answer does to one item, in pieces. `keys` are those of the lines that accept it."""

    item: Item
    keys: list[int]
    before: Decimal
    taken: Decimal
    added: Decimal
    is_uncounted: bool

    @property
    def short(self) -> Decimal:
        if self.item.available is None:
            return _NONE
        return max(self.added - max(self.item.free_pieces, _NONE), _NONE)


def moves_of(item_list: ItemList, order: Order, lines: Sequence[AnsweredLine], sent: int | None = None) -> list[Move]:
    """What promising `lines` would do. `sent` is the id of their acknowledgment, once they have one."""
    shares = _shares_by_item(item_list, order, lines)
    held = {row.item_key: row for row in order.reservations.all()} if order.first_answered_at else {}
    items = items_by_key(item_list, shares.keys() | held.keys())
    earlier = {
        key: _Share(row.before) for key, row in held.items() if not row.is_uncounted and not shares[key].uncounted
    }
    earlier |= _promised_before_count(item_list, order, [items[key] for key in items.keys() - earlier.keys()], sent)
    moves = []
    for key, item in items.items():
        share, before = shares[key], earlier.get(key, _Share())
        # What was promised before the count is not given back: nothing says that the figure left it out.
        taken = max(share.pieces - before.pieces, _NONE)
        added = taken - held[key].taken if key in held else taken
        moves.append(Move(item, share.keys, before.pieces, taken, added, share.uncounted > before.uncounted))
    return moves


def follow_promises(order: Order, acknowledgment: Acknowledgment, lines: Sequence[AnsweredLine], **_: object) -> None:
    """Listens to `submission.promised`, so the order is locked."""
    if not order.is_test and (item_list := list_of(order.partnership.supplier)):
        _settle(item_list, order, () if acknowledgment.outcome == Status.CANCELLED else lines, acknowledgment.pk)


def release_voided(events: Sequence[AuditEvent]) -> None:
    holding = Order.objects.filter(pk__in=[order_id_in(each.subject) for each in events], reservations__isnull=False)
    for order in holding.distinct():
        _settle(ItemList.objects.get(pk=order.partnership.supplier_id), order, (), None)


def count_late(item_list: ItemList, item: Item, naming: Q) -> None:
    """Counts what was accepted before the list could match or convert it. `naming` finds lines that now name it."""
    holders = item_list.reservations.filter(item_key=item.key)
    named = Q(pk__in=Line.objects.filter(naming, until=None).values("order")) & ~Q(pk__in=holders.values("order"))
    orders = Order.objects.filter(
        named | Q(pk__in=holders.filter(is_uncounted=True).values("order")),
        partnership__supplier=item_list.pk,
        is_test=False,
        acknowledgments__is_current=True,
        acknowledgments__submitted_at__gte=item.counted_at,
    )
    for order in orders.exclude(status=Status.CANCELLED).select_related("partnership"):
        if answer := current_acknowledgment(order):
            _settle(item_list, order, _lines_of(order, answer), answer.pk)


def lock(item_list: ItemList) -> ItemList:
    return ItemList.objects.select_for_update(no_key=True).get(pk=item_list.pk)


def seal_of(shortages: Mapping[str, Decimal]) -> str:
    """Stands for what a person was told is missing, by item."""
    missing = sorted((key, formats.plain(short)) for key, short in shortages.items() if short)
    return hashlib.sha256(repr(missing).encode()).hexdigest()[:20]


def require_covered(order: Order, seal: str = "") -> None:
    """Call after an answer, in its transaction. It may take more than is there only as the `seal` says."""
    shortages = dict(order.reservations.values_list("item_key", "short"))
    if any(shortages.values()) and seal != seal_of(shortages):
        raise Stale(f"There is less in stock now than when you reviewed {order}. Nothing was sent. Check it again.")


def _settle(item_list: ItemList, order: Order, lines: Sequence[AnsweredLine], sent: int | None) -> None:
    lock(item_list)
    moves = moves_of(item_list, order, lines, sent)
    order.reservations.all().delete()
    rows = (
        Reservation(
            item_list=item_list,
            order=order,
            item_key=move.item.key,
            before=move.before,
            taken=move.taken,
            short=move.short,
            is_uncounted=move.is_uncounted,
        )
        for move in moves
        if move.before or move.taken or move.is_uncounted
    )
    Reservation.objects.bulk_create(rows, _BATCH)
    for move in moves:
        move.item.promised += move.added
    moved = [move.item for move in moves if move.added]
    Item.objects.bulk_create(moved, _BATCH, update_conflicts=True, update_fields=["promised"], unique_fields=["id"])


def _accepted(lines: Iterable[AnsweredLine]) -> Iterator[OrderLine]:
    """Each accepted part, as a line for the item that will be sent."""
    for each in lines:
        for action in each.answer.actions:
            if action.status == ActionStatus.ACCEPTED and not each.line.cancelled:
                yield replace(each.line, quantity=action.quantity, ids=action.substitute or each.line.ids)


def _shares_by_item(item_list: ItemList, order: Order, lines: Iterable[AnsweredLine]) -> defaultdict[str, _Share]:
    parts = list(_accepted(lines))
    catalog = Catalog(item_list, parts)
    shares: defaultdict[str, _Share] = defaultdict(_Share)
    for part in parts:
        candidates = catalog.candidates(order.partnership.buyer_id, part)
        for item in candidates:
            share = shares[item.key]
            if len(candidates) == 1 and (per_unit := units.pieces_ordered(part, item.unit, item.pack)):
                share.pieces += part.quantity * per_unit
                share.keys.append(part.key)
            else:
                share.uncounted += part.quantity
    return shares


def _promised_before_count(
    item_list: ItemList, order: Order, items: Sequence[Item], sent: int | None
) -> dict[str, _Share]:
    """What the order held of each item when that was counted."""
    if not items or not order.first_answered_at:
        return {}
    answers = [each for each in order.acknowledgments.order_by("-sequence") if each.pk != sent]
    in_force = defaultdict(list)
    for item in items:
        if answer := next((each for each in answers if each.submitted_at < item.counted_at), None):
            in_force[answer].append(item.key)
    found: dict[str, _Share] = {}
    for answer, keys in in_force.items():
        shares = _shares_by_item(item_list, order, _lines_of(order, answer))
        found |= {key: shares[key] for key in keys}
    return found


def _lines_of(order: Order, answer: Acknowledgment) -> list[AnsweredLine]:
    return assess(order.header, (row.value for row in order.lines_at(answer.revision)), answer.answer())
