"""Writes a list as rows that load again unchanged: the list in force, or a first one from past orders."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Q, QuerySet

from portal.core.errors import Refusal
from portal.core.formats import EXACT
from portal.core.typed_input import without_nul
from portal.orders.models import Line
from portal.orders.values import OrderLine
from portal.partners.models import Organisation
from portal.stock import matching, units
from portal.stock.listing.cells import MOST_DIGITS, checked_barcode
from portal.stock.listing.columns import HEADINGS
from portal.stock.models import NUMBER_LENGTH, BuyerItem, Item, barcode_key, key_of
from portal.x12.values import digits_in

_MOST_PAST_LINES = 50_000
_MOST_WORDS = 8
_MOST_ALIKE = 200
_MOST_SUGGESTED = 10


def search(supplier: Organisation, text: str) -> QuerySet[Item]:
    """By words that all stand in an item's number, barcode or description, or in a buyer's number for it."""
    items = Item.objects.filter(item_list=supplier.pk)
    for word in without_nul(text)[:200].split()[:_MOST_WORDS]:
        theirs = BuyerItem.objects.filter(item_list=supplier.pk, key__contains=key_of(word)).values("item_key")
        found = Q(key__contains=key_of(word)) | Q(description__icontains=word) | Q(key__in=theirs)
        if word.isdecimal() and barcode_key(word):
            found |= Q(barcode_key__contains=barcode_key(word))
        items = items.filter(found)
    return items.order_by("key")


def resembling(supplier: Organisation, line: OrderLine) -> list[Item]:
    """Items that share words with the line's description or number, the most first."""
    words = set(re.findall(r"\w{3,}", f"{line.item} {line.description}".casefold())[:_MOST_WORDS])
    found = {item for word in words for item in search(supplier, word)[:_MOST_ALIKE]}

    def unlikeness(item: Item) -> tuple[int, str]:
        return -sum(word in f"{item.key} {item.description}".casefold() for word in words), item.key

    return sorted(found, key=unlikeness)[:_MOST_SUGGESTED]


def list_rows(supplier: Organisation) -> Iterator[Sequence[object]]:
    """Available is what is left now, so that loading the rows again promises nothing twice."""
    names = _buyer_names(supplier)
    by_item = defaultdict(list)
    for each in BuyerItem.objects.filter(item_list=supplier.pk, buyer__in=names).order_by("buyer"):
        by_item[each.item_key].append(each)
    yield HEADINGS
    for item in search(supplier, "").iterator(2000):
        status = "Discontinued" if item.is_discontinued else ""
        stock = item.unit, item.pack, item.free, item.restock_date, item.lead_days
        yield item.number, item.barcode, item.description, *stock, item.price, status, item.replacement, "", ""
        for each in by_item[item.key]:
            yield _buyers_row(item.number, names[each.buyer_id], each.number, each.price)


@dataclass(slots=True)
class _Ordered:
    """An item as it was last ordered, and as each buyer last ordered it."""

    line: OrderLine
    by_buyer: dict[int, OrderLine] = field(default_factory=dict)


def past_rows(supplier: Organisation) -> list[Sequence[object]]:
    """Nothing says what is in stock, so that column is left for the supplier to fill."""
    lines = Line.objects.filter(order__partnership__supplier=supplier, order__is_test=False, order__voided_at=None)
    recent = lines.filter(until=None).select_related("order__partnership").order_by("-pk")[:_MOST_PAST_LINES]
    found: dict[str, _Ordered] = {}
    for row in recent.iterator(2000):
        if 0 < len(row.item) <= NUMBER_LENGTH and row.item.isprintable():
            line = row.value
            found.setdefault(key_of(row.item), _Ordered(line)).by_buyer.setdefault(row.order.partnership.buyer_id, line)
    if not found:
        raise Refusal("There are no past orders to start from. Load a file, or add an item.")
    names = _buyer_names(supplier)
    rows: list[Sequence[object]] = [HEADINGS]
    for key in sorted(found):
        last = found[key].line
        unit = units.code_of(last.unit) or ""
        rows.append((last.item, _barcode_of(last), last.description, unit, *[None] * (len(HEADINGS) - 4)))
        for buyer, line in found[key].by_buyer.items():
            number = next((value for kind, value in line.ids if kind in matching.BUYERS_NUMBERS), "")
            price = _unit_price(line) if line.unit == last.unit else None
            rows.append(_buyers_row(last.item, names[buyer], number[:NUMBER_LENGTH], price))
    return rows


def _buyers_row(item: str, buyer: str, number: str, price: Decimal | None) -> list[object]:
    cells = {"Item": item, "Buyer": buyer, "Buyer item": number, "Price": price}
    return [cells.get(heading) for heading in HEADINGS]


def _buyer_names(supplier: Organisation) -> dict[int, str]:
    """The ISA id stands in for a name that two buyers share."""
    rows = list(supplier.as_supplier.values_list("buyer", "buyer__name", "buyer_isa_id"))
    namesakes = defaultdict(set)
    for buyer, name, _ in rows:
        namesakes[key_of(name)].add(buyer)
    return {buyer: name if len(namesakes[key_of(name)]) == 1 else isa_id or name for buyer, name, isa_id in rows}


def _barcode_of(line: OrderLine) -> str:
    try:
        return checked_barcode(next((value for kind, value in line.ids if kind in matching.BARCODES), ""))
    except Refusal:
        return ""


def _unit_price(line: OrderLine) -> Decimal | None:
    if line.price is None or line.price < 0 or not line.is_convertible:
        return None
    price = line.worth(Decimal(1)).normalize(EXACT)
    return price if digits_in(price) <= MOST_DIGITS else None
