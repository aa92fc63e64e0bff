"""Finds open orders on which release 0.1.0 confirmed a change's price in its 865, and kept the old one."""

from collections.abc import Iterator
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import current_promises
from changeorders.models import Change
from portal.core import formats
from portal.orders import lifecycle
from portal.orders.models import Order

# As that release wrote it in a change's stored effect.
_REMARK = "The change also states a price of"


def warnings() -> Iterator[str]:
    """One for each line whose price nobody has settled since."""
    suspects = Change.objects.filter(status=Change.Status.ACCEPTED, reply__kind="865", result__icontains=_REMARK)
    orders = Order.objects.filter(pk__in=suspects.values("order_id")).exclude(status__in=lifecycle.FINAL)
    for order in orders.order_by("pk"):
        echoed, promises = _echoed_prices(order), current_promises(order)
        for line in order.open_lines():
            if line.key not in echoed or line.key not in promises:
                continue
            confirmed, kept = echoed[line.key]
            if AnsweredLine.of(order.header, line, promises[line.key]).price == kept:
                yield (
                    f"PO {order.number} from {order.partnership.buyer.name}, line {line.label}: an earlier release "
                    f"confirmed {formats.price(confirmed)} to the buyer, but the order has {formats.price(kept)}. "
                    "Ask the buyer to send the right price as a price change."
                )


def _echoed_prices(order: Order) -> dict[int, tuple[Decimal, Decimal | None]]:
    """By key, the price that was confirmed and the one that was kept, unless a later change's price was applied."""
    echoed: dict[int, tuple[Decimal, Decimal | None]] = {}
    accepted = order.changes.filter(status=Change.Status.ACCEPTED, from_portal=False)
    for change in accepted.select_related("reply").order_by("answered_at", "pk"):
        if change.effect is None:
            continue
        effects = {each.after.key: each for each in change.effect.as_sent.lines}
        for request, key in zip(change.request.lines, change.effect.targets, strict=False):
            if not request.price or key is None or key not in effects or key in change.refused_keys:
                continue
            if not any(remark.startswith(_REMARK) for remark in effects[key].remarks):
                echoed.pop(key, None)
            elif _was_echoed(change):
                echoed[key] = request.price, effects[key].after.price
    return echoed


def _was_echoed(change: Change) -> bool:
    """Later releases store a warning with such a change, and echo nothing that they did not apply."""
    is_by_865 = change.reply is not None and change.reply.kind == "865"
    return is_by_865 and change.request.format == "860" and change.warnings is None
