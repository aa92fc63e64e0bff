"""Works out what the rep must have said, for a sample reply to be what it is."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.facts import OrderFacts
from acknowledgments.values import Action, Answer, LineAnswer
from portal.console.samples.pairs import Pair
from portal.console.samples.replies import Block, SplitReply, split_reply
from portal.orders.values import OrderLine
from portal.partners.profiles import DEFAULT, shipped_profiles
from portal.x12.segments import Segment
from portal.x12.values import read_date, read_number

SHIP_DATES = ("068", "010", "011", "037", "038", "079", "118", "139", "369")
DELIVERY_DATES = ("067", "017", "002", "063", "064", "069", "074", "076", "371")
# Above the parts, these are a supplier's promise. The others are as likely the buyer's own wish.
PROMISES = ("068", "079", "139", "369", "067", "017", "069", "076", "371")
REJECTING_VERDICTS = ("RD", "RF", "RJ", "RN", "RO")
REVISING_PURPOSES = ("04", "05")
_STATUSES = {
    **dict.fromkeys(("IR", "ID", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8"), "rejected"),
    **dict.fromkeys(("IH", "IW"), "onHold"),
    "IB": "backordered",
}
# The position of each date's qualifier. The date follows it.
DATE_TYPE_AT = {"DTM": 1, "ACK": 4, "SCH": 5}


def usual_status(code: str) -> str:
    return _STATUSES.get(code, "accepted")


@dataclass(frozen=True, slots=True)
class Place:
    """The segments that one section wrote once, with the line and the part that they are about."""

    case: "Case"
    segments: list[Segment]
    line: int | None = None
    part: int | None = None

    @property
    def facts(self) -> OrderFacts:
        """The case's one set of facts, moved to this place."""
        facts = self.case.facts
        if self.line is not None:
            facts.answered = facts.lines[self.line]
            facts.action = facts.answered.answer.actions[self.part or 0]
        return facts


class Case:
    """A pair with the answer that it shows. `meanings` gives the status of the codes that are not used as usual."""

    def __init__(self, pair: Pair, meanings: Mapping[str, str]) -> None:
        self.pair = pair
        self.reply: SplitReply = split_reply(pair)
        self._meanings = meanings
        header = pair.order.header
        lines = [AnsweredLine.of(header, line, self._line_answer(line)) for line in pair.order.lines]
        answer = Answer({each.line.key: each.answer for each in lines})
        revised = self.reply.header[0].at(1) in REVISING_PURPOSES
        today = read_date(pair.stored.day) or header.day or date.min
        self.facts = OrderFacts(header, lines, answer, shipped_profiles()[DEFAULT], revised, today, pair.originals)
        self._index = {each.line.key: index for index, each in enumerate(lines)}
        listed = {block.line.key for block in self.reply.blocks}
        self.facts.written = [each for each in lines if each.line.key in listed]
        self.facts.quantities = [block.own[0].at(2) for block in self.reply.blocks]

    def places(self, section: str, *, line_in_action: bool = False) -> list[Place]:
        if section in ("header", "summary"):
            return [Place(self, getattr(self.reply, section))]
        blocks = [(self._index[block.line.key], block) for block in self.reply.blocks]
        if section == "line":
            return [] if line_in_action else [Place(self, block.own, index) for index, block in blocks]
        places = []
        counts = dict.fromkeys(self._index.values(), 0)
        for index, block in blocks:
            for part in block.parts or [[]]:
                places.append(Place(self, [*block.own, *part] if line_in_action else part, index, counts[index]))
                counts[index] += 1
        return places

    def _line_answer(self, line: OrderLine) -> LineAnswer:
        blocks = [block for block in self.reply.blocks if block.line is line]
        actions = [self._action(block, part) for block in blocks for part in block.parts or [[]]]
        if not blocks:
            actions = [self._action(Block(line, [Segment(["PO1"])]), [])]
        # A rejection is often written with no quantity, or with the zero that will be shipped.
        rest = line.quantity - sum(each.quantity for each in actions)
        actions = [each if each.quantity else replace(each, quantity=max(rest, Decimal(0))) for each in actions]
        return LineAnswer(tuple(actions), _new_price(line, [each for block in blocks for each in block.own]))

    def _action(self, block: Block, part: list[Segment]) -> Action:
        line = block.line
        if part:
            status = self._meanings.get(part[0].at(1)) or usual_status(part[0].at(1))
            quantity = read_number(part[0].at(2))
        else:
            quantity = read_number(block.own[0].at(2))
            is_rejected = self.reply.header[0].at(2) in REJECTING_VERDICTS or quantity == 0
            status = "rejected" if is_rejected else "accepted"
        if quantity is None and len(block.parts) < 2 and status == "accepted":
            quantity = read_number(block.own[0].at(2))
        action = Action(status, quantity or Decimal(0))
        if status == "rejected":
            return action
        above = [*block.own, *self.reply.header]
        dates = [*_dates(part), *(each for each in _dates(above) if each[0] in PROMISES)]
        is_substitute = bool(part) and part[0].at(1) == "IS"
        return replace(
            action,
            ship_date=next((day for kind, day in dates if kind in SHIP_DATES), None),
            delivery_date=next((day for kind, day in dates if kind in DELIVERY_DATES), None),
            substitute=tuple(each for each in part[0].pairs(7)[:1] if each not in line.ids) if is_substitute else (),
        )


def _dates(segments: Iterable[Segment]) -> list[tuple[str, date]]:
    found = ((each, DATE_TYPE_AT[each[0]]) for each in segments if each[0] in DATE_TYPE_AT)
    return [(each.at(at), day) for each, at in found if (day := read_date(each.at(at + 1)))]


def _new_price(line: OrderLine, segments: list[Segment]) -> Decimal | None:
    """A CTP with a multiplier, or for the retail price, says nothing of what the buyer pays."""
    stated = [each.at(4) for each in segments if each[0] == "PO1"]
    stated += [each.at(3) for each in segments if each[0] == "CTP" and is_own_price(each)]
    prices = (read_number(text) for text in stated)
    return next((price for price in prices if price is not None and price != line.price), None)


def is_own_price(ctp: Segment) -> bool:
    return ctp.at(2) in ("", "NET", "UCP", "CON", "CHG", "ACT", "PUR") and not ctp.at(6)
