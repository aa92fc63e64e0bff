"""Finds orders by what people know them by."""

import re

from django.db.models import OuterRef, Q, Subquery
from django.db.models.lookups import IsNull

from portal.core.errors import Refusal
from portal.core.typed_input import without_nul
from portal.orders.models import Line, Order, OrderQuerySet
from portal.partners.actors import Actor

# With about this many matches in a million lines, the two ways of searching cost the same.
_COMMON = 3500
_LONGEST_SEARCH = 200


def find_order(
    actor: Actor,
    number: str,
    *,
    buyer: str | None = None,
    supplier: str | None = None,
    release: str | None = None,
    is_test: bool | None = None,
) -> Order:
    """`buyer` and `supplier` are each a name or an ISA id; a supplier may be a vendor number too."""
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
    found = list(orders.order_by("id")[:20])
    if not found:
        raise Refusal(f"There is no order with the number {number} that fits.")
    if len(found) > 1:
        raise Refusal(
            f"The number {number} fits several orders:",
            *(f"  {_identify(order)}" for order in found),
            "Say which with --buyer, --supplier, --release, --test or --production.",
        )
    return found[0]


def search(orders: OrderQuerySet, text: str) -> OrderQuerySet:
    """By part of a PO number, or by words that all stand in one line's product ids and description.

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
    in_line = _has_word if any(len(word) > 2 for word in words) else _starts_a_word
    lines = Line.objects.filter(*map(in_line, words), until=None)
    by_number = list(Order.objects.filter(in_number).values_list("pk", flat=True)[:_COMMON])
    by_line = list(lines.values_list("order_id", flat=True)[:_COMMON])
    rare = [ids for ids in (by_number, by_line) if len(ids) < _COMMON]
    found = Q(pk__in={pk for ids in rare for pk in ids})
    if len(by_number) == _COMMON:
        found |= in_number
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
