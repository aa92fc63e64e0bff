"""What the supplier's promises become if it accepts a change: each is merged with it, field by field."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from acknowledgments import agreement
from acknowledgments.as_asked import with_dates_of, with_shortfall
from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import (
    FACETS,
    ITEM,
    PRICE,
    SUPPLY,
    Action,
    LineAnswer,
    accept_line,
    reject_line,
)
from changeorders.replying.promised_dates import retimed
from changeorders.replying.promised_quantities import as_offered, joined, rescaled, resized
from changeorders.resolving.units import converted_price
from changeorders.values import DATES, Effect, LineEffect, OrderState
from portal.orders.requested import Request, request_for
from portal.orders.values import Details, OrderLine

AGREE, INSIST = "agree", "insist"
_NONE: frozenset[str] = frozenset()
# References that are terms of the order, such as its department or deal. Others may only number the change.
_ORDER_REFERENCES = ("11", "19", "AH", "CO", "CT", "DP", "MR", "PD", "ST")


@dataclass(frozen=True, slots=True)
class Merge:
    """One line's promise before and after. `refused` are the exceptions that the buyer turns down, by facet.

    `had_own_price`: the earlier price was not the one in the buyer's system, though a decision may have taken it in.
    `is_converted`: the later price is the earlier one, in the line's new unit.
    """

    earlier: AnsweredLine | None
    later: AnsweredLine
    refused: frozenset[str] = _NONE
    had_own_price: bool = False
    is_converted: bool = False


def lines_in_question(effect: Effect, before: OrderState) -> list[OrderLine]:
    """The open lines, as they will be, whose promise the change bears on."""
    insists = _may_insist(effect)
    effects = [*effect.lines, *effect.as_sent.lines]
    touched = {each.after.key for each in effects if _is_material(each) or (insists and each.restates)}
    return [
        line
        for line in effect.applied_to(before).open_lines
        if line.key in touched or _dates_moved(effect, before.lines[line.key], line)
    ]


def propose(
    effect: Effect, before: OrderState, promises: Mapping[int, LineAnswer], *, confirms: bool
) -> dict[int, LineAnswer]:
    """An answer for every line that stays open. With `confirms`, the buyer agrees to every exception."""
    return {key: each.later.answer for key, each in merge(effect, before, promises, confirms=confirms).items()}


def merge(
    effect: Effect,
    before: OrderState,
    promises: Mapping[int, LineAnswer],
    *,
    confirms: bool,
    seen: Mapping[int, AnsweredLine] | None = None,
) -> dict[int, Merge]:
    """By key, for every line that stays open.

    `seen` are the promises in force when the change arrived, if others have been made since.
    The buyer neither agrees to nor refuses what it had not been told.
    """
    sent = {each.after.key: each for each in effect.as_sent.lines}
    merger = _Merger(effect, sent, before, confirms, not confirms and _may_insist(effect), seen)
    changes = {each.after.key: each for each in effect.lines}
    return {
        line.key: merger.line(changes.get(line.key) or LineEffect(line, line), promises.get(line.key))
        for line in effect.applied_to(before).open_lines
    }


@dataclass(frozen=True, slots=True)
class _Merger:
    effect: Effect
    sent: Mapping[int, LineEffect]
    before: OrderState
    confirms: bool
    insists: bool
    seen: Mapping[int, AnsweredLine] | None

    def line(self, change: LineEffect, promise: LineAnswer | None) -> Merge:
        line = change.after
        request = request_for(self.effect.header_after, line)
        in_portal = self._promised(change, promise)
        if in_portal is None:
            return Merge(None, AnsweredLine(line, request, accept_line(line)))
        earlier = self._with_what_was_taken_in(in_portal, change)
        refused = self._refused(in_portal, change)
        converted = converted_price(self.sent.get(line.key, change), in_portal.price)
        if converted is not None:
            refused -= {PRICE}

        actions = earlier.answer.actions
        if change.stance != AGREE:
            insists_on_dates = SUPPLY in refused and (change.stance == INSIST or DATES in change.takes)
            actions = retimed(earlier, request, also_late=insists_on_dates)
        if request.arrives_before_shipping and self._has_portal_dates(line, request):
            # Both dates cannot be kept. The reply names the ship date, so the promise does too.
            actions = with_dates_of(request, replace(earlier.answer, actions=actions)).actions
        actions = _in_quantity(replace(earlier, answer=replace(earlier.answer, actions=actions)), line, refused)
        actions = tuple(_for_item(action, change, refused) for action in actions)
        if actions != earlier.answer.actions:
            actions = joined(actions)
        answer = _at_price(replace(earlier.answer, actions=actions), in_portal, change, refused)
        answer = _at_converted_price(answer, line, converted)
        later = AnsweredLine(line, request, answer)

        # A buyer who asks in the portal has the portal's order before it.
        known = in_portal if self.effect.from_portal else earlier
        agreed = known.agreed_to
        if change.stance == AGREE or self.confirms:
            agreed |= known.exceptions & self._seen_facets(in_portal)
        lasting = agreed & agreement.no_worse(known, later)
        if converted is not None:
            lasting |= agreed & {PRICE}
        if change.stance == AGREE:
            lasting = agreed
        elif _orders_something_else(change, in_portal):
            lasting -= {SUPPLY}
        later = replace(later, answer=agreement.with_agreement(later, lasting - refused))
        ordered = in_portal.line if self.effect.from_portal else self.before.asked.lines.get(line.key, in_portal.line)
        had_own_price = in_portal.price != ordered.price
        return Merge(in_portal, later, refused, had_own_price, is_converted=converted is not None)

    def _has_portal_dates(self, line: OrderLine, request: Request) -> bool:
        """Whether the buyer's system, once it has its change accepted, wants the line on other days."""
        sent = self.sent.get(line.key)
        asked = sent.after if sent else self.before.asked.lines.get(line.key, line)
        return request_for(self.effect.as_sent.header_after, asked).dates != request.dates

    def _promised(self, change: LineEffect, promise: LineAnswer | None) -> AnsweredLine | None:
        """None for a line that is new to the supplier."""
        if change.before is None:
            return None
        if promise is not None:
            return AnsweredLine.of(self.effect.header_before, change.before, promise)
        reduction = self.before.asked.reductions.get(change.after.key)
        if reduction is None or not reduction.is_shortage:
            return None
        # The portal dropped the line because the supplier had none, and it is now asked for again.
        return AnsweredLine.of(self.effect.header_before, change.before, reject_line(change.before, reduction.reason))

    def _with_what_was_taken_in(self, promise: AnsweredLine, change: LineEffect) -> AnsweredLine:
        """A shortage or a late date that a decision took into the portal's order is still one when that field moves."""
        asked, key = self.before.asked, promise.line.key
        ordered = asked.lines.get(key, promise.line)
        earlier = promise
        reduction = asked.reductions.get(key)
        if reduction and reduction.is_shortage and change.moves_quantity and ordered.quantity > promise.line.quantity:
            offered = as_offered(promise, reduction, ordered.quantity)
            actions = with_shortfall(list(offered), ordered.quantity, reduction.reason)
            line = replace(promise.line, quantity=ordered.quantity)
            earlier = replace(earlier, line=line, answer=replace(earlier.answer, actions=tuple(actions)))
        if self.effect.asked and _dates_moved(self.effect, promise.line, change.after):
            request = request_for(asked.header or self.before.header, ordered)
            if request.dates != promise.request.dates:
                earlier = replace(earlier, request=request, answer=with_dates_of(promise.request, earlier.answer))
        if earlier is promise:
            return promise
        undecided = promise.exceptions - promise.agreed_to
        return replace(earlier, answer=agreement.with_agreement(earlier, FACETS - undecided))

    def _refused(self, promise: AnsweredLine, change: LineEffect) -> frozenset[str]:
        refused: set[str] = set()
        if change.stance == INSIST or (self.insists and change.restates):
            refused |= (promise.exceptions - promise.agreed_to) & self._seen_facets(promise)
        if PRICE in change.takes and promise.price != change.after.price == promise.line.price:
            refused.add(PRICE)
        if ITEM in change.takes and not change.has_other_item:
            refused.add(ITEM)
        has_dates_off = any(map(promise.days_off, promise.answer.actions))
        if DATES in change.takes and has_dates_off and not _dates_moved(self.effect, promise.line, change.after):
            refused.add(SUPPLY)
        return promise.exceptions & refused

    def _seen_facets(self, promise: AnsweredLine) -> frozenset[str]:
        if self.seen is None:
            return FACETS
        seen = self.seen.get(promise.line.key)
        return seen.exceptions & agreement.no_worse(seen, promise) if seen else _NONE


def _orders_something_else(change: LineEffect, promise: AnsweredLine) -> bool:
    """A buyer who agreed to wait for one item, or to go without it, has not agreed so for its replacement."""
    if not change.has_other_item or change.after.item == promise.line.item:
        return False
    offered = {pair for action in promise.answer.actions for pair in action.substitute}
    return offered.isdisjoint(change.after.ids)


def _in_quantity(earlier: AnsweredLine, line: OrderLine, refused: frozenset[str]) -> tuple[Action, ...]:
    if line.unit != earlier.line.unit:
        return rescaled(earlier, line.quantity)
    is_excess_refused = SUPPLY in refused and earlier.answered_quantity > line.quantity
    if line.quantity != earlier.line.quantity or is_excess_refused:
        return resized(earlier, line.quantity)
    return earlier.answer.actions


def _for_item(action: Action, change: LineEffect, refused: frozenset[str]) -> Action:
    if change.has_other_item and change.stance != AGREE:
        # Its reason was about the old item.
        action = replace(action, reason="")
    is_now_ordered = set(action.substitute) <= set(change.after.ids)
    if action.substitute and (change.sets_item or ITEM in refused or is_now_ordered):
        return replace(action, substitute=())
    return action


def _at_price(answer: LineAnswer, earlier: AnsweredLine, change: LineEffect, refused: frozenset[str]) -> LineAnswer:
    price = change.after.price
    if price is None and change.after.unit == earlier.line.unit:
        # An order with no price has only the supplier's to go by.
        return answer
    if not change.sets_price and PRICE not in refused:
        return answer
    if price == earlier.price:
        return replace(answer, price=None)
    return replace(answer, price=None, list_price=None, multiplier=None)


def _at_converted_price(answer: LineAnswer, line: OrderLine, price: Decimal | None) -> LineAnswer:
    if price in (None, line.price):
        return answer
    return replace(answer, price=price, list_price=None, multiplier=None)


def _is_material(change: LineEffect) -> bool:
    """A new note or description leaves the promise as it is."""
    before, after = change.before, change.after
    if before is None or change.stance or change.takes or before.cancelled != after.cancelled:
        return True
    return change.moves_quantity or change.sets_price or change.sets_item


def _dates_moved(effect: Effect, before: OrderLine, after: OrderLine) -> bool:
    return request_for(effect.header_before, before).dates != request_for(effect.header_after, after).dates


def _may_insist(effect: Effect) -> bool:
    """Whether it is a document that alters nothing. The buyer would not send one without a reason."""
    sent = effect.as_sent
    terms = [
        (each.currency, each.contract, _substance(each.details)) for each in (sent.header_before, sent.header_after)
    ]
    if effect.from_portal or terms[0] != terms[1]:
        return False
    return all(each.before and not _alters(each.before, each) for each in sent.lines)


def _alters(before: OrderLine, change: LineEffect) -> bool:
    after = change.after
    figures = [(line.cancelled, line.quantity, line.unit, line.price, line.basis) for line in (before, after)]
    is_described_anew = before.description not in ("", after.description)
    if figures[0] != figures[1] or change.has_other_item or is_described_anew:
        return True
    return _substance(before.details) != _substance(after.details)


def _substance(details: Details) -> Details:
    """Without what only explains a change, sums it up, or names it and its sender."""
    references = tuple(each for each in details.references if each.kind in _ORDER_REFERENCES)
    return replace(details, notes=(), references=references, contacts=(), amounts=())
