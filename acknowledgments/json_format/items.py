"""Finds the order line that each line item answers, and checks that both speak of the same product."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from acknowledgments import shared_numbers
from acknowledgments.json_format import codes
from acknowledgments.json_format.schema import LineItem, ProductIds
from portal.core.errors import Refusal
from portal.core.json_shapes import day_of
from portal.orders import values
from portal.orders.matching import LineFinder, plain_label
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine
from portal.x12.faults import quoted

# Kinds of id whose values can be compared. A GTIN is the same number at any length.
_FAMILIES = {
    **{code: name for name, code in codes.PRODUCT_IDS.items()},
    **codes.PRODUCT_ID_SYNONYMS,
    **dict.fromkeys(("UP", "EN", "UK"), "GTIN"),
}


def product_ids(ids: ProductIds | None) -> values.ProductIds:
    sent = ids.as_sent() if ids else {}
    pairs = [(kind, sent.get(name, "")) for name, kind in codes.PRODUCT_IDS.items()]
    for name, kinds in codes.MORE_PRODUCT_IDS.items():
        pairs += [(kinds[each["type"]], each["value"]) for each in sent.get(name, ())]
    return tuple(dict.fromkeys((kind, value.strip()) for kind, value in pairs if value.strip()))


def lines_of(items: Sequence[LineItem], header: OrderHeader, lines: Sequence[OrderLine]) -> list[OrderLine | Refusal]:
    """For each item, its line or why it has none."""
    finder = LineFinder(lines)
    labels = [(item.purchase_order_line_id or "").strip() for item in items]
    found: dict[int, OrderLine | Refusal] = {}
    possible = {}
    for index, item in enumerate(items):
        ids = [value for _, value in product_ids(item.product_ids)]
        try:
            possible[index] = shared_numbers.candidates(finder, labels[index], ids, _clues(item, header))
        except Refusal as refusal:
            found[index] = refusal
    found |= shared_numbers.settle(possible, lambda index: _total(items[index]), shared_numbers.one_each)
    return [found.get(index) or shared_numbers.unclear(finder, label) for index, label in enumerate(labels)]


def _clues(item: LineItem, header: OrderHeader) -> Iterator[shared_numbers.Clue]:
    if ordered := item.order_quantity:
        yield lambda line: line.quantity == Decimal(ordered.value)
    if price := item.order_unit_price:
        yield lambda line: line.price == Decimal(price)
    if ship := day_of(item.requested_ship_date):
        yield lambda line: request_for(header, line).ship == ship
    if delivery := day_of(item.requested_delivery_date):
        yield lambda line: request_for(header, line).delivery == delivery


def _total(item: LineItem) -> Decimal | None:
    given = [Decimal(action.quantity.value) for action in item.actions if action.quantity]
    return sum(given, Decimal(0)) if given else None


def other_item(ids: values.ProductIds, line: OrderLine) -> str:
    """Says so where `ids` name another product. An id of a kind that the order lacks proves nothing."""
    known = {_comparable(value) for _, value in line.ids}
    ordered = {_FAMILIES.get(kind, kind): value for kind, value in reversed(line.ids)}
    # A catalog or style number is shared or reused too freely to outweigh an id that agrees.
    agrees = any(_comparable(value) in known for _, value in ids)
    for kind, value in ids:
        family = _FAMILIES.get(kind, kind)
        # A case has a GTIN-14 of its own, beside the UPC of what is in it.
        decisive = kind in _FAMILIES and (family != "GTIN" or kind in dict(line.ids))
        if family in ordered and _comparable(value) not in known and (decisive or not agrees):
            return (
                f"productIds names {quoted(value)}, but the order asks for {quoted(ordered[family])}. "
                "To send another item, give it as substitutedItem."
            )
    return ""


def unproven_item(ids: values.ProductIds, line: OrderLine) -> str:
    """Says so where none of `ids` is the order's, though none contradicts it either."""
    known = {_comparable(value) for _, value in line.ids}
    if not ids or not known or any(_comparable(value) in known for _, value in ids):
        return ""
    return (
        f"productIds names {quoted(ids[0][1])}, a kind of id that the order lacks. "
        f"The answer is taken to be for {quoted(line.item)}; another item belongs in substitutedItem."
    )


def _comparable(value: str) -> str:
    return plain_label(value).casefold()
