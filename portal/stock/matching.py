"""Finds the item that an order's line means. It asks only for the ids at hand, so a long list costs no more."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from django.db import connection
from django.db.models import BooleanField, Model, QuerySet
from django.db.models.expressions import RawSQL

from portal.orders.values import OrderLine
from portal.stock.models import BuyerItem, Item, ItemList, barcode_key, digest_of, key_of

M = TypeVar("M", bound=Model)

# A SKU may be either side's.
SUPPLIERS_NUMBERS = ("VN", "VP", "VC", "VA", "SK", "MG")
BUYERS_NUMBERS = ("BP", "IN", "CB", "PI", "SK")
BARCODES = ("UP", "EN", "UK", "UA", "IB")
# The others may be the barcode of a case, beside that of what is in it.
_PIECE_BARCODES = ("UP", "EN")
_CHUNK = 900


def digests_of(line: OrderLine) -> tuple[str, str]:
    """Of the id that the line is known by, and of all its ids. A line with none goes by its description."""
    ids = sorted(f"{kind}:{key_of(value)}" for kind, value in line.ids) or [key_of(line.description)]
    main = next((f"{kind}:{key_of(value)}" for kind, value in line.ids if value == line.item), ids[0])
    return digest_of(main), digest_of("\n".join(ids))


class Catalog:
    """The part of a list that these lines could mean."""

    def __init__(self, item_list: ItemList, lines: Iterable[OrderLine]) -> None:
        self.item_list = item_list
        lines = list(lines)
        ids = {pair for line in lines for pair in line.ids}
        self._exact: dict[tuple[int, str], str] = {}
        self._matched: dict[tuple[int, str], set[str]] = defaultdict(set)
        if item_list.matches.exists():
            for each in _among(item_list.matches.all(), "main_id", {digests_of(line)[0] for line in lines}):
                self._exact[each.buyer_id, each.ids] = each.item_key
                self._matched[each.buyer_id, each.main_id].add(each.item_key)
        self._by_buyers_number: dict[tuple[int, str], set[str]] = defaultdict(set)
        for row in _among(item_list.buyer_items.all(), "key", {key_of(v) for kind, v in ids if kind in BUYERS_NUMBERS}):
            self._by_buyers_number[row.buyer_id, row.key].add(row.item_key)
        self._items: dict[str, Item] = {}
        self._by_barcode: dict[str, set[str]] = defaultdict(set)
        for item in _among(item_list.items.all(), "barcode_key", {barcode_key(v) for k, v in ids if k in BARCODES}):
            self._items[item.key] = item
            self._by_barcode[item.barcode_key].add(item.key)
        keys = {key_of(value) for kind, value in ids if kind in SUPPLIERS_NUMBERS or kind in BARCODES}
        keys = keys.union(self._exact.values(), *self._by_buyers_number.values())
        self._items |= {item.key: item for item in _among(item_list.items.all(), "key", keys - self._items.keys())}
        self._terms: dict[tuple[int, str], BuyerItem] | None = None
        self._uncounted: dict[str, str] | None = None

    def candidates(self, buyer_id: int, line: OrderLine) -> list[Item]:
        """Every item that one of the line's ids names. A rep's match outranks them all."""
        main_id, all_ids = digests_of(line) if self._exact else ("", "")
        if item := self._items.get(self._exact.get((buyer_id, all_ids), "")):
            return [item]
        keys = {key for kind, value in line.ids for key in self._named_by(buyer_id, kind, value)} & self._items.keys()
        keys = keys or self._matched.get((buyer_id, main_id), set()) & self._items.keys()
        return [self._items[key] for key in sorted(keys)]

    def item_of(self, buyer_id: int, line: OrderLine) -> Item | None:
        found = self.candidates(buyer_id, line)
        return found[0] if len(found) == 1 else None

    def other_barcode(self, buyer_id: int, line: OrderLine, item: Item) -> str:
        """The line's barcode, where it is not that of the item which its number names."""
        given = [value for kind, value in line.ids if kind in _PIECE_BARCODES and barcode_key(value)]
        if not item.barcode_key or not given or item.barcode_key in map(barcode_key, given):
            return ""
        return "" if self._exact.get((buyer_id, digests_of(line)[1])) == item.key else given[0]

    def price_of(self, buyer_id: int, item: Item) -> Decimal | None:
        if self._terms is None:
            rows = _among(self.item_list.buyer_items.all(), "item_key", self._items)
            self._terms = {(row.buyer_id, row.item_key): row for row in rows}
        own = self._terms.get((buyer_id, item.key))
        return item.price if own is None or own.price is None else own.price

    def uncounted_order(self, item: Item) -> str:
        """The PO number of an order that holds an unknown amount of the item, if there is one."""
        if self._uncounted is None:
            rows = self.item_list.reservations.filter(is_uncounted=True).order_by("order")
            self._uncounted = dict(rows.values_list("item_key", "order__number"))
        return self._uncounted.get(item.key, "")

    def _named_by(self, buyer_id: int, kind: str, value: str) -> Iterator[str]:
        # Some suppliers number their items by barcode.
        if kind in SUPPLIERS_NUMBERS or kind in BARCODES:
            yield key_of(value)
        if kind in BARCODES:
            yield from self._by_barcode.get(barcode_key(value), ())
        if kind in BUYERS_NUMBERS:
            yield from self._by_buyers_number.get((buyer_id, key_of(value)), ())


def items_by_key(item_list: ItemList, keys: Collection[str]) -> dict[str, Item]:
    return {item.key: item for item in _among(item_list.items.all(), "key", keys)}


def _among(rows: QuerySet[M], column: str, values: Collection[str]) -> Iterator[M]:
    rest = filter(None, values)
    while chunk := list(islice(rest, _CHUNK)):
        yield from _having(rows, column, chunk)


def _having(rows: QuerySet[M], column: str, values: list[str]) -> QuerySet[M]:
    if connection.vendor != "postgresql":
        return rows.filter(**{f"{column}__in": values})
    # Shown hundreds of values, PostgreSQL reads the whole list, with statistics or without. A subquery hides how many.
    condition = f"{connection.ops.quote_name(column)} = ANY(ARRAY(SELECT unnest(%s::text[])))"
    return rows.filter(RawSQL(condition, [values], output_field=BooleanField()))
