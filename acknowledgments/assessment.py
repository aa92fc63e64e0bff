"""Sets what was promised beside what was asked. The status, the codes and the pages all follow from this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from acknowledgments.reasons import REASONS
from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer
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

    def __str__(self) -> str:
        remarks = f" ({', '.join(self.remarks)})" if self.remarks else ""
        return f"{formats.quantity(self.quantity)} {self.label.lower()}{remarks}"


@dataclass(frozen=True, slots=True)
class AnsweredLine:
    line: OrderLine
    request: Request
    answer: LineAnswer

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

    def days_late(self, action: Action) -> int:
        return self.request.days_late(action.ship_date, action.delivery_date) if action.supplies else 0

    @property
    def is_exception(self) -> bool:
        """Anything but every unit confirmed as ordered, with no later date."""
        differs = any(
            action.choice != ActionStatus.ACCEPTED or self.days_late(action) for action in self.answer.actions
        )
        return differs or self.price_changed or self.quantity_changed

    @property
    def needs_decision(self) -> bool:
        return self.is_exception and not self.answer.agreed

    @property
    def parts(self) -> list[Part]:
        parts = [self._part(action) for action in self.answer.actions]
        if (short := self.line.quantity - self.answered_quantity) > 0:
            parts.append(Part(ActionStatus.REJECTED, "Cancelled", short, []))
        return parts

    @property
    def summary(self) -> str:
        """One sentence, such as "60 accepted; 40 backordered (ships 3 Feb 2031)"."""
        return "; ".join(map(str, self.parts))

    def _part(self, action: Action) -> Part:
        late = self.days_late(action)
        remarks = [
            id_words(action.substitute),
            REASONS.get(action.reason, ""),
            f"at {formats.price(self.price)}" if self.price_changed and action.supplies else "",
            f"ships {formats.day(action.ship_date)}" if action.ship_date else "",
            f"arrives {formats.day(action.delivery_date)}" if action.delivery_date else "",
            f"{formats.counted(late, 'day')} late" if late else "",
        ]
        changed = action.choice == ActionStatus.ACCEPTED and (late or self.price_changed or self.quantity_changed)
        note = ": ".join(filter(None, (action.note_title, action.note)))
        return Part(
            "changed" if changed else action.choice, action.label, action.quantity, list(filter(None, remarks)), note
        )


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
