"""Changes one item, a match, a standing note or the settings, between loads."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.core.errors import Refusal, Stale
from portal.core.typed_input import without_nul
from portal.orders.facts import id_words
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.partners import audit, partnerships
from portal.partners.actors import Actor
from portal.partners.models import Organisation, Partnership
from portal.stock import ledger
from portal.stock.access import require_lead, require_rep
from portal.stock.answering import queue
from portal.stock.listing.loading import item_of, lock_list
from portal.stock.listing.reading import Entry
from portal.stock.matching import digests_of
from portal.stock.models import BuyerItem, Item, ItemList, Match, StandingNote, digest_of, key_of


@dataclass(frozen=True, slots=True)
class Limits:
    """Past any of these, an order is left for a person."""

    price_tolerance: Decimal
    stale_after_days: int | None
    value_limit: Decimal | None
    currency: str


@transaction.atomic
def save_item(
    supplier: Organisation, entry: Entry, *, by: Actor, old: Item | None = None, recount: bool = True
) -> Item:
    """With `recount`, the entry's quantity is what can be promised from now on. Without, the stock stays as it is."""
    require_rep(supplier, by)
    item_list = lock_list(supplier)
    item = item_of(supplier.pk, entry, timezone.now())
    stored = _still_listed(item_list, old) if old else None
    if stored is None and item_list.items.filter(key=item.key).exists():
        raise Refusal(f"{item} is on the list already.")
    if stored:
        item.pk, item.key, item.number = stored.pk, stored.key, stored.number
    if stored and not recount and item.pieces_per_unit == stored.pieces_per_unit:
        item.available, item.promised, item.counted_at = stored.available, stored.promised, stored.counted_at
    else:
        item_list.reservations.filter(item_key=item.key).delete()
    item.save()
    item_list.buyer_items.filter(item_key=item.key).delete()
    rows = BuyerItem.objects.bulk_create(
        BuyerItem(
            item_list=item_list, item_key=item.key, buyer_id=buyer, number=number, key=key_of(number), price=price
        )
        for buyer, (number, price) in entry.buyers.items()
        if number or price is not None
    )
    if stored and not recount:
        numbers = {item.barcode, *(row.number for row in rows)} - {""}
        ledger.count_late(item_list, item, Q(item__in=numbers))
    item_list.item_count += stored is None
    item_list.has_prices |= item.price is not None or any(row.price is not None for row in rows)
    _edited(item_list, "Changed an item on" if stored else "Added an item to", by)
    return item


@transaction.atomic
def remove_item(supplier: Organisation, item: Item, *, by: Actor) -> None:
    require_rep(supplier, by)
    item_list = lock_list(supplier)
    _still_listed(item_list, item).delete()
    item_list.buyer_items.filter(item_key=item.key).delete()
    item_list.reservations.filter(item_key=item.key).delete()
    item_list.item_count -= 1
    _edited(item_list, "Removed an item from", by)


@transaction.atomic
def match(order: Order, line: OrderLine, number: str, *, by: Actor) -> Item:
    """Remembers that this buyer means that item by the line's ids."""
    supplier = order.partnership.supplier
    require_rep(supplier, by)
    item = Item.objects.filter(item_list=supplier.pk, key=key_of(without_nul(number))).first()
    if item is None:
        raise Refusal(f'"{number[:48]}" is not on your item list.')
    if not line.ids and not line.description:
        raise Refusal("This line names no item, so there is nothing to remember it by.")
    item_list = lock_list(supplier)
    main_id, ids = digests_of(line)
    said = {"item_key": item.key, "words": id_words(line.ids) or line.description, "made_by": by.name}
    item_list.matches.update_or_create(buyer=order.partnership.buyer, main_id=main_id, ids=ids, defaults=said)
    naming = Q(item=line.item) if line.ids else Q(item="", description=line.description)
    ledger.count_late(item_list, item, naming)
    _edited(item_list, "Matched a buyer's number to an item on", by)
    return item


@transaction.atomic
def pass_notes(order: Order, digests: Collection[str], *, by: Actor) -> None:
    """From now on these notes of the order, word for word, stop none of its buyer's orders."""
    supplier, buyer = order.partnership.supplier, order.partnership.buyer
    require_rep(supplier, by)
    chosen = {digest: text for digest, text in notes_of(order).items() if digest in digests}
    if not chosen:
        raise Refusal("Tick the notes that you need not read again.")
    item_list = lock_list(supplier)
    rows = (
        StandingNote(item_list=item_list, buyer=buyer, digest=key, text=text, made_by=by.name)
        for key, text in chosen.items()
    )
    StandingNote.objects.bulk_create(rows, ignore_conflicts=True)
    _edited(item_list, "Added a standing note to", by)


def notes_of(order: Order) -> dict[str, str]:
    """Those of the order and of its lines, each once, by digest."""
    notes = (*order.header.details.notes, *(note for line in order.open_lines() for note in line.details.notes))
    return {digest_of(note): note for note in notes}


@transaction.atomic
def forget(supplier: Organisation, remembered: Match | StandingNote, *, by: Actor) -> None:
    require_rep(supplier, by)
    item_list = lock_list(supplier)
    type(remembered).objects.filter(item_list=item_list, pk=remembered.pk).delete()
    _edited(item_list, f"Removed a {remembered._meta.verbose_name} from", by)


@transaction.atomic
def save_settings(supplier: Organisation, modes: Mapping[int, str], limits: Limits, *, by: Actor) -> None:
    """`modes` is by partnership. An order that is waiting already is drafted, but never sent, for a new mode."""
    require_lead(supplier, by)
    for partnership in supplier.as_supplier.filter(pk__in=modes).order_by("pk"):
        _set_mode(partnerships.lock(partnership), Partnership.AutoAnswer(modes[partnership.pk]), by)
    item_list = lock_list(supplier)
    for name, value in asdict(limits).items():
        setattr(item_list, name, value)
    _edited(item_list, "Saved the settings of", by)


def _set_mode(partnership: Partnership, mode: Partnership.AutoAnswer, by: Actor) -> None:
    if partnership.auto_answer == mode:
        return
    before, after = {"auto_answer": partnership.auto_answer}, {"auto_answer": mode.value}
    partnership.auto_answer = mode
    partnership.save(update_fields=["auto_answer"])
    summary = f"Changed the partnership of {partnership}: auto answer"
    audit.record(by, "partnership.changed", partnership.subject, summary, before=before, after=after)


def _still_listed(item_list: ItemList, item: Item) -> Item:
    stored = item_list.items.filter(pk=item.pk).first()
    if stored is None:
        raise Stale("The list has been loaded again, or the item removed. Find it in the list once more.")
    return stored


def _edited(item_list: ItemList, words: str, by: Actor) -> None:
    """Admins read the audit log, so it names no item, price or quantity."""
    item_list.edition += 1
    item_list.save()
    audit.record(by, "items.edited", item_list.supplier.subject, f"{words} the item list of {item_list.supplier}")
    queue.redraft_waiting(item_list)
