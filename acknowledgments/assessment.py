"""Sets what was promised beside what was asked. The status, the codes and the pages all follow from this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from acknowledgments.reasons import REASONS
from acknowledgments.store_shares import confirmed_by_store, share_words, with_true_shares
from acknowledgments.values import ITEM, PRICE, SUPPLY, Action, ActionStatus, Answer, LineAnswer
from portal.core import formats
from portal.orders.facts import id_words
from portal.orders.lifecycle import Status
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderHeader, OrderLine


@dataclass(frozen=True, slots=True)
class Part:
    """One action in words. `tone` is its choice, or "changed" for an acceptance that differs."""

    tone: str
    label: str
    quantity: Decimal
    remarks: list[str]
    note: str = ""
    stores: str = ""

    def __str__(self) -> str:
        remarks = f" ({', '.join(self.remarks)})" if self.remarks else ""
        return f"{formats.quantity(self.quantity)} {self.label.lower()}{remarks}"


@dataclass(frozen=True, slots=True)
class AnsweredLine:
    """`is_unordered` marks, in a reply, a line that was added in the portal.

    `in_portal` is given, in a reply, where the portal's line has other quantities for its stores than this one.
    """

    line: OrderLine
    request: Request
    answer: LineAnswer
    is_unordered: bool = False
    in_portal: "AnsweredLine | None" = None

    @classmethod
    def of(cls, header: OrderHeader, line: OrderLine, answer: LineAnswer) -> "AnsweredLine":
        return cls(line, request_for(header, line), answer)

    @property
    def is_rejected(self) -> bool:
        return all(action.status == ActionStatus.REJECTED for action in self.answer.actions)

    @property
    def price(self) -> Decimal | None:
        """A line that is wholly rejected keeps the order's price, if it has one."""
        if self.answer.price is None or (self.line.price is not None and self.is_rejected):
            return self.line.price
        return self.answer.price

    @property
    def price_changed(self) -> bool:
        return self.price != self.line.price

    @property
    def answered_quantity(self) -> Decimal:
        return sum((action.quantity for action in self.answer.actions), Decimal(0))

    @property
    def quantity_changed(self) -> bool:
        return self.answered_quantity != self.line.quantity

    @property
    def confirmed_quantity(self) -> Decimal:
        return sum((action.quantity for action in self.answer.actions if action.supplies), Decimal(0))

    @property
    def confirmed_value(self) -> Decimal:
        return self.line.worth(self.confirmed_quantity, self.price)

    @property
    def dropped_quantity(self) -> Decimal:
        """What will never come: rejected, or left short."""
        coming = self.answered_quantity - self.quantity_in(ActionStatus.REJECTED)
        return max(self.line.quantity - coming, Decimal(0))

    @property
    def by_store(self) -> dict[str, Decimal]:
        """What each store gets in all, backorders included. Empty where the answer does not tell."""
        if self.in_portal is None:
            return confirmed_by_store(self.line, self.answer)
        confirmed = self.in_portal.by_store
        return {each.store: Decimal(0) for each in self.line.details.stores if confirmed} | confirmed

    def quantity_in(self, status: str) -> Decimal:
        return sum((action.quantity for action in self.answer.actions if action.status == status), Decimal(0))

    def request_of(self, action: Action) -> Request:
        """Parts fill the line's schedules earliest first, and each is measured against the first that it serves."""
        if not self.request.schedules:
            return self.request
        units_before = Decimal(0)
        for other in sorted(self.answer.actions, key=_time_of):
            if other is action:
                break
            if other.supplies:
                units_before += other.quantity
        return self.request.of_unit(units_before)

    def days_late(self, action: Action) -> int:
        if not action.supplies or not (action.ship_date or action.delivery_date):
            return 0
        return self.request_of(action).days_late(action.ship_date, action.delivery_date)

    def days_early(self, action: Action) -> int:
        if not action.supplies or not (action.ship_date or action.delivery_date):
            return 0
        return self.request.days_early(action.ship_date, action.delivery_date)

    def days_off(self, action: Action) -> int:
        """How far a part is outside what was asked, on either side."""
        return self.days_late(action) or self.days_early(action)

    @property
    def exceptions(self) -> frozenset[str]:
        """The facets in which the promise is not as asked."""
        found = {PRICE} if self.price_changed else set()
        for action in self.answer.actions:
            if action.substitute:
                found.add(ITEM)
            if action.status != ActionStatus.ACCEPTED or self.days_off(action):
                found.add(SUPPLY)
        if self.quantity_changed:
            found.add(SUPPLY)
        return frozenset(found)

    @property
    def agreed_to(self) -> frozenset[str]:
        """Those of its exceptions that the buyer has accepted."""
        return self.exceptions if self.answer.agreed else self.exceptions & self.answer.agreed_in

    @property
    def is_exception(self) -> bool:
        """Anything but every unit confirmed as ordered, inside the dates asked for."""
        return bool(self.exceptions)

    @property
    def needs_decision(self) -> bool:
        return self.is_exception and not self.answer.agreed

    @property
    def parts(self) -> list[Part]:
        parts = [self._part(action) for action in self.answer.actions]
        if self.line.details.stores:
            shared = with_true_shares(self.line, self.answer).actions
            parts = [replace(part, stores=share_words(action)) for part, action in zip(parts, shared, strict=True)]
        if (short := self.line.quantity - self.answered_quantity) > 0:
            parts.append(Part(ActionStatus.REJECTED, "Cancelled", short, []))
        return parts

    @property
    def summary(self) -> str:
        """One sentence, such as "60 accepted; 40 backordered (ships 3 Feb 2031)"."""
        return "; ".join(map(str, self.parts))

    def _part(self, action: Action) -> Part:
        late = self.days_late(action)
        early = self.days_early(action)
        remarks = [
            id_words(action.substitute),
            REASONS.get(action.reason, ""),
            f"at {formats.price(self.price)}" if self.price_changed and action.supplies else "",
            f"ships {formats.day(action.ship_date)}" if action.ship_date else "",
            f"arrives {formats.day(action.delivery_date)}" if action.delivery_date else "",
            f"{formats.counted(late, 'day')} late" if late else "",
            f"{formats.counted(early, 'day')} early" if early else "",
        ]
        differs = late or early or self.price_changed or self.quantity_changed
        changed = action.choice == ActionStatus.ACCEPTED and differs
        note = ": ".join(filter(None, (action.note_title, action.note)))
        return Part(
            "changed" if changed else action.choice, action.label, action.quantity, list(filter(None, remarks)), note
        )


def _time_of(action: Action) -> date:
    """Stock with no date is there already. Anything else with no date comes last."""
    return action.delivery_date or action.ship_date or (date.min if action.is_as_dated else date.max)


def assess(header: OrderHeader, lines: Iterable[OrderLine], answer: Answer) -> list[AnsweredLine]:
    """The open lines that the answer covers."""
    covered = (line for line in lines if not line.cancelled and line.key in answer.lines)
    return [AnsweredLine.of(header, line, answer.lines[line.key]) for line in covered]


def outcome_of(lines: Sequence[AnsweredLine]) -> Status:
    if all(line.is_rejected for line in lines):
        return Status.REJECTED
    return Status.ACCEPTED_WITH_CHANGES if any(line.needs_decision for line in lines) else Status.ACCEPTED


def confirmed_total(lines: Iterable[AnsweredLine]) -> Decimal:
    return formats.cents(sum((line.confirmed_value for line in lines), Decimal(0)))
