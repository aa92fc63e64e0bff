"""What a layout asks of a rep. It is found by trying answers on the layout, so it agrees with what is written."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts import lacks
from acknowledgments.layouts.facts import Facts, cancels, line_outcome
from acknowledgments.layouts.lacks import Lack
from acknowledgments.layouts.walking import Walker
from acknowledgments.reasons import REASONS
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.layouts.model import Field, Layouts
from portal.partners.profiles import Profile

SUBSTITUTE_ID_TYPES = ("VN", "VP", "IN", "BP", "SK", "UP", "EN", "UK", "IB", "MG")
_DAY = date(2030, 1, 1)
_LINE = OrderLine(1, "1", Decimal(10), "EA", Decimal(5))
_HEADER_NAMES = {"number": "answer.number", "ship": "answer.ship_date", "delivery": "answer.delivery_date"}


@dataclass(frozen=True, slots=True)
class Needs:
    """`refused` gives the reason for each choice that is not offered. `can_mix` allows a partial answer.

    `to_accept` names what a plain acceptance cannot do without: number, ship, delivery, note. `at_times` is what some
    other answer needs for the whole order. `sent` says which of number, note and line_note reach the buyer's system.
    """

    refused: Mapping[str, str] = field(default_factory=dict)
    reasons: tuple[str, ...] = tuple(REASONS)
    backorder_reasons: tuple[str, ...] = ()
    substitute_types: tuple[str, ...] = SUBSTITUTE_ID_TYPES
    takes_price: bool = True
    takes_no_reason: bool = True
    can_reject_whole: bool = True
    can_mix: bool = True
    to_accept: frozenset[str] = frozenset()
    at_times: frozenset[str] = frozenset()
    sent: frozenset[str] = frozenset()
    fields: tuple[Field, ...] = ()

    @property
    def asks_up_front(self) -> bool:
        return bool(self.to_accept or self.fields)


def needs_of(profile: Profile) -> Needs:
    return _needs(profile.layouts, profile.price_in, profile.extras)


def line_lacks(answered: AnsweredLine, profile: Profile) -> list[tuple[Lack, int | None]]:
    """What the line alone shows that the 855 could not carry, each with its part's index."""
    layouts = profile.layouts
    if not layouts.documents["855"].is_own or _is_plainly_accepted(
        answered, _needs(layouts, profile.price_in, profile.extras)
    ):
        return []
    return _line_lacks(answered, layouts, profile.price_in)


def needs_of_change(profile: Profile) -> Needs:
    """Of a reply by 865. Its promises may be restated in a later 855, so they must fit both layouts."""
    needs = needs_of(profile)
    if not profile.layouts.documents["865"].is_own:
        return needs
    own = _needs_of_865(profile.layouts, profile.price_in)
    # Rejecting a change's line refuses the change, which is no promise to be written.
    refused = {choice: reason for choice, reason in own.refused.items() if choice != ActionStatus.REJECTED}
    return replace(
        needs,
        refused={**refused, **needs.refused},
        substitute_types=tuple(kind for kind in needs.substitute_types if kind in own.substitute_types),
        takes_price=needs.takes_price and own.takes_price,
        to_accept=needs.to_accept | own.to_accept,
        at_times=needs.at_times | own.at_times,
    )


def change_lacks(answered: AnsweredLine, profile: Profile) -> list[tuple[Lack, int | None]]:
    """The same as `line_lacks`, for the 865."""
    is_own = profile.layouts.documents["865"].is_own
    return _line_lacks(answered, profile.layouts, profile.price_in, "865") if is_own else []


@lru_cache(maxsize=128)
def _needs_of_865(layouts: Layouts, price_in: str) -> Needs:
    return _Trials(layouts, price_in, "865").needs(Needs())


def _is_plainly_accepted(answered: AnsweredLine, needs: Needs) -> bool:
    """As most lines are. That answer has been tried on the layout already."""
    action, *others = answered.answer.actions
    given = {"ship": action.ship_date, "delivery": action.delivery_date, "note": action.note}
    is_complete = answered.price is not None and all(given.get(name, True) for name in needs.to_accept)
    is_plain = not (others or action.note or action.reason or answered.is_exception)
    return is_plain and is_complete and ActionStatus.ACCEPTED not in needs.refused


def _line_lacks(
    answered: AnsweredLine, layouts: Layouts, price_in: str, kind: str = "855"
) -> list[tuple[Lack, int | None]]:
    layout, outcome = layouts.documents[kind], line_outcome(answered)
    # A changed line makes the order a changed one; an accepted or a rejected line settles nothing.
    known = {"answer.outcome": outcome} if outcome == "changed" else {}
    known |= {"change.outcome": outcome} if outcome == "changed" and answered.needs_decision else {}
    known |= {"answer.cancels": "yes"} if cancels([answered]) == "yes" else {}
    walker = Walker(layouts, layout, Facts(known), price_in)
    is_sent = walker.holds(layout.send_when)
    walker.line(answered, is_sent=is_sent is not False)
    found = [(lack, part) for lack, part in walker.found if is_sent or lack.cause == "unsayable"]
    if is_sent and outcome == "changed" and not any(lack.cause == "unsayable" for lack, _ in found):
        found += [(lack, None) for lack in _header_lacks(layouts, known, kind)]
    return found


def _header_lacks(layouts: Layouts, known: Mapping[str, str], kind: str) -> list[Lack]:
    layout = layouts.documents[kind]
    walker = Walker(layouts, layout, Facts(known), "")
    if walker.holds(layout.send_when) is False:
        return []
    walker.header()
    walker.section(layout.summary)
    return list(dict.fromkeys(walker.lacks))


@lru_cache(maxsize=128)
def _needs(layouts: Layouts, price_in: str, extras: tuple[str, ...]) -> Needs:
    layout, fields = layouts.documents["855"], tuple(layouts.fields_per("answer"))
    places = (
        ("number", "answer.number", ("header", "BAK"), "BAK08"),
        ("note", "answer.note", ("header", "N9"), "N9"),
        ("line_note", "action.note", ("action", "N9"), "N9"),
    )
    sent = frozenset(
        name
        for name, source, row, extra in places
        if source in layout.written_sources or (row in layout.standard_rows and extra in extras)
    )
    return (
        _Trials(layouts, price_in).needs(Needs(sent=sent, fields=fields))
        if layout.is_own
        else Needs(sent=sent, fields=fields)
    )


@dataclass(frozen=True, slots=True)
class _Trials:
    layouts: Layouts
    price_in: str
    kind: str = "855"

    def needs(self, start: Needs) -> Needs:
        accepted = Action(ActionStatus.ACCEPTED.value, _LINE.quantity, _DAY, _DAY, note="A note")
        undated = replace(accepted, ship_date=None, delivery_date=None)
        rejected = replace(undated, status=ActionStatus.REJECTED.value)
        backordered = replace(accepted, status=ActionStatus.BACKORDERED.value)
        own_types = (
            slot.source.qualifier for slot in self.layouts.documents[self.kind].slots if slot.source.owner == "action"
        )
        kinds = filter(None, dict.fromkeys((*SUBSTITUTE_ID_TYPES, *own_types)))
        types = tuple(kind for kind in kinds if not self.of(replace(accepted, substitute=((kind, "ITEM"),))))
        reasons = self.reasons(rejected)
        backorder_reasons = self.reasons(backordered) if self.of(backordered) else ()
        can_mix = not self.of_order("changed") and not self.rejects_only_whole(rejected)
        can_reject_whole = not self.of_order("rejected")
        offered = {
            ActionStatus.ACCEPTED.value: not self.of(accepted),
            ActionStatus.BACKORDERED.value: backorder_reasons or not self.of(backordered),
            ActionStatus.REJECTED.value: reasons and (can_mix or can_reject_whole),
            SUBSTITUTED: types,
            ActionStatus.ON_HOLD.value: not self.of(replace(undated, status=ActionStatus.ON_HOLD.value)),
        }
        plain = self.of(replace(undated, note=""))
        return replace(
            start,
            refused={choice: lacks.CHOICE_REFUSALS[choice] for choice, is_offered in offered.items() if not is_offered},
            reasons=reasons,
            backorder_reasons=backorder_reasons,
            substitute_types=types,
            takes_price=not self.of(accepted, Decimal(6)),
            takes_no_reason=not self.of(rejected),
            can_reject_whole=can_reject_whole and bool(reasons),
            can_mix=can_mix,
            to_accept=self.wanted("accepted")
            | {each.field for each in plain if each.field in ("ship", "delivery", "note")},
            at_times=self.wanted("changed") | self.wanted("rejected"),
        )

    def of(self, action: Action, price: Decimal | None = None) -> list[Lack]:
        answered = AnsweredLine.of(OrderHeader(""), _LINE, LineAnswer((action,), price))
        return [lack for lack, _ in _line_lacks(answered, self.layouts, self.price_in, self.kind)]

    def rejects_only_whole(self, rejected: Action) -> bool:
        facts = Facts({"answer.outcome": "changed"})
        walker = Walker(self.layouts, self.layouts.documents[self.kind], facts, self.price_in)
        walker.line(AnsweredLine.of(OrderHeader(""), _LINE, LineAnswer((rejected,))))
        return any(lack.message == lacks.WHOLE_ONLY for lack, _ in walker.found)

    def reasons(self, action: Action) -> tuple[str, ...]:
        return tuple(reason for reason in REASONS if not self.of(replace(action, reason=reason)))

    def of_order(self, outcome: str) -> list[Lack]:
        """An order that is rejected whole has no dates."""
        undated = {"answer.ship_date": "", "answer.delivery_date": ""} if outcome == "rejected" else {}
        return _header_lacks(self.layouts, {"answer.outcome": outcome, **undated}, self.kind)

    def wanted(self, outcome: str) -> frozenset[str]:
        """Of the whole order."""
        known = dict.fromkeys((*_HEADER_NAMES.values(), "answer.note"), "") | {"answer.outcome": outcome}
        known |= {"answer.cancels": "no"} if outcome == "accepted" else {}
        layout = self.layouts.documents[self.kind]
        walker = Walker(self.layouts, layout, Facts(known), self.price_in)
        # An order's own sources, such as its number, may be written on its lines.
        if walker.holds(layout.send_when) is not False:
            action = Action(ActionStatus.ACCEPTED.value, _LINE.quantity, _DAY, _DAY, note="A note")
            walker.line(AnsweredLine.of(OrderHeader(""), _LINE, LineAnswer((action,))))
        found = [*_header_lacks(self.layouts, known, self.kind), *(lack for lack, _ in walker.found)]
        return frozenset(lack.field for lack in found if lack.field in (*_HEADER_NAMES, "note"))
