"""The supplier's own number for each line of an order, which may name the item only as the buyer does."""

from collections.abc import Sequence

from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.partners.actors import Actor
from portal.stock.access import may_see
from portal.stock.matching import Catalog
from portal.stock.models import list_of


def own_numbers(order: Order, lines: Sequence[OrderLine], *, by: Actor) -> dict[int, str]:
    """By key, for the lines that the list is sure of. Empty for anyone who may not see the list."""
    supplier, buyer_id = order.partnership.supplier, order.partnership.buyer_id
    item_list = list_of(supplier) if may_see(supplier, by) else None
    if item_list is None:
        return {}
    catalog = Catalog(item_list, lines)
    numbers = {}
    for line in lines:
        item = catalog.item_of(buyer_id, line)
        if item and not catalog.other_barcode(buyer_id, line, item):
            numbers[line.key] = item.number
    return numbers
