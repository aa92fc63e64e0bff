"""An answer as a typed value, whether it came from the form, JSON or a spreadsheet."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models

from portal.orders.values import OrderLine, ProductIds


class ActionStatus(models.TextChoices):
    ACCEPTED = "accepted", "Accepted"
    BACKORDERED = "backordered", "Backordered"
    REJECTED = "rejected", "Rejected"
    ON_HOLD = "onHold", "On hold"


SUBSTITUTED = "substituted"

# The facets in which a promise can differ from the order. Supply is how many come, and when.
PRICE, ITEM, SUPPLY = "price", "item", "supply"
FACETS = frozenset((PRICE, ITEM, SUPPLY))


@dataclass(frozen=True, slots=True)
class Action:
    """What happens to some of a line's quantity. A substitute is an accepted action with other ids.

    `stores` says which of the line's stores get how many of these. See `store_shares` for when it holds.
    """

    status: str
    quantity: Decimal
    ship_date: date | None = None
    delivery_date: date | None = None
    substitute: ProductIds = ()
    reason: str = ""
    note: str = ""
    note_title: str = ""
    stores: tuple[tuple[str, Decimal], ...] = ()

    @property
    def choice(self) -> str:
        return SUBSTITUTED if self.substitute and self.status == ActionStatus.ACCEPTED else self.status

    @property
    def label(self) -> str:
        return "Substituted" if self.choice == SUBSTITUTED else ActionStatus(self.status).label

    @property
    def supplies(self) -> bool:
        return self.status in (ActionStatus.ACCEPTED, ActionStatus.BACKORDERED)

    @property
    def is_as_dated(self) -> bool:
        """Accepted with no date of its own, which promises the date that the order asks for."""
        return self.status == ActionStatus.ACCEPTED and not self.ship_date and not self.delivery_date


@dataclass(frozen=True, slots=True)
class LineAnswer:
    """`price` is None for the order's own. `agreed` says that the buyer has accepted its exceptions.

    `list_price` and `multiplier` are a book's CTP, where the rep gives one.
    `agreed_in` has the facets that the buyer has accepted, while others still await a decision.
    """

    actions: tuple[Action, ...]
    price: Decimal | None = None
    list_price: Decimal | None = None
    multiplier: Decimal | None = None
    agreed: bool = False
    agreed_in: frozenset[str] = field(default=frozenset(), compare=False)


@dataclass(frozen=True, slots=True)
class Answer:
    """`lines` is keyed by `OrderLine.key`.

    `supplement` holds, in the JSON acknowledgment's own shape, what it says beyond these fields.
    """

    lines: dict[int, LineAnswer] = field(default_factory=dict)
    supplier_order_number: str = ""
    note: str = ""
    note_title: str = ""
    reason: str = ""
    supplement: dict[str, Any] = field(default_factory=dict)
    # The values of the fields that the buyer's profile asks for with each answer.
    fields: dict[str, str] = field(default_factory=dict)


def accept_line(line: OrderLine, ship_date: date | None = None, delivery_date: date | None = None) -> LineAnswer:
    return LineAnswer((Action(ActionStatus.ACCEPTED.value, line.quantity, ship_date, delivery_date),))


def reject_line(line: OrderLine, reason: str) -> LineAnswer:
    return LineAnswer((Action(ActionStatus.REJECTED.value, line.quantity, reason=reason),))
