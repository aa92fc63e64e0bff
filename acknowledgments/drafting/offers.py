"""Offers what the supplier said last about an item. An offer is only ever applied by the rep."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.utils import timezone

from acknowledgments.drafting.entries import PartEntry
from acknowledgments.history.item_history import DISCONTINUED, ItemHistory, of_variant
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core.formats import day
from portal.orders.models import Order
from portal.orders.values import OrderLine

# Ids that mean the same item whoever orders it. A buyer's own number means nothing in another buyer's order.
_SHARED_ID_TYPES = ("VN", "VP", "VC", "VA", "MG", "UP", "EN", "UK", "IB", "UA")


@dataclass(frozen=True, slots=True)
class Memory:
    """`values` are those of a part's fields. It is `superseded` once the item has been accepted again."""

    choice: str
    fact: str
    label: str
    values: dict[str, str]
    at: datetime
    superseded: bool


@dataclass(frozen=True, slots=True)
class Offer:
    memory: Memory
    part: int

    @property
    def posted(self) -> str:
        """The fields that taking the offer sends, as JSON."""
        values = {"choice": self.memory.choice, **self.memory.values}
        return json.dumps({f"{self.part}-{name}": value for name, value in values.items()})


def memories_of(order: Order, line: OrderLine, histories: Sequence[ItemHistory], today: date) -> list[Memory]:
    """The latest restock date that is still to come, substitute and discontinuation; newest first."""
    histories = of_variant(order, line, histories)
    if not any(kind in _SHARED_ID_TYPES and value == line.item for kind, value in line.ids):
        histories = [each for each in histories if each.partnership_id == order.partnership_id]
    accepted = max((each.accepted_at for each in histories if each.accepted_at), default=None)
    latest: dict[str, tuple[datetime, ItemHistory]] = {}
    for history in histories:
        for name in ("backordered_at", "substituted_at", "discontinued_at"):
            if (at := getattr(history, name)) and (name not in latest or at > latest[name][0]):
                latest[name] = at, history
    found = [
        Memory(*said, at, superseded=accepted is not None and accepted > at)
        for name, (at, history) in latest.items()
        if (said := _said(name, history, today, day(timezone.localdate(at))))
    ]
    return sorted(found, key=lambda memory: memory.at, reverse=True)


def _said(name: str, history: ItemHistory, today: date, when: str) -> tuple[str, str, str, dict[str, str]] | None:
    if name == "discontinued_at":
        fact = f"Rejected as discontinued on {when}."
        return ActionStatus.REJECTED.value, fact, "Reject as discontinued", {"reason": DISCONTINUED}
    if name == "substituted_at":
        kind, item = history.substitute[0]
        return SUBSTITUTED, f"Replaced by {item} on {when}.", f"Substitute {item}", {"id_type": kind, "item": item}
    # The ship date holds for any buyer; a delivery date stands in only where none was given.
    field = "ship" if history.restock_ship_date else "delivery"
    restock = history.restock_ship_date or history.restock_delivery_date
    if restock is None or restock < today:
        return None
    fact = f"Backordered on {when}, until {day(restock)}."
    return ActionStatus.BACKORDERED.value, fact, f"Backorder until {day(restock)}", {field: restock.isoformat()}


def is_open_to_offers(part: PartEntry) -> bool:
    """Nothing is chosen yet, or what the choice needs is still empty."""
    filled = {
        "": "",
        ActionStatus.BACKORDERED: part.ship or part.delivery,
        ActionStatus.REJECTED: part.reason,
        SUBSTITUTED: part.item,
    }
    return filled.get(part.choice) == ""


def offers_for(parts: Sequence[PartEntry], memories: Sequence[Memory], forbidden: dict[str, str]) -> Iterator[Offer]:
    """For the first part that is open to any. What is superseded is offered only once the rep makes that choice."""
    index = next((index for index, part in enumerate(parts) if is_open_to_offers(part)), None)
    if index is None:
        return
    choice = parts[index].choice
    for memory in memories:
        if memory.choice not in forbidden and (choice == memory.choice or not (choice or memory.superseded)):
            yield Offer(memory, index)
