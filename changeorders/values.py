"""A change as a typed value, whichever format it came in, and what it does to an order."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from acknowledgments.values import ITEM, PRICE
from portal.orders.asked import SAME, Asked
from portal.orders.values import NO_DETAILS, Details, OrderHeader, OrderLine, ProductIds


class Purpose(StrEnum):
    CHANGE = "change"
    CANCEL = "cancel"
    # The buyer agrees to the supplier's exceptions.
    CONFIRM = "confirm"
    # An 860 marked as a replacement: each line still says what happens to it.
    REPLACE = "replace"
    # An 850 marked as a replacement: it is the whole order, and a line that it lacks is cancelled.
    RESTATE = "restate"


# POC02, by effect. Other formats' codes are translated into these.
ADD = "AI"
DELETE = "DI"
CANCEL_ORDER = "CF"
NOTHING = "NC"
INCREASE, DECREASE = "QI", "QD"
PRICE_ONLY = "PC"
DATES_ONLY = ("CT", "RS", "RB")
VALUES_SENT = ("CA", "RZ", "PQ", "RQ", "PR", "MU")
OTHER_ITEM = ("RE", "RM")
LINE_CODES = (
    ADD,
    DELETE,
    CANCEL_ORDER,
    NOTHING,
    INCREASE,
    DECREASE,
    PRICE_ONLY,
    *DATES_ONLY,
    *VALUES_SENT,
    *OTHER_ITEM,
)
ABOUT_QUANTITY = (ADD, INCREASE, DECREASE, "CA", "RZ", "PQ", "RQ", "MU", *OTHER_ITEM)
ABOUT_PRICE = (PRICE_ONLY, "PQ", "PR")
# Stands for the code of a line that came as an order's PO1, where a change has a POC.
ORDER_LINE = "?PO1"

# Beside a promise's price and item, the field that a change can insist on.
DATES = "dates"
PORTAL = "portal"


@dataclass(frozen=True, slots=True)
class LineRequest:
    """What a change says of one line.

    line_id: POC01, which may be only a counter. An id of type PL outranks it.
    quantity, second: POC03 and POC04, whose meaning varies by buyer.
    exact: `quantity` is the new quantity, and every value given applies, whatever the code.
    price_move: +1 or -1 where the sender says which way the price goes.
    per_unit: `price` is for one unit, whatever basis the order's price has.
    key: the order's line, for a change made in the portal.
    stance: a buyer's decision: "agree" takes the supplier's promise, "insist" asks for the line as ordered.
    amount: the buyer's own figure for the line (AMT).
    """

    code: str
    line_id: str = ""
    quantity: Decimal | None = None
    second: Decimal | None = None
    unit: str = ""
    price: Decimal | None = None
    basis: str = ""
    ids: ProductIds = ()
    description: str = ""
    details: Details = field(default_factory=lambda: NO_DETAILS)
    exact: bool = False
    price_move: int = 0
    per_unit: bool = False
    key: int | None = None
    stance: str = ""
    amount: Decimal | None = None

    @property
    def named_line(self) -> str:
        return next((value for kind, value in self.ids if kind == "PL"), "")

    @property
    def label(self) -> str:
        return self.named_line or self.line_id

    @property
    def item_ids(self) -> ProductIds:
        return tuple(pair for pair in self.ids if pair[0] != "PL")


@dataclass(frozen=True, slots=True)
class ChangeRequest:
    """`header` has the order's number, and only those details that the change states.

    `extras` keeps a format's own fields that an order has no place for. `order_day` is the PO date that it quotes.
    """

    purpose: Purpose
    header: OrderHeader
    lines: tuple[LineRequest, ...] = ()
    sequence: str = ""
    day: date | None = None
    format: str = PORTAL
    fingerprint: str = ""
    extras: dict[str, Any] = field(default_factory=dict)
    order_day: date | None = None


@dataclass(frozen=True, slots=True)
class OrderState:
    """`lines` is by key, and includes cancelled ones. `asked` is where the buyer's system differs."""

    header: OrderHeader
    lines: dict[int, OrderLine]
    asked: Asked = field(default_factory=lambda: SAME)

    @property
    def open_lines(self) -> list[OrderLine]:
        return [line for line in self.lines.values() if not line.cancelled]

    @property
    def as_asked(self) -> "OrderState":
        """The order that the buyer's system has."""
        return OrderState(self.asked.header or self.header, self.lines | self.asked.lines)

    def beside(self, theirs: "OrderState", added: set[int]) -> "OrderState":
        """With `theirs` as the order that the buyer's system has."""
        differing = {key: line for key, line in theirs.lines.items() if not _are_alike(line, self.lines[key])}
        asked = Asked(
            header=None if theirs.header == self.header else theirs.header,
            lines=differing,
            added=tuple(sorted(added)),
            reductions={key: each for key, each in self.asked.reductions.items() if key in differing},
        )
        return replace(self, asked=asked)


def _are_alike(one: OrderLine, other: OrderLine) -> bool:
    return one == other or (one.cancelled and other.cancelled)


@dataclass(frozen=True, slots=True)
class LineEffect:
    """What a change does to one line.

    remarks: point out values that the change states but does not apply.
    takes: fields that the buyer asks for by name, though their value may be the one that the order has.
    restates: the change names the line, and not merely to say that it has no change.
    is_clarified: a person, or a saved answer, said what the change means by it.
    """

    before: OrderLine | None
    after: OrderLine
    stance: str = ""
    remarks: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()
    restates: bool = False
    is_clarified: bool = False

    @property
    def sets_price(self) -> bool:
        before, after = self.before or self.after, self.after
        # Another pack alters how many units a price pays for, but is no new price.
        is_rebased = before.basis != after.basis and before.priced_per != after.priced_per
        return PRICE in self.takes or is_rebased or (before.price, before.unit) != (after.price, after.unit)

    @property
    def has_other_item(self) -> bool:
        return self.before is not None and not set(self.before.ids) <= set(self.after.ids)

    @property
    def sets_item(self) -> bool:
        return ITEM in self.takes or self.has_other_item

    @property
    def moves_quantity(self) -> bool:
        before, after = self.before or self.after, self.after
        return (before.quantity, before.unit) != (after.quantity, after.unit)


@dataclass(frozen=True, slots=True)
class Effect:
    """What a change does to the portal's order.

    targets: for each of the request's lines, the key of the order's; None if it was left out.
    from_portal: the buyer's system knows nothing of it.
    asked: what it does to the order that the buyer's system has, where that is not the portal's.
    remarks: point out lines that the order's new dates do not reach.
    """

    header_before: OrderHeader
    header_after: OrderHeader
    lines: tuple[LineEffect, ...] = ()
    targets: tuple[int | None, ...] = ()
    cancels_order: bool = False
    from_portal: bool = False
    asked: "Effect | None" = None
    remarks: tuple[str, ...] = ()

    @property
    def as_sent(self) -> "Effect":
        """As its author sees it."""
        return self.asked or self

    def applied_to(self, state: OrderState, refused: frozenset[int] = frozenset()) -> OrderState:
        after = self._laid_over(state, refused)
        if state.asked == SAME and not self.from_portal:
            return after
        theirs, added = state.as_asked, set(state.asked.added)
        if self.from_portal:
            new = {line.key: line for line in after.open_lines if _is_unordered(line, theirs)}
            return after.beside(replace(theirs, lines=theirs.lines | new), added | new.keys())
        named = {each.after.key for each in self.as_sent.lines} - refused
        return after.beside(self.as_sent._laid_over(theirs, refused), added - named)

    def _laid_over(self, state: OrderState, refused: frozenset[int]) -> OrderState:
        changed = {each.after.key: each.after for each in self.lines if each.after.key not in refused}
        return OrderState(self.header_after, {**state.lines, **changed}, state.asked)


def _is_unordered(line: OrderLine, theirs: OrderState) -> bool:
    ordered = theirs.lines.get(line.key)
    return ordered is None or ordered.cancelled or ordered.unit != line.unit


@dataclass(frozen=True, slots=True)
class Option:
    """`convention` is the `change_quantity` setting that would have read it this way.

    `setting` and `meaning` are another of the profile's settings, and the value of it that chooses this option.
    """

    value: str
    label: str
    convention: str = ""
    setting: str = ""
    meaning: str = ""

    @property
    def remembered_as(self) -> tuple[str, str] | None:
        if self.convention:
            return "change_quantity", self.convention
        return (self.setting, self.meaning) if self.setting else None


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something that a person must settle. Their choice is stored under `topic`."""

    topic: str
    question: str
    options: tuple[Option, ...] = ()
