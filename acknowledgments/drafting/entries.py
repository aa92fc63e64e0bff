"""What a rep types for one line, and how that becomes an answer.

An entry is all text, so that a draft can keep a half-typed value across a reload.
"""

import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from acknowledgments.layouts.needs import SUBSTITUTE_ID_TYPES as SUBSTITUTE_ID_TYPES
from acknowledgments.rules import Problem
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.core import formats
from portal.orders.values import OrderLine, ProductIds
from portal.x12.values import read_number, write_number

MOST_PARTS = 12
CHOICES = {
    ActionStatus.ACCEPTED.value: "Accept",
    ActionStatus.BACKORDERED.value: "Backorder",
    ActionStatus.REJECTED.value: "Reject",
    SUBSTITUTED: "Substitute",
    ActionStatus.ON_HOLD.value: "Hold",
}
DATED_CHOICES = (ActionStatus.ACCEPTED, ActionStatus.BACKORDERED, SUBSTITUTED)


@dataclass(frozen=True, slots=True)
class PartEntry:
    """`more_ids` are a substitute's further ids, which the form shows no field for but must not drop."""

    choice: str = ""
    quantity: str = ""
    ship: str = ""
    delivery: str = ""
    id_type: str = "VN"
    item: str = ""
    reason: str = ""
    note: str = ""
    note_title: str = ""
    more_ids: ProductIds = ()


@dataclass(frozen=True, slots=True)
class LineEntry:
    parts: tuple[PartEntry, ...] = (PartEntry(),)
    price: str = ""
    list_price: str = ""
    multiplier: str = ""

    @property
    def is_started(self) -> bool:
        return any(part.choice for part in self.parts)


def blank_entry(line: OrderLine) -> LineEntry:
    return LineEntry((PartEntry(quantity=write_number(line.quantity)),), _price_text(line.price))


def entry_from(answer: LineAnswer, line: OrderLine) -> LineEntry:
    price = _price_text(line.price if answer.price is None else answer.price)
    parts = tuple(map(_part_from, answer.actions))
    return LineEntry(parts, price, _price_text(answer.list_price), formats.plain(answer.multiplier) or "")


def _part_from(action: Action) -> PartEntry:
    id_type, item = action.substitute[0] if action.substitute else ("VN", "")
    return PartEntry(
        choice=str(action.choice),
        quantity=write_number(action.quantity),
        ship=action.ship_date.isoformat() if action.ship_date else "",
        delivery=action.delivery_date.isoformat() if action.delivery_date else "",
        id_type=id_type,
        item=item,
        reason=action.reason,
        note=action.note,
        note_title=action.note_title,
        more_ids=action.substitute[1:],
    )


def _price_text(price: Decimal | None) -> str:
    return formats.price(price).replace(",", "")


def balance(entry: LineEntry, before: LineEntry, line: OrderLine, remainder_choice: str) -> LineEntry:
    """Keeps the parts adding up after one quantity was edited.

    Lowering the last part adds a part for the remainder; any other edit moves the difference
    to the last of the other parts.
    """
    edited = [
        i for i, (new, old) in enumerate(zip(entry.parts, before.parts, strict=False)) if new.quantity != old.quantity
    ]
    amounts = [read_number(part.quantity or "0") for part in entry.parts]
    known = [amount for amount in amounts if amount is not None and amount >= 0]
    if len(edited) != 1 or len(known) != len(amounts) or not known[edited[0]]:
        return entry
    parts, last = list(entry.parts), len(entry.parts) - 1
    missing = line.quantity - sum(known)
    if missing > 0 and edited[0] == last and len(parts) < MOST_PARTS:
        choice = remainder_choice if parts[last].choice in (ActionStatus.ACCEPTED, SUBSTITUTED) else ""
        parts.append(PartEntry(choice, write_number(missing)))
    elif missing and last > 0:
        other = last - 1 if edited[0] == last else last
        if (left := known[other] + missing) > 0:
            parts[other] = replace(parts[other], quantity=write_number(left))
        elif left == 0:
            del parts[other]
    return replace(entry, parts=tuple(parts))


class _Parser:
    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def number(self, text: str, name: str, field: str, part: int | None = None) -> Decimal | None:
        number = read_number(text)
        if text and number is None:
            advice = "without commas, and with a point for decimals" if "," in text else "as a plain number"
            self.problems.append(Problem(f"Write the {name} {advice}.", field, part))
        return number

    def day(self, text: str, field: str, part: int) -> date | None:
        if not text:
            return None
        try:
            if re.fullmatch(r"(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}", text):
                return date.fromisoformat(text)
        except ValueError:
            pass
        self.problems.append(Problem(f"The {field} date is not a real date.", field, part))
        return None

    def action(self, entry: PartEntry, index: int) -> Action:
        choice = entry.choice
        required = (
            (choice in CHOICES, "Choose what happens to this quantity.", "choice"),
            (entry.quantity, "Enter a quantity.", "quantity"),
            (choice != ActionStatus.REJECTED or entry.reason, "Choose a reason.", "reason"),
            (choice != SUBSTITUTED or entry.item, "Enter the item that you will send instead.", "item"),
        )
        self.problems += [Problem(message, field, index) for given, message, field in required if not given]
        dated = choice in DATED_CHOICES
        return Action(
            status=ActionStatus.ACCEPTED.value if choice == SUBSTITUTED else choice,
            quantity=self.number(entry.quantity, "quantity", "quantity", index) or Decimal(0),
            ship_date=self.day(entry.ship, "ship", index) if dated else None,
            delivery_date=self.day(entry.delivery, "delivery", index) if dated else None,
            substitute=((entry.id_type, entry.item), *entry.more_ids) if choice == SUBSTITUTED else (),
            reason=entry.reason if choice in (ActionStatus.REJECTED, ActionStatus.BACKORDERED) else "",
            note=entry.note,
            note_title=entry.note_title,
        )


def parse_entry(entry: LineEntry, line: OrderLine) -> tuple[LineAnswer | None, list[Problem]]:
    """The answer, or what keeps the text from being one."""
    if not entry.is_started:
        return None, []
    parser = _Parser()
    actions = tuple(parser.action(part, index) for index, part in enumerate(entry.parts))
    priced = line.price is None or any(part.choice in DATED_CHOICES for part in entry.parts)
    price = parser.number(entry.price, "price", "price") if priced else None
    list_price = parser.number(entry.list_price, "list price", "list_price")
    multiplier = parser.number(entry.multiplier, "multiplier", "multiplier")
    answer = LineAnswer(actions, None if price == line.price else price, list_price, multiplier)
    return (None if parser.problems else answer), parser.problems
