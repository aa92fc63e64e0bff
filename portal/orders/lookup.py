"""Finds orders by what people know them by."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import OuterRef, Q, Subquery
from django.db.models.lookups import IsNull

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.typed_input import without_nul
from portal.exchange.document_types import Forwarder, Parcel
from portal.orders import lifecycle
from portal.orders.matching import plain_label
from portal.orders.models import Line, Order, OrderQuerySet
from portal.partners.actors import Actor
from portal.partners.models import Partnership

# With about this many matches in a million lines, the two ways of searching cost the same.
_COMMON = 3500
_LONGEST_SEARCH = 200
_LONGEST_NUMBER = 22


def find_order(
    actor: Actor,
    number: str,
    *,
    buyer: str | None = None,
    supplier: str | None = None,
    release: str | None = None,
    is_test: bool | None = None,
    earlier: int = 0,
) -> Order:
    """`buyer` and `supplier` are each a name or an ISA id; a supplier may be a vendor number too.

    A number that has been used again means the newest order, or the one that many `earlier`.
    """
    orders = Order.objects.visible_to(actor).filter(number=number)
    if buyer is not None:
        orders = orders.filter(Q(partnership__buyer__name__iexact=buyer) | Q(partnership__buyer_isa_id=buyer))
    if supplier is not None:
        by_id = Q(partnership__supplier_isa_id=supplier) | Q(partnership__vendor_number=supplier)
        orders = orders.filter(Q(partnership__supplier__name__iexact=supplier) | by_id)
    if release is not None:
        orders = orders.filter(release=release)
    if is_test is not None:
        orders = orders.filter(is_test=is_test)
    found = newest_of(orders.order_by("id"))
    # An order that was moved is the same order at its new supplier.
    found = [order for order in found if not order.moved_to_id] or found
    if not found:
        raise Refusal(f"There is no order with the number {number} that fits.")
    if len(found) > 1:
        raise Refusal(
            f"The number {number} fits several orders:",
            *(f"  {_identify(order)}" for order in found[:20]),
            "Say which with --buyer, --supplier, --release, --test or --production.",
        )
    uses = list(uses_of(found[0]).select_related("partnership__buyer", "partnership__supplier"))
    if not 0 <= earlier < len(uses):
        raise Refusal(f"The number of {found[0]} has been used {counted(len(uses), 'time')}, so --earlier is too far.")
    return uses[-1 - earlier]


def uses_of(order: Order) -> OrderQuerySet:
    """It, and the others that have its number and release, oldest first."""
    alike = Order.objects.filter(partnership=order.partnership_id, number=order.number, is_test=order.is_test)
    return alike.filter(release=order.release).order_by("reuse")


def uses_dated(newest: Order, day: date | None) -> list[Order]:
    """The earlier open orders under its number that have this PO date, where the newest has another."""
    if not newest.reuse or day is None or newest.header.day in (None, day):
        return []
    earlier = uses_of(newest).filter(reuse__lt=newest.reuse).exclude(status__in=lifecycle.FINAL)
    return [order for order in earlier if order.header.day == day]


def dated_doubt(newest: Order, dated: Sequence[Order]) -> str:
    return (
        f"{newest} has been used more than once. This gives the PO date of an earlier order, "
        f"{dated[0].header.day:%d %b %Y}, and the newest is dated {newest.header.day:%d %b %Y}."
    )


def newest_of(orders: Iterable[Order]) -> list[Order]:
    """Leaves out each order whose number and release a later one of them has taken over."""
    in_turn = sorted(orders, key=lambda order: order.reuse)
    newest = {(order.partnership_id, order.is_test, order.number, order.release): order for order in in_turn}
    return sorted(newest.values(), key=lambda order: order.pk)


def near_matches(partnership: Partnership, number: str, *, is_test: bool | None) -> list[Order]:
    """The orders whose number is this one, but for leading zeros, capitals or a "PO" in front."""
    bare = re.sub(r"(?i)^PO[ #-]*", "", number)
    digits = plain_label(bare)
    padded = [digits.zfill(width) for width in range(len(digits), _LONGEST_NUMBER + 1)] if digits.isdigit() else []
    spellings = {number, number.upper(), number.lower(), bare, f"PO{bare}", f"PO-{bare}", *padded}
    orders = Order.objects.filter(partnership=partnership, number__in=spellings)
    return newest_of(orders if is_test is None else orders.filter(is_test=is_test))


def forwarder_of(partnership: Partnership) -> Forwarder:
    """Finds the partnership that now has the order which a document for this one speaks of."""
    # Compared in Python: with the partnership in the query, SQLite would read all of that partnership's orders.
    everyones = Order.objects.filter(moved_to__isnull=False).values_list("partnership", "number")
    numbers = {number for owner, number in everyones if owner == partnership.pk}

    def forward(parcel: Parcel) -> Partnership | None:
        header = parcel.reading.value.header
        if header.number not in numbers:
            return None
        orders = newest_of(partnership.orders.filter(number=header.number))
        in_stream = [order for order in orders if not parcel.origin.usage or order.is_test == parcel.origin.is_test]
        meant = [order for order in in_stream if order.release == header.release]
        if not meant and not header.release:
            meant = in_stream
        return meant[0].moved_to if len(meant) == 1 else None

    return forward


def search(orders: OrderQuerySet, text: str) -> OrderQuerySet:
    """By part of a PO number, or by words that all stand in one of these: a line's product ids and description, the
    order's ship-tos, or the supplier's own order number and substitutes.

    A rare term is looked up in the trigram indexes. A common one is tried on each order as the
    list is read, which fills a page soon. The planner cannot choose between the two by itself.
    """
    text = without_nul(text).strip()[:_LONGEST_SEARCH]
    if not text:
        return orders
    number = re.sub(r"(?i)^PO\s+#?", "", text)
    words = text.split()
    # One or two characters make a trigram only at the start of a word.
    in_number = Q(number__icontains=number) if len(number) > 2 else Q(number__istartswith=number)
    has_long_word = any(len(word) > 2 for word in words)
    parts = words if has_long_word else [f" {word}" for word in words]
    in_places = Q(*(Q(place_words__icontains=part) for part in parts))
    in_answer = Q(*(Q(answer_words__icontains=part) for part in parts))
    in_order = in_number | in_places | in_answer
    in_line = _has_word if has_long_word else _starts_a_word
    lines = Line.objects.filter(*map(in_line, words), until=None)
    by_order = list(Order.objects.filter(in_order).values_list("pk", flat=True)[:_COMMON])
    by_line = list(lines.values_list("order_id", flat=True)[:_COMMON])
    rare = [ids for ids in (by_order, by_line) if len(ids) < _COMMON]
    found = Q(pk__in={pk for ids in rare for pk in ids})
    if len(by_order) == _COMMON:
        found |= in_order
    if len(by_line) == _COMMON:
        # Not EXISTS, which PostgreSQL would answer by reading every matching line first.
        first_match = Subquery(lines.filter(order=OuterRef("pk")).values("key")[:1])
        found |= Q(IsNull(first_match, rhs=False))
    return orders.filter(found)


def _has_word(word: str) -> Q:
    # The stored ids include their two-letter qualifiers, so "UP" would match every line with a UPC.
    in_ids = Q(ids__icontains=word) if len(word) > 2 else Q(item__icontains=word)
    return in_ids | Q(description__icontains=word)


def _starts_a_word(word: str) -> Q:
    in_item = Q(ids__icontains=f'"{word}', item__istartswith=word)
    return in_item | Q(description__istartswith=word) | Q(description__icontains=f" {word}")


def _identify(order: Order) -> str:
    partnership = order.partnership
    return (
        f"{order} from {partnership.buyer} ({partnership.buyer_isa_id}) to {partnership.supplier} "
        f"({partnership.vendor_number or partnership.supplier_isa_id}), {'test' if order.is_test else 'production'}"
    )
