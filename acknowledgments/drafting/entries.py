"""What a rep types for one line, and how that becomes an answer.

An entry is all text, so that a draft can keep a half-typed value across a reload.
"""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from acknowledgments.layouts.needs import SUBSTITUTE_ID_TYPES as SUBSTITUTE_ID_TYPES
from acknowledgments.rules import Problem
from acknowledgments.store_shares import ordered_by_store, share_faults, with_true_shares
from acknowledgments.typed_numbers import POINT, foreign_unit, number_readings
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.core import formats
from portal.orders.values import OrderLine, ProductIds
from portal.x12.values import read_number, write_number

MOST_PARTS = 12
# No code of any buyer: the answer then has no reason, and its note says why.
OTHER_REASON = "other"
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
    stores: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class LineEntry:
    """`by_accept_all` lasts until someone answers the line itself."""

    parts: tuple[PartEntry, ...] = (PartEntry(),)
    price: str = ""
    list_price: str = ""
    multiplier: str = ""
    by_accept_all: bool = field(default=False, compare=False)

    @property
    def is_started(self) -> bool:
        return any(part.choice for part in self.parts)


def blank_entry(line: OrderLine) -> LineEntry:
    return LineEntry((PartEntry(quantity=write_number(line.quantity)),), _price_text(line.price))


def entry_from(answer: LineAnswer, line: OrderLine) -> LineEntry:
    price = _price_text(line.price if answer.price is None else answer.price)
    parts = tuple(map(_part_from, with_true_shares(line, answer).actions))
    return LineEntry(parts, price, _price_text(answer.list_price), formats.plain(answer.multiplier) or "")


def _part_from(action: Action) -> PartEntry:
    id_type, item = action.substitute[0] if action.substitute else ("VN", "")
    is_explained = action.status == ActionStatus.REJECTED and action.note
    return PartEntry(
        choice=str(action.choice),
        quantity=write_number(action.quantity),
        ship=action.ship_date.isoformat() if action.ship_date else "",
        delivery=action.delivery_date.isoformat() if action.delivery_date else "",
        id_type=id_type,
        item=item,
        reason=action.reason or (OTHER_REASON if is_explained else ""),
        note=action.note,
        note_title=action.note_title,
        more_ids=action.substitute[1:],
        stores=tuple((store, write_number(share)) for store, share in action.stores),
    )


def _price_text(price: Decimal | None) -> str:
    return formats.price(price).replace(",", "")


def typed_number(text: str, unit: str) -> Decimal | None:
    """Takes thousands separators, and the expected unit or currency. "1,20" may be a slip for 1,200, so is refused."""
    if (plain := read_number(text)) is not None or not text:
        return plain
    if foreign_unit(text, unit) or re.search(r"[0-9.][eE][-+]?[0-9]", text):
        return None
    return number_readings(text).get(POINT)


def typed_quantity(text: str, line: OrderLine) -> Decimal | None:
    return typed_number(text, line.unit)


def balance(entry: LineEntry, before: LineEntry, line: OrderLine, remainder_choice: str) -> LineEntry:
    """Keeps the parts adding up after one quantity was edited.

    Lowering the last part adds a part for the remainder; any other edit moves the difference
    to the last of the other parts.
    """
    edited = [
        i for i, (new, old) in enumerate(zip(entry.parts, before.parts, strict=False)) if new.quantity != old.quantity
    ]
    amounts = [typed_quantity(part.quantity or "0", line) for part in entry.parts]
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
    def __init__(self, line: OrderLine, currency: str) -> None:
        self.line = line
        self.currency = currency
        self.problems: list[Problem] = []

    def number(self, text: str, name: str, field: str, part: int | None = None) -> Decimal | None:
        unit = self.currency if part is None else self.line.unit
        number = typed_number(text, unit)
        if text and number is None:
            advice = "without commas, and with a point for decimals" if "," in text else "as a plain number"
            if unit and foreign_unit(text, unit):
                advice = f"in {unit}, as on the order"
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

    def shares(self, entry: PartEntry, index: int) -> tuple[tuple[str, Decimal], ...]:
        """Once one store has a figure, a store that is left empty gets none."""
        ordered = ordered_by_store(self.line)
        typed = {store: text for store, text in entry.stores if store in ordered}
        if not typed or not 0 < (typed_quantity(entry.quantity, self.line) or 0) < self.line.quantity:
            return ()
        return tuple(
            (store, self.number(typed.get(store, ""), f"quantity for store {store}", "stores", index) or Decimal(0))
            for store in ordered
        )

    def action(self, entry: PartEntry, index: int) -> Action:
        choice = entry.choice
        is_other = entry.reason == OTHER_REASON
        required = (
            (choice in CHOICES, "Choose what happens to this quantity.", "choice"),
            (entry.quantity, "Enter a quantity.", "quantity"),
            (choice != ActionStatus.REJECTED or entry.reason, "Choose a reason.", "reason"),
            (choice != ActionStatus.REJECTED or not is_other or entry.note, "Say why in the note.", "note"),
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
            reason=entry.reason if choice in (ActionStatus.REJECTED, ActionStatus.BACKORDERED) and not is_other else "",
            note=entry.note,
            note_title=entry.note_title,
            stores=self.shares(entry, index) if dated and entry.stores else (),
        )


def parse_entry(entry: LineEntry, line: OrderLine, currency: str = "") -> tuple[LineAnswer | None, list[Problem]]:
    """The answer, or what keeps the text from being one."""
    if not entry.is_started:
        return None, []
    parser = _Parser(line, currency)
    actions = tuple(parser.action(part, index) for index, part in enumerate(entry.parts))
    if line.details.stores and not parser.problems:
        parser.problems += [Problem(fault, "stores", index) for index, fault in share_faults(line, actions).items()]
    priced = line.price is None or any(part.choice in DATED_CHOICES for part in entry.parts)
    price = parser.number(entry.price, "price", "price") if priced else None
    list_price = parser.number(entry.list_price, "list price", "list_price")
    multiplier = parser.number(entry.multiplier, "multiplier", "multiplier")
    answer = LineAnswer(actions, None if price == line.price else price, list_price, multiplier)
    return (None if parser.problems else answer), parser.problems
