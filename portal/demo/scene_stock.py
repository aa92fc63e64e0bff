"""Tindale's item list: the marketplace's plain orders answer themselves, and the rest wait with their reasons."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from portal.core import tables
from portal.demo import cast
from portal.demo.cast import Item
from portal.demo.stage import Stage
from portal.partners.models import Organisation
from portal.stock.answering import running
from portal.stock.listing import editing, loading, reading, writing

_BRACKET = Item("SB-0810", "Shelf bracket 8 × 10 in, white", "EA", "2.20", 200)
_CLAMP = Item("HC-0100", "Hose clamp 1 in, stainless", "EA", "0.84", 100)
_PULLEY = Item("PL-0150", "Swivel pulley 1.5 in", "EA", "5.60", 12)
_UNLISTED = Item("RH-0900", "Rope hook, heavy", "EA", "3.10", 20)


def play(stage: Stage) -> None:
    lead = stage.person(cast.TINDALE)
    supplier = stage.partnerships[cast.MAIN.po_prefix].supplier
    marketplace = stage.partnerships[cast.MARKETPLACE.po_prefix]
    modes = dict.fromkeys(supplier.as_supplier.values_list("pk", flat=True), "off") | {marketplace.pk: "send_clean"}
    with stage.at(3):
        editing.save_settings(supplier, modes, editing.Limits(Decimal("0.5"), None, Decimal(25_000), "USD"), by=lead)
        loading.load(supplier, _stock(stage, supplier), "stock.xlsx", by=lead)
        earlier = marketplace.orders.latest("pk")
        editing.pass_notes(earlier, editing.notes_of(earlier), by=lead)
    arrivals = [
        *(cast.HARDWARE[start : start + 3] for start in range(6)),
        [cast.HARDWARE[0], _BRACKET, _CLAMP],
        [replace(_CLAMP, price="0.79"), _PULLEY, _UNLISTED, _BRACKET],
    ]
    for number, items in enumerate(arrivals):
        with stage.at(2.5 - number / 4):
            stage.order(cast.MARKETPLACE, items)
            running.run_due()


def _stock(stage: Stage, supplier: Organisation) -> reading.Reading:
    """Everything that has been ordered before is well stocked."""
    read = reading.read_file(tables.write_csv(writing.past_rows(supplier)), "stock.csv", supplier)
    for entry in read.entries.values():
        entry.available = Decimal(stage.random.randrange(3000, 9000, 50))
        entry.price = next(iter(entry.buyers.values()))[1]
    restock = timezone.localdate() + timedelta(days=24)
    for item, available in ((_BRACKET, 150), (_CLAMP, 4000), (_PULLEY, 0)):
        entry = reading.Entry(0, item.number, description=item.description, available=Decimal(available))
        entry.price = Decimal(item.price)
        entry.is_discontinued = item is _PULLEY
        entry.restock_date = restock if item is _BRACKET else None
        read.entries[item.number.casefold()] = entry
    return read
