"""The value of each source, at the line and the part that are being written."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from acknowledgments.assessment import AnsweredLine, confirmed_total
from acknowledgments.layouts.originals import Originals
from acknowledgments.layouts.restating import number
from acknowledgments.layouts.segments import Segments
from acknowledgments.reasons import REASONS
from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.layouts.sources import Scope, Source
from portal.partners.profiles import Profile
from portal.x12.values import write_date

# The statuses of parts that no rep gives.
DELETED = "deleted"
CHANGE_REFUSED = "change_refused"
_SHIP_FROM = {
    "name": "name",
    "id": "identificationCode",
    "street": "addressLine1",
    "city": "city",
    "state": "stateOrProvinceCode",
    "postal_code": "postalCode",
    "country": "countryCode",
}


class OnlyLater(str):
    """A verdict that would be "accepted" but for a date."""

    __slots__ = ()


def as_deleted(header: OrderHeader, line: OrderLine) -> AnsweredLine:
    return AnsweredLine.of(header, line, LineAnswer((Action(DELETED, line.quantity),)))


def kinds_of(answered: AnsweredLine, action: Action) -> list[str]:
    """The keys of a profile's `codes` that apply, the weightiest first."""
    if action.status != ActionStatus.ACCEPTED:
        return [_status(action)]
    applicable = (
        (action.substitute, "substituted"),
        (answered.price_changed, "price"),
        (answered.quantity_changed, "quantity"),
        (answered.days_off(action), "later"),
    )
    return [kind for applies, kind in applicable if applies] or ["accepted"]


def status_code(answered: AnsweredLine, action: Action, profile: Profile) -> str:
    if action.status == ActionStatus.REJECTED:
        return profile.rejection_code(action.reason)
    codes: list[str] = [getattr(profile.codes, kind) for kind in kinds_of(answered, action)]
    # A difference that the profile has no code for must not hide one that it has a code for.
    return next((code for code in codes if code != profile.codes.accepted), codes[0])


def line_outcome(answered: AnsweredLine) -> str:
    if answered.is_rejected:
        return "rejected"
    if answered.is_unordered:
        return "changed"
    if not answered.is_exception:
        return "accepted"
    kinds = {kind for action in answered.answer.actions for kind in kinds_of(answered, action)}
    return OnlyLater("changed") if kinds <= {"accepted", "later"} else "changed"


def order_outcome(lines: Sequence[AnsweredLine]) -> str:
    """An order with nothing left to ship counts as rejected."""
    outcomes = [line_outcome(each) for each in lines if each.answer.actions[0].status != DELETED]
    if all(each == "rejected" for each in outcomes):
        return "rejected"
    differing = [each for each in outcomes if each != "accepted"]
    if not differing:
        return "accepted"
    return differing[0] if all(isinstance(each, OnlyLater) for each in differing) else "changed"


def cancels(lines: Iterable[AnsweredLine]) -> str:
    return _yes_no(
        any(
            each.answered_quantity < each.line.quantity
            or any(action.status in (ActionStatus.REJECTED, DELETED) for action in each.answer.actions)
            for each in lines
        )
    )


def _status(action: Action) -> str:
    return "on_hold" if action.status == ActionStatus.ON_HOLD else str(action.status)


def _yes_no(holds: bool) -> str:
    return "yes" if holds else "no"


def _note(said: Action | Answer) -> str:
    return ": ".join(filter(None, (said.note_title.strip(), said.note.strip())))


def _earliest(lines: Iterable[AnsweredLine], name: str) -> str:
    actions = [action for each in lines for action in each.answer.actions]
    shipping = [action for action in actions if action.status != ActionStatus.REJECTED] or actions
    return write_date(min(filter(None, (getattr(action, name) for action in shipping)), default=None))


def _promised_date(action: Action, day: date | None) -> str:
    """A rejection promises no date, though a JSON answer may give it one."""
    return "" if action.status == ActionStatus.REJECTED else write_date(day)


_OF_LINE: dict[str, Callable[[AnsweredLine], str]] = {
    "line.outcome": line_outcome,
    "line.price": lambda each: number(each.price),
    "line.repriced": lambda each: _yes_no(each.price_changed),
    "line.confirmed": lambda each: number(each.confirmed_quantity),
    "line.ship_date": lambda each: _earliest([each], "ship_date"),
    "line.delivery_date": lambda each: _earliest([each], "delivery_date"),
    "line.PO101": lambda each: each.line.line_id,
    "line.PO103": lambda each: each.line.unit,
}
_OF_ACTION: dict[str, Callable[[Action], str]] = {
    "action.status": lambda action: "rejected" if action.status == CHANGE_REFUSED else _status(action),
    "action.quantity": lambda action: number(action.quantity),
    "action.reason": lambda action: action.reason,
    "action.reason_text": lambda action: REASONS.get(action.reason, ""),
    "action.note": _note,
    "action.ship_date": lambda action: _promised_date(action, action.ship_date),
    "action.delivery_date": lambda action: _promised_date(action, action.delivery_date),
    "action.substitute_type": lambda action: action.substitute[0][0] if action.substitute else "",
    "action.substitute_id": lambda action: action.substitute[0][1] if action.substitute else "",
}


class Facts:
    """What one answered line shows by itself. A source that needs more is None, unless it is in `known`."""

    answered: AnsweredLine
    action: Action
    makes_up = False
    # The reply refuses a change whole, which has no form in which to give a date or a number.
    only_restates = False

    def __init__(self, known: Mapping[str, str] | None = None) -> None:
        self.known = dict(known or {})

    def get(self, source: Source) -> str | None:
        name = source.name
        if of_action := _OF_ACTION.get(name):
            return of_action(self.action)
        if name == "action.kind":
            kinds = kinds_of(self.answered, self.action)
            return OnlyLater("later") if kinds == ["later"] else kinds[0]
        if source.scope == Scope.ACTION and source.qualifier:
            return dict(self.action.substitute).get(source.qualifier, "")
        if (of_line := _OF_LINE.get(name)) and source.kind != "element":
            return of_line(self.answered)
        return self.known[name] if name in self.known else self.beyond(source)

    def is_given_up(self) -> bool:
        """Whether the line's rejected quantity is the buyer's doing, and no rep's."""
        return self.answered.answer.agreed

    def beyond(self, source: Source) -> str | None:
        return None

    def segments(self, *, of_line: bool) -> Segments | None:
        return None


@dataclass
class OrderFacts(Facts):
    """Everything, for a whole reply. `written` are the lines so far, and `quantities` what their segments said."""

    header: OrderHeader
    lines: Sequence[AnsweredLine]
    answer: Answer
    profile: Profile
    revised: bool
    today: date
    originals: Originals
    ship_from: Mapping[str, Any] = field(default_factory=dict)
    known: dict[str, str] = field(default_factory=dict)
    written: list[AnsweredLine] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)
    # For a sample: what the order or the partnership lacks is made up.
    makes_up: bool = False
    _line_segments: Segments | None = None

    @cached_property
    def _header_segments(self) -> Segments:
        return Segments(self.header, self.originals)

    def segments(self, *, of_line: bool) -> Segments:
        if not of_line:
            return self._header_segments
        if self._line_segments is None or self._line_segments.owner is not self.answered.line:
            self._line_segments = Segments(self.answered.line, self.originals)
        return self._line_segments

    def is_given_up(self) -> bool:
        promise = self.answer.lines.get(self.answered.line.key)
        is_shortfall = promise is not None and all(each.status != ActionStatus.REJECTED for each in promise.actions)
        return is_shortfall or super().is_given_up()

    def beyond(self, source: Source) -> str:
        name = source.name
        if name in _OF_LINE:
            return _OF_LINE[name](self.answered)
        if name == "action.code":
            return status_code(self.answered, self.action, self.profile)
        if name == "line.position":
            return str(len(self.quantities) + 1)
        if source.scope == Scope.LINE:
            if source.kind == "element":
                return self.segments(of_line=True).element(source)
            return next((value for kind, value in self.answered.line.ids if kind == source.qualifier), "")
        self.known[name] = value = self._of_document(source)
        return value

    def _of_document(self, source: Source) -> str:
        owner, _, name = source.name.partition(".")
        if source.kind == "element":
            return self._header_segments.element(source)
        if owner == "field":
            return field_value(self.profile, name, self.answer.fields)
        if owner == "ship_from":
            return str(self.ship_from.get(_SHIP_FROM[name], ""))
        getters: dict[str, Callable[[], str]] = {
            "answer.outcome": lambda: order_outcome(self.lines),
            "answer.number": self.answer.supplier_order_number.strip,
            "answer.ship_date": lambda: _earliest(self.lines, "ship_date"),
            "answer.delivery_date": lambda: _earliest(self.lines, "delivery_date"),
            "answer.cancels": lambda: cancels(self.lines),
            "answer.revised": lambda: _yes_no(self.revised),
            "answer.reason": self._reason,
            "answer.note": lambda: _note(self.answer),
            "today": lambda: write_date(self.today),
            "count.lines": lambda: str(len(self.quantities)),
            "sum.ordered": lambda: number(sum((each.line.quantity for each in self.written), Decimal(0))),
            "sum.confirmed": lambda: number(sum((each.confirmed_quantity for each in self.written), Decimal(0))),
            "sum.value": lambda: number(confirmed_total(self.written)),
        }
        return getters[source.name]()

    def _reason(self) -> str:
        if self.answer.reason or order_outcome(self.lines) != "rejected":
            return self.answer.reason
        return next((action.reason for each in self.lines for action in each.answer.actions if action.reason), "")


def field_value(profile: Profile, name: str, of_answer: Mapping[str, str]) -> str:
    """A partnership's value of a field that is asked with each answer is what the form starts from."""
    declared = profile.layouts.fields[name]
    given = of_answer.get(name, "") if declared.per == "answer" else ""
    return given.strip() or profile.field.get(name, "").strip() or declared.default
