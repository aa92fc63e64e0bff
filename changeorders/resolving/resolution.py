"""Reads a change against the order as it stands: its effect, or the doubts that keep it from having one."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving import cancels
from changeorders.resolving.ambiguities import LeftOut, Unsettled, settle
from changeorders.resolving.line_changes import LineChanger
from changeorders.resolving.merging import merge_header
from changeorders.resolving.portal_effects import in_portal
from changeorders.resolving.remarks import about_dates_left_behind
from changeorders.values import ChangeRequest, Doubt, Effect, LineEffect, LineRequest, Option, OrderState, Purpose
from portal.core import limits
from portal.orders.asked import SAME
from portal.orders.matching import LineFinder
from portal.orders.values import OrderLine, ProductIds

_MOST_DOUBTS = 50
_AS_THEY_SHOULD_BE = Option("apply", "They are the lines as they should be", "", "order_lines_in_change", "apply")
_A_MISTAKE = Option("ignore", "They are a mistake: leave them out", "", "order_lines_in_change", "ignore")


def resolve(
    request: ChangeRequest,
    state: OrderState,
    convention: str,
    choices: Mapping[str, str],
    substitutes: Mapping[int, ProductIds] | None = None,
) -> tuple[Effect | None, list[Doubt]]:
    """A document is read against the order that its sender has, and a change made here against the portal's."""
    try:
        effect, doubts = _read(request, _as_its_author_has_it(request, state), convention, choices, substitutes)
    except Unsettled as unsettled:
        return None, [unsettled.doubt]
    if effect is None:
        return None, doubts
    effect = _for_portal(effect, request, state)
    return replace(effect, remarks=about_dates_left_behind(effect, state)), doubts


def cancellation(request: ChangeRequest, state: OrderState) -> Effect:
    return _for_portal(_cancellation(request, _as_its_author_has_it(request, state)), request, state)


def _as_its_author_has_it(request: ChangeRequest, state: OrderState) -> OrderState:
    return state if request.format == values.PORTAL else state.as_asked


def _for_portal(effect: Effect, request: ChangeRequest, state: OrderState) -> Effect:
    if request.format == values.PORTAL:
        return replace(effect, from_portal=True)
    return effect if state.asked == SAME else in_portal(effect, state)


def _read(
    request: ChangeRequest,
    state: OrderState,
    convention: str,
    choices: Mapping[str, str],
    substitutes: Mapping[int, ProductIds] | None,
) -> tuple[Effect | None, list[Doubt]]:
    request = cancels.as_meant(request, state, choices)
    if request.purpose == Purpose.CANCEL or any(line.code == values.CANCEL_ORDER for line in request.lines):
        return _cancellation(request, state), []
    if request.purpose == Purpose.RESTATE:
        return _restatement(request, state), []
    lines = _with_order_lines_settled(request, state, choices)
    header = merge_header(state.header, request.header)
    changer = LineChanger(header, state.lines, convention, choices, filter(None, lines), substitutes)
    effects: dict[int, LineEffect] = {}
    targets: list[int | None] = []
    doubts: list[Doubt] = []
    for position, line in enumerate(lines, 1):
        targets.append(None)
        try:
            if line:
                effect = changer.apply(position, line)
                key = targets[-1] = effect.after.key
                effects[key] = _together(effects[key], effect) if key in effects else effect
        except LeftOut:
            pass
        except Unsettled as unsettled:
            doubts.append(unsettled.doubt)
        if len(doubts) == _MOST_DOUBTS:
            break
    if len(changer.lines) > limits.ORDER_LINES:
        doubts.append(Doubt("size", f"It would take the order past the limit of {limits.ORDER_LINES:,} lines."))
    if doubts:
        return None, doubts
    effects |= _unmentioned(replace(request, lines=tuple(filter(None, lines))), state, effects, choices)
    result = Effect(state.header, header, tuple(effects[key] for key in sorted(effects)), tuple(targets))
    return replace(result, cancels_order=all(line.cancelled for line in changer.lines.values())), []


def _together(first: LineEffect, later: LineEffect) -> LineEffect:
    """Two entries of a change for one line."""
    return replace(
        later,
        before=first.before,
        remarks=tuple(dict.fromkeys((*first.remarks, *later.remarks))),
        takes=tuple(dict.fromkeys((*first.takes, *later.takes))),
        restates=first.restates or later.restates,
        is_clarified=first.is_clarified or later.is_clarified,
    )


def _with_order_lines_settled(
    request: ChangeRequest, state: OrderState, choices: Mapping[str, str]
) -> list[LineRequest | None]:
    """The request's lines, with None for one that is left out."""
    if all(line.code != values.ORDER_LINE for line in request.lines):
        return list(request.lines)
    question = "It has lines written as in an order (PO1), which do not say what is to change."
    applies = settle(choices, "order-lines", question, [_AS_THEY_SHOULD_BE, _A_MISTAKE]) == _AS_THEY_SHOULD_BE.value
    finder = LineFinder(state.open_lines)
    lines: list[LineRequest | None] = []
    for line in request.lines:
        if line.code != values.ORDER_LINE:
            lines.append(line)
        else:
            is_new = bool(line.label) and not finder.numbered(line.label)
            lines.append(replace(line, code=values.ADD if is_new else "RZ", exact=True) if applies else None)
    return lines


def _cancellation(request: ChangeRequest, state: OrderState) -> Effect:
    finder = LineFinder(state.open_lines)
    named = (finder.numbered(line.label) for line in request.lines)
    targets = tuple(found[0].key if len(found) == 1 else None for found in named)
    return Effect(state.header, state.header, tuple(map(_cancelled, state.open_lines)), targets, cancels_order=True)


def _cancelled(line: OrderLine) -> LineEffect:
    return LineEffect(line, replace(line, cancelled=True))


def _unmentioned(
    request: ChangeRequest, state: OrderState, effects: Mapping[int, LineEffect], choices: Mapping[str, str]
) -> dict[int, LineEffect]:
    """A replacement that restates some lines in full and is silent on others may mean to drop those."""
    silent = [line for line in state.open_lines if line.key not in effects]
    codes = {line.code for line in request.lines}
    restates = "RZ" in codes and codes <= {"RZ", values.NOTHING, values.ADD}
    if request.purpose != Purpose.REPLACE or not silent or not restates:
        return {}
    question = f"It replaces the order, but does not mention line {', '.join(line.label for line in silent[:10])}."
    options = [Option("keep", "Keep the lines that it does not mention"), Option("cancel", "Cancel them")]
    if settle(choices, "rest", question, options) == "keep":
        return {}
    return {line.key: _cancelled(line) for line in silent}


def _restatement(request: ChangeRequest, state: OrderState) -> Effect:
    """Each line keeps its identity: by its number or, where it has none, by its product ids."""
    finder = LineFinder(state.lines.values())
    next_key = max(state.lines, default=0) + 1
    after: dict[int, OrderLine] = {}
    for sent in request.lines:
        twins = finder.numbered(sent.line_id) if sent.line_id else finder.with_ids(value for _, value in sent.ids)
        free = (twin.key for twin in twins if twin.key not in after and bool(twin.line_id) == bool(sent.line_id))
        key = next(free, None)
        if key is None:
            key, next_key = next_key, next_key + 1
        figures = sent.quantity or Decimal(0), sent.unit, sent.price, sent.basis
        after[key] = OrderLine(key, sent.line_id, *figures, sent.ids, sent.description, details=sent.details)
    restated = [LineEffect(state.lines.get(key), line, restates=True) for key, line in after.items()]
    effects = [each for each in restated if each.before != each.after]
    effects += [_cancelled(line) for line in state.open_lines if line.key not in after]
    # One that alters no line is kept with all of them, as the buyer may be insisting on the order.
    in_order = sorted(effects or restated, key=lambda effect: effect.after.key)
    return Effect(state.header, request.header, tuple(in_order))
