"""Writes the 865: the change's own lines, then every other line whose promise the buyer's system must hear."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from acknowledgments.as_asked import with_shortfall
from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.needs import change_lacks
from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12.writing import ORIGINAL
from changeorders import values
from changeorders.replying.layout_865 import Loop, lay_out
from changeorders.replying.plans import Plan
from changeorders.replying.promised_dates import by_schedule
from changeorders.resolving.quantities import OLD_NEW
from changeorders.values import LineEffect, LineRequest
from changeorders.x12.writing_860 import line_request, poc_row
from portal.orders.requested import request_for
from portal.partners.profiles import REFUSED_CHANGE, Profile
from portal.x12.values import write_date, write_number
from portal.x12.writer import Prose, Row


@dataclass(frozen=True, slots=True)
class _Entry:
    """One POC loop. `effect` is None for a line of the change that is on no line of the order."""

    request: LineRequest
    effect: LineEffect | None
    is_refused: bool


def write_865(plan: Plan, profile: Profile, version: str, today: date) -> list[Row]:
    header, answer = plan.effect.header_before, plan.answer
    promises = {each.line.key: each for each in plan.as_asked[1]}
    entries = list(_entries(plan, promises, profile))
    verdict = _verdict(plan, entries)
    beginning = (
        *("BCA", ORIGINAL, verdict, header.number, header.release, plan.change.sequence, write_date(header.day)),
        *("", "", Prose(answer.supplier_order_number), write_date(today)),
    )
    loops = []
    for entry in entries:
        promise = promises.get(entry.effect.after.key) if entry.effect else None
        loops.append((_refusal if entry.is_refused else _acceptance)(entry, promise, profile))
    return lay_out(plan, beginning, loops, profile, version, today)


def _verdict(plan: Plan, entries: list[_Entry]) -> str:
    if not plan.accepted:
        return "RD" if entries else "RJ"
    differs = any(entry.is_refused for entry in entries) or any(each.needs_decision for each in plan.lines)
    return "AC" if differs or plan.has_differences else "AT"


def _entries(plan: Plan, promises: dict[int, AnsweredLine], profile: Profile) -> Iterator[_Entry]:
    told = set()
    for entry in () if plan.effect.from_portal else _sent_entries(plan, profile):
        told.add(entry.effect.after.key if entry.effect else None)
        yield entry
    changed = {each.after.key for each in plan.effect.lines}
    for key, promise in promises.items():
        is_news = promise.is_unordered or key in changed or _is_promised_anew(plan, key)
        # An exception that only stands was told before. A layout with no way to repeat it must not stop the reply.
        if key not in told and (is_news or (promise.is_exception and not change_lacks(promise, profile))):
            # The buyer's system has asked for nothing new here, so the line is given as that system has it.
            is_refused = key in plan.refused or (key in changed and not plan.accepted)
            # A refusal leaves a promise standing, also on a line that only the portal has ordered.
            effect = LineEffect(None if promise.is_unordered and not is_refused else promise.line, promise.line)
            yield _Entry(line_request(effect, OLD_NEW), effect, is_refused)


def _sent_entries(plan: Plan, profile: Profile) -> Iterator[_Entry]:
    """The lines as the buyer sent them or, where that would not be what was applied, as the difference shows them."""
    request, sent = plan.change.request, plan.effect.as_sent
    effects = {each.after.key: each for each in sent.lines}
    is_own = request.format == "860" and profile.change_quantity != "auto"
    convention = profile.change_quantity if is_own else OLD_NEW
    entries_of = Counter(sent.targets)
    for line, key in zip(request.lines, sent.targets, strict=False) if request.format == "860" else ():
        if key is None:
            yield _Entry(line, None, is_refused=not (plan.accepted and sent.cancels_order))
        elif effect := effects.pop(key, None):
            as_sent = entries_of[key] == 1 and _was_applied_as_sent(line, effect)
            echo = line if as_sent else line_request(effect, convention)
            if not (as_sent or is_own) and echo.code in (values.INCREASE, values.DECREASE):
                # This buyer may take the second number of QI or QD for the difference.
                echo = replace(echo, code=values.VALUES_SENT[0], quantity=echo.second)
            yield _Entry(echo, effect, is_refused=not plan.accepted or key in plan.refused)
    for key, effect in effects.items():
        yield _Entry(line_request(effect, convention), effect, is_refused=not plan.accepted or key in plan.refused)


def _was_applied_as_sent(request: LineRequest, effect: LineEffect) -> bool:
    """The numbers beside stores may be those stores' alone."""
    return request.code in values.LINE_CODES and not (effect.is_clarified or effect.remarks or request.details.stores)


def _is_promised_anew(plan: Plan, key: int) -> bool:
    before, now = plan.earlier.get(key), plan.answer.lines.get(key)
    if not (before and now):
        return False
    return (before.actions, before.price) != (now.actions, now.price) or _follows_portal_dates(plan, key)


def _follows_portal_dates(plan: Plan, key: int) -> bool:
    """A part with no date moves with the portal's order, which the buyer's system cannot work out for itself."""
    effect, line = plan.effect, plan.state.lines[key]
    was = request_for(effect.header_before, line).dates
    was_as_asked = was == request_for(effect.as_sent.header_before, line).dates
    return was != request_for(plan.state.header, line).dates and (effect.from_portal or not was_as_asked)


def _acceptance(entry: _Entry, promise: AnsweredLine | None, profile: Profile) -> Loop:
    if promise is None:
        return _unpromised(entry, poc_row(_without_price(entry.request)), profile.codes.deleted)
    request = _at_promised_price(entry.request, promise, profile)
    is_about_quantity = request.code in values.ABOUT_QUANTITY and request.code not in values.OTHER_ITEM
    if not is_about_quantity and request.second not in (0, promise.line.quantity):
        request = replace(request, second=None)
    if _moves_a_schedule_unsaid(entry.effect):
        actions = with_shortfall(by_schedule(promise), promise.line.quantity, "")
        promise = replace(promise, answer=replace(promise.answer, actions=tuple(actions)))
    return Loop(poc_row(request), promise)


def _moves_a_schedule_unsaid(effect: LineEffect | None) -> bool:
    """The buyer's system cannot know which schedule a person chose, unless the reply dates each."""
    if not (effect and effect.before and effect.is_clarified and effect.after.details.schedules):
        return False
    return effect.before.details.schedules != effect.after.details.schedules


def _refusal(entry: _Entry, promise: AnsweredLine | None, profile: Profile) -> Loop:
    code, effect = profile.codes.change_refused, entry.effect
    if code != REFUSED_CHANGE:
        return _unpromised(entry, poc_row(entry.request), code)
    before = effect.before if effect else None
    if before is None or before.cancelled:
        # Nothing stands for a line that the order lacks. One that was to be added is a rejected item.
        bare = LineRequest(entry.request.code, entry.request.line_id, ids=entry.request.ids)
        return _unpromised(entry, _marked_refused(bare), profile.codes.rejected if effect else "")
    standing = line_request(LineEffect(before, before), OLD_NEW)
    if promise is None:
        return _unpromised(entry, _marked_refused(standing))
    return Loop(_marked_refused(_at_promised_price(standing, promise, profile)), promise)


def _marked_refused(request: LineRequest) -> Row:
    tag, line_id, _, *rest = poc_row(request)
    return (tag, line_id, REFUSED_CHANGE, *rest)


def _at_promised_price(request: LineRequest, promise: AnsweredLine, profile: Profile) -> LineRequest:
    if request.price is None and not promise.price_changed:
        return request
    return replace(request, price=x12_lines.stated_price(promise, profile), basis=promise.line.basis)


def _without_price(request: LineRequest) -> LineRequest:
    return replace(request, price=None, basis="")


def _unpromised(entry: _Entry, poc: Row, code: str = "") -> Loop:
    """With an ACK of this code, if one is given."""
    verdict = [_verdict_row(code, entry.effect)] if code else []
    return Loop(poc, None, verdict, entry.effect.after if entry.effect else None, entry.is_refused)


def _verdict_row(code: str, effect: LineEffect | None) -> Row:
    """For a line with no promise to state."""
    return ("ACK", code, write_number(effect.after.quantity), effect.after.unit) if effect else ("ACK", code)
