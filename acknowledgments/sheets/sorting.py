"""Works out which order each row of a sheet is about."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from acknowledgments.sheets.columns import Ref
from acknowledgments.sheets.reading import RowError
from portal.core.errors import Refusal
from portal.core.tables import Record
from portal.orders.lookup import newest_of
from portal.orders.matching import plain_label
from portal.orders.models import Order, OrderQuerySet

_LONGEST_NUMBER = 22


@dataclass(slots=True)
class Pile:
    """An order's rows. `revision` is the one that they were downloaded from, where they say."""

    order: Order
    records: list[Record] = field(default_factory=list)
    revision: int | None = None


def names_orders(records: Sequence[Record]) -> bool:
    return any(record.text("po") or record.text("ackline ref") for record in records)


def sort_rows(
    records: Sequence[Record], orders: OrderQuerySet, meant: Order | None = None
) -> tuple[list[Pile], list[RowError]]:
    """`orders` are those that may be answered; `meant` is the one that the person says the sheet is for."""
    groups = defaultdict(list)
    for record in records:
        ref = Ref.read(record.text("ackline ref"))
        groups[ref, record.text("po")[:40], record.text("release"), record.text("buyer")].append(record)
    by_id = orders.in_bulk({ref.order_id for ref, *_ in groups if ref})
    piles: dict[int, Pile] = {}
    errors = []
    # Rows that name their order best go first, because a row that was added by hand may lean on them.
    for (ref, number, release, buyer), rows in sorted(
        groups.items(), key=lambda each: (not each[0][0], not each[0][1])
    ):
        seen = [pile.order for pile in piles.values()]
        try:
            if ref:
                order = _referred_to(by_id.get(ref.order_id), number)
            elif number:
                order = _numbered(number, release, buyer, orders, [meant] if meant else seen)
            else:
                order = _implied(seen, meant)
        except Refusal as refusal:
            errors += [RowError(row.number, str(refusal)) for row in rows]
            continue
        pile = piles.setdefault(order.pk, Pile(order))
        pile.records += rows
        if ref:
            pile.revision = min(ref.revision, pile.revision or ref.revision)
    for pile in piles.values():
        pile.records.sort(key=lambda record: record.number)
    return sorted(piles.values(), key=lambda pile: pile.records[0].number), errors


def _same(typed: str, number: str) -> bool:
    return plain_label(typed).casefold() == plain_label(number).casefold()


def _referred_to(order: Order | None, number: str) -> Order:
    if order is None:
        raise Refusal("The Ackline ref is not that of an order that you can answer. Download the sheet again.")
    # Excel shows a long number as 4.5E+11, and saves it so.
    if number and not _same(number, order.number) and "E+" not in number.upper():
        raise Refusal(f"The row says PO {number}, but its Ackline ref is that of {order}. Was it copied from there?")
    return order


def _numbered(number: str, release: str, buyer: str, orders: OrderQuerySet, likely: Sequence[Order]) -> Order:
    def fits(order: Order) -> bool:
        return _same(number, order.number) and (not release or _same(release, order.release))

    found = list(filter(fits, likely))
    if not found:
        digits = plain_label(number)
        padded = [digits.zfill(width) for width in range(len(digits), _LONGEST_NUMBER + 1)] if digits.isdigit() else []
        found = list(filter(fits, orders.filter(number__in={number, number.upper(), number.lower(), *padded})))
    found = newest_of(found)
    if len(found) > 1 and buyer:
        found = [order for order in found if order.partnership.buyer.name.casefold() == buyer.casefold()] or found
    if not found:
        raise Refusal(f"You have no order with the number {number}.")
    if len(found) > 1:
        fitting = "; ".join(f"{order} from {order.partnership.buyer}" for order in found[:5])
        raise Refusal(f"The number fits several orders: {fitting}. Use a downloaded sheet, which says which.")
    return found[0]


def _implied(seen: Sequence[Order], meant: Order | None) -> Order:
    order = seen[0] if seen else meant
    if order is None or len(seen) > 1:
        raise Refusal("The PO number is missing. Give it on every row of a sheet that has several orders.")
    return order
