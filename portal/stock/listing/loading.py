"""Puts a sound file in the place of a supplier's list, wholly or not at all."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import TypeVar

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from portal.core.formats import counted
from portal.core.typed_input import without_nul
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation
from portal.stock import units
from portal.stock.access import require_rep
from portal.stock.answering import queue
from portal.stock.listing.reading import Entry, Reading
from portal.stock.models import BuyerItem, Item, ItemList, barcode_key, key_of

M = TypeVar("M", bound=Model)
_BATCH = 2000


@dataclass(frozen=True, slots=True)
class Difference:
    items: int
    added: int
    removed: int

    def __str__(self) -> str:
        return f"{counted(self.items, 'item')}: {self.added:,} new, {self.removed:,} removed"


def difference(supplier: Organisation, reading: Reading) -> Difference:
    known = set(Item.objects.filter(item_list=supplier.pk).values_list("key", flat=True))
    kept = len(known & reading.entries.keys())
    return Difference(len(reading.entries), len(reading.entries) - kept, len(known) - kept)


def lock_list(supplier: Organisation) -> ItemList:
    """Makes the list where there is none yet."""
    ItemList.objects.get_or_create(supplier_id=supplier.pk)
    return ItemList.objects.select_for_update(no_key=True).get(pk=supplier.pk)


@transaction.atomic
def load(supplier: Organisation, reading: Reading, name: str, *, by: Actor) -> Difference:
    """The new figures are taken to allow for every promise made so far."""
    require_rep(supplier, by)
    reading.require_sound()
    item_list = lock_list(supplier)
    changed = difference(supplier, reading)
    now = timezone.now()
    item_list.reservations.all().delete()
    item_list.buyer_items.all().delete()
    item_list.items.all().delete()
    _insert(Item, (item_of(supplier.pk, entry, now) for entry in reading.entries.values()))
    _insert(BuyerItem, _buyer_items(supplier.pk, reading))
    item_list.number += 1
    item_list.edition += 1
    item_list.file_name = without_nul(name[-255:])
    item_list.loaded_at = now
    item_list.loaded_by = by.name
    item_list.item_count = changed.items
    item_list.has_prices = any(map(_has_price, reading.entries.values()))
    item_list.currency = reading.currency or item_list.currency
    item_list.save()
    audit.record(by, "items.loaded", supplier.subject, f"Loaded item list {item_list.number} of {supplier}: {changed}")
    queue.redraft_waiting(item_list)
    return changed


def item_of(list_id: int, entry: Entry, counted_at: datetime) -> Item:
    return Item(
        item_list_id=list_id,
        key=key_of(entry.number),
        number=entry.number,
        barcode=entry.barcode,
        barcode_key=barcode_key(entry.barcode),
        description=entry.description,
        unit=entry.unit or units.EACH,
        pack=entry.pack,
        available=entry.available,
        counted_at=counted_at,
        restock_date=entry.restock_date,
        lead_days=entry.lead_days,
        price=entry.price,
        is_discontinued=bool(entry.is_discontinued),
        replacement=entry.replacement,
    )


def _buyer_items(list_id: int, reading: Reading) -> Iterator[BuyerItem]:
    for key, entry in reading.entries.items():
        for buyer, (number, price) in entry.buyers.items():
            yield BuyerItem(
                item_list_id=list_id, item_key=key, buyer_id=buyer, number=number, key=key_of(number), price=price
            )


def _has_price(entry: Entry) -> bool:
    return entry.price is not None or any(price is not None for _, price in entry.buyers.values())


def _insert(model: type[M], rows: Iterator[M]) -> None:
    """`bulk_create` would first make a list of them all."""
    while batch := list(islice(rows, _BATCH)):
        model._default_manager.bulk_create(batch)
