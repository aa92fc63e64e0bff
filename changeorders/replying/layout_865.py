"""Lays the 865's loops out as the profile's layout asks. The standard segments are its named rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.facts import CHANGE_REFUSED, DELETED, OrderFacts, order_outcome
from acknowledgments.layouts.originals import Originals, originals_of
from acknowledgments.layouts.replying import Reply, ReplyWriter
from acknowledgments.layouts.segments import Segments
from acknowledgments.supplements import Supplement
from acknowledgments.values import Action, LineAnswer
from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12.writing import shared_rows, vendor_reference_rows
from changeorders.models import Change
from changeorders.replying.plans import Plan
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.layouts.sources import Source
from portal.partners.profiles import Profile
from portal.x12.segments import Segment
from portal.x12.values import read_number, write_date
from portal.x12.writer import Row

_OUTCOMES = {"AT": "accepted", "AC": "changed", "RD": "rejected", "RJ": "rejected"}


@dataclass(frozen=True, slots=True)
class Loop:
    """One line of the reply. Without a `promise`, `verdict` is its standard ACK and `line` the order's line."""

    poc: Row
    promise: AnsweredLine | None = None
    verdict: Sequence[Row] = ()
    line: OrderLine | None = None
    is_refused: bool = False


@dataclass(kw_only=True)
class _ChangeFacts(OrderFacts):
    """`loops` is keyed by the identity of each of `lines`, since a change may name one line twice."""

    change: Change
    loops: dict[int, Loop] = field(default_factory=dict)

    @property
    def loop(self) -> Loop:
        return self.loops[id(self.answered)]

    @cached_property
    def _change_segments(self) -> Segments:
        sent = self.change.source
        texts = [(sent.kind, sent.text, sent.separator)] if sent else []
        return Segments(self.change.request.header, Originals(lambda: texts))

    def segments(self, *, of_line: bool) -> Segments:
        segments = super().segments(of_line=of_line)
        if of_line:
            segments.put(Segment(self.loop.poc))
        return segments

    def beyond(self, source: Source) -> str:
        if source.owner != "change":
            return super().beyond(source)
        if source.tag == "POC":
            return Segment(self.loop.poc).at(source.position)
        return self._change_segments.element(source)


def lay_out(plan: Plan, beginning: Row, loops: Sequence[Loop], profile: Profile, version: str, today: date) -> Reply:
    """`beginning` is the standard BCA. There are no segments where the layout sends nothing for this answer."""
    change, answer = plan.change, plan.answer
    header, promises = plan.as_asked
    lines = [_answered(header, loop) for loop in loops]
    known = {
        "change.outcome": _OUTCOMES[beginning[2]],
        "answer.outcome": order_outcome(promises),
        "change.BCH03": header.number,
        "change.BCH05": change.sequence,
        "change.BCH06": write_date(header.day),
        "change.BCH11": write_date(change.request.day),
    }
    originals = originals_of(change.order, then=change.source if plan.accepted else None)
    facts = _ChangeFacts(header, lines, answer, profile, True, today, originals, known=known, change=change)
    facts.only_restates = not plan.accepted
    facts.loops = {id(each): loop for each, loop in zip(lines, loops, strict=True)}
    supplement = Supplement.of(answer)
    facts.ship_from = supplement.message.get("parties", {}).get("shipFrom", supplement.ship_from)
    shared = shared_rows(facts, version)
    standard = {
        **shared,
        ("header", "BCA"): lambda: [beginning],
        ("header", "REF"): lambda: vendor_reference_rows(plan.effect.header_before, profile),
        ("header", "N9"): lambda: x12_lines.note_rows("", answer.note_title, answer.note, profile, version),
        ("line", "POC"): lambda: [facts.loop.poc],
        ("line", "CTP"): lambda: shared["line", "CTP"]() if facts.loop.promise else (),
        ("action", "ACK"): lambda: shared["action", "ACK"]() if facts.loop.promise else facts.loop.verdict,
    }
    return ReplyWriter("865", facts, standard).write()


def _answered(header: OrderHeader, loop: Loop) -> AnsweredLine:
    if loop.promise:
        return replace(loop.promise)
    poc = Segment(loop.poc)
    line = loop.line or OrderLine(0, poc.at(1), read_number(poc.at(3)) or Decimal(0), poc.at(5), ids=poc.pairs(8))
    action = Action(CHANGE_REFUSED if loop.is_refused else DELETED, line.quantity)
    return AnsweredLine.of(header, line, LineAnswer((action,)))
