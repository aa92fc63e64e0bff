"""Reads a change against the order as it stands: its effect, or the doubts that keep it from having one."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving.ambiguities import LeftOut, Unsettled, settle
from changeorders.resolving.line_changes import LineChanger
from changeorders.resolving.merging import merge_header
from changeorders.values import ChangeRequest, Doubt, Effect, LineEffect, Option, OrderState, Purpose
from portal.core import limits
from portal.orders.matching import LineFinder
from portal.orders.values import OrderLine

_MOST_DOUBTS = 50


def resolve(
    request: ChangeRequest, state: OrderState, convention: str, choices: Mapping[str, str]
) -> tuple[Effect | None, list[Doubt]]:
    if request.purpose == Purpose.CANCEL or any(line.code == values.CANCEL_ORDER for line in request.lines):
        return cancellation(request, state), []
    if request.purpose == Purpose.RESTATE:
        return _restatement(request, state), []
    changer, doubts = LineChanger(state.lines, convention, choices), []
    effects: dict[int, LineEffect] = {}
    targets: list[int | None] = []
    for position, line in enumerate(request.lines, 1):
        key = None
        try:
            effect = changer.apply(position, line)
            key = effect.after.key
            effects[key] = replace(effect, before=state.lines.get(key))
        except LeftOut:
            pass
        except Unsettled as unsettled:
            doubts.append(unsettled.doubt)
        targets.append(key)
        if len(doubts) == _MOST_DOUBTS:
            break
    if not doubts:
        try:
            effects |= _unmentioned(request, state, effects, choices)
        except Unsettled as unsettled:
            doubts.append(unsettled.doubt)
    if len(changer.lines) > limits.ORDER_LINES:
        doubts.append(Doubt("size", f"It would take the order past the limit of {limits.ORDER_LINES:,} lines."))
    if doubts:
        return None, doubts
    header = merge_header(state.header, request.header)
    result = Effect(state.header, header, tuple(effects[key] for key in sorted(effects)), tuple(targets))
    return replace(result, cancels_order=not result.applied_to(state).open_lines), []


def cancellation(request: ChangeRequest, state: OrderState) -> Effect:
    finder = LineFinder(state.open_lines)
    named = (finder.numbered(line.named_line or line.line_id) for line in request.lines)
    targets = tuple(found[0].key if len(found) == 1 else None for found in named)
    return Effect(state.header, state.header, tuple(map(_cancelled, state.open_lines)), targets, cancels_order=True)


def _cancelled(line: OrderLine) -> LineEffect:
    return LineEffect(line, replace(line, cancelled=True))


def _unmentioned(
    request: ChangeRequest, state: OrderState, effects: Mapping[int, LineEffect], choices: Mapping[str, str]
) -> dict[int, LineEffect]:
    """A replacement that restates some lines in full and is silent on others may mean to drop those."""
    silent = [line for line in state.open_lines if line.key not in effects]
    restates = request.lines and all(line.code in ("RZ", values.NOTHING, values.ADD) for line in request.lines)
    if (
        request.purpose != Purpose.REPLACE
        or not silent
        or not restates
        or not any(line.code == "RZ" for line in request.lines)
    ):
        return {}
    question = f"It replaces the order, but does not mention line {', '.join(line.label for line in silent[:10])}."
    options = [Option("keep", "Keep the lines that it does not mention"), Option("cancel", "Cancel them")]
    return (
        {line.key: _cancelled(line) for line in silent}
        if settle(choices, "rest", question, options) == "cancel"
        else {}
    )


def _restatement(request: ChangeRequest, state: OrderState) -> Effect:
    """Each line keeps its identity: by its number or, where it has none, by its product ids."""
    finder, next_key = LineFinder(state.lines.values()), max(state.lines, default=0) + 1
    after: dict[int, OrderLine] = {}
    for sent in request.lines:
        twins = finder.numbered(sent.line_id) if sent.line_id else finder.with_ids(value for _, value in sent.ids)
        key = next(
            (twin.key for twin in twins if twin.key not in after and bool(twin.line_id) == bool(sent.line_id)), None
        )
        if key is None:
            key, next_key = next_key, next_key + 1
        figures = sent.quantity or Decimal(0), sent.unit, sent.price, sent.basis
        after[key] = OrderLine(key, sent.line_id, *figures, sent.ids, sent.description, details=sent.details)
    effects = [LineEffect(state.lines.get(key), line) for key, line in after.items() if line != state.lines.get(key)]
    effects += [_cancelled(line) for line in state.open_lines if line.key not in after]
    return Effect(state.header, request.header, tuple(sorted(effects, key=lambda effect: effect.after.key)))
