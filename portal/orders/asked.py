"""The order as the buyer's system has it, which never sees a decision or a change made in the portal."""

from dataclasses import dataclass, field
from decimal import Decimal

from portal.orders.values import OrderHeader, OrderLine


@dataclass(frozen=True, slots=True)
class Reduction:
    """Why the portal has less of a line than the buyer's system ordered.

    is_shortage: the supplier could not supply it, as opposed to the buyer wanting less.
    reason, price: the supplier's last word on what was dropped, which a later reply says again.
    offered, in_stock: where the buyer took less than a short offer, all that was to come and the accepted part of it.
    """

    is_shortage: bool = False
    reason: str = ""
    price: Decimal | None = None
    offered: Decimal = Decimal(0)
    in_stock: Decimal = Decimal(0)


@dataclass(frozen=True, slots=True)
class Asked:
    """Holds only what differs from the portal's revision. Everything is by line key.

    added: lines that were added in the portal, and that the buyer's system never ordered.
    """

    header: OrderHeader | None = None
    lines: dict[int, OrderLine] = field(default_factory=dict)
    added: tuple[int, ...] = ()
    reductions: dict[int, Reduction] = field(default_factory=dict)


# The buyer's system and the portal have the same order.
SAME = Asked()
