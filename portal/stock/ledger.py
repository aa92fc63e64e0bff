"""Keeps count of what has been promised from each item's figure, whoever promised it.

Only what is accepted takes stock: a backorder is met from what has yet to come.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import Acknowledgment
from acknowledgments.values import ActionStatus
from portal.core import formats
from portal.core.errors import Stale
from portal.core.subjects import order_id_in
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.partners.models import AuditEvent
from portal.stock import units
from portal.stock.matching import Catalog, items_by_key
from portal.stock.models import Item, ItemList, Reservation, list_of

_NONE = Decimal(0)
_BATCH = 500


@dataclass(frozen=True, slots=True)
class Move:
    """What an answer does to one item, in pieces. `keys` are those of the lines that accept it."""

    item: Item
    keys: list[int]
    before: Decimal
    taken: Decimal
    added: Decimal

    @property
    def short(self) -> Decimal:
        if self.item.available is None:
            return _NONE
        return max(self.added - max(self.item.free_pieces, _NONE), _NONE)


def moves_of(item_list: ItemList, order: Order, lines: Sequence[AnsweredLine], sent: int | None = None) -> list[Move]:
    """What promising `lines` would do. `sent` is the id of their acknowledgment, once they have one."""
    wanted, keys = _pieces_by_item(item_list, order, lines)
    held = {row.item_key: row for row in order.reservations.all()} if order.first_answered_at else {}
    items = items_by_key(item_list, wanted.keys() | held.keys())
    earlier = _promised_before_count(item_list, order, [items[key] for key in items.keys() - held.keys()], sent)
    moves = []
    for key, item in items.items():
        before, so_far = (held[key].before, held[key].taken) if key in held else (earlier.get(key, _NONE), _NONE)
        # What was promised before the count is not given back: nothing says that the figure left it out.
        taken = max(wanted.get(key, _NONE) - before, _NONE)
        moves.append(Move(item, keys.get(key, []), before, taken, taken - so_far))
    return moves


def follow_promises(order: Order, acknowledgment: Acknowledgment, lines: Sequence[AnsweredLine], **_: object) -> None:
    """Listens to `submission.promised`, so the order is locked."""
    if not order.is_test and (item_list := list_of(order.partnership.supplier)):
        _settle(item_list, order, () if acknowledgment.outcome == Status.CANCELLED else lines, acknowledgment.pk)


def release_voided(events: Sequence[AuditEvent]) -> None:
    holding = Order.objects.filter(pk__in=[order_id_in(each.subject) for each in events], reservations__isnull=False)
    for order in holding.distinct():
        _settle(ItemList.objects.get(pk=order.partnership.supplier_id), order, (), None)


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
        )
        for move in moves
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


def _pieces_by_item(
    item_list: ItemList, order: Order, lines: Iterable[AnsweredLine]
) -> tuple[dict[str, Decimal], dict[str, list[int]]]:
    parts = list(_accepted(lines))
    catalog = Catalog(item_list, parts)
    pieces: dict[str, Decimal] = defaultdict(Decimal)
    keys = defaultdict(list)
    for part in parts:
        item = catalog.item_of(order.partnership.buyer_id, part)
        if item and (per_unit := units.pieces_ordered(part, item.unit, item.pack)):
            pieces[item.key] += part.quantity * per_unit
            keys[item.key].append(part.key)
    return pieces, keys


def _promised_before_count(
    item_list: ItemList, order: Order, items: Sequence[Item], sent: int | None
) -> dict[str, Decimal]:
    """What the order held of each item when that was counted."""
    if not items or not order.first_answered_at:
        return {}
    answers = [each for each in order.acknowledgments.order_by("-sequence") if each.pk != sent]
    in_force = defaultdict(list)
    for item in items:
        if answer := next((each for each in answers if each.submitted_at < item.counted_at), None):
            in_force[answer].append(item.key)
    found: dict[str, Decimal] = {}
    for answer, keys in in_force.items():
        lines = (row.value for row in order.lines_at(answer.revision))
        pieces, _ = _pieces_by_item(item_list, order, assess(order.header, lines, answer.answer()))
        found |= {key: pieces.get(key, _NONE) for key in keys}
    return found
