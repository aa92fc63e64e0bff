"""Writes the 865: the change's own lines, each followed by the supplier's word on it."""

from collections.abc import Iterator
from datetime import date

from acknowledgments.assessment import AnsweredLine
from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12.writing import ORIGINAL, vendor_reference_rows
from changeorders.replying.plans import Plan
from changeorders.resolving.quantities import OLD_NEW
from changeorders.values import LineEffect, LineRequest
from changeorders.x12.writing_860 import line_request, poc_row
from portal.partners.profiles import Profile
from portal.x12.values import hash_total, write_date, write_number
from portal.x12.writer import Prose, Row


def write_865(plan: Plan, profile: Profile, version: str, today: date) -> list[Row]:
    header, answer = plan.effect.header_before, plan.answer
    verdict = "RJ" if not plan.accepted else "AC" if plan.has_differences else "AT"
    rows: list[Row] = [
        (
            *("BCA", ORIGINAL, verdict, header.number, header.release, plan.change.sequence, write_date(header.day)),
            *("", "", Prose(answer.supplier_order_number), write_date(today)),
        ),
        *vendor_reference_rows(header, profile),
        *x12_lines.note_rows("", answer.note_title, answer.note, profile, version),
    ]
    answered = {each.line.key: each for each in plan.lines}
    effects = {each.after.key: each for each in plan.effect.lines}
    quantities = []
    for request, key in _requests(plan):
        promise = answered.get(key) if key is not None and plan.accepted and key not in plan.refused else None
        echo = poc_row(request, x12_lines.stated_price(promise, profile) if promise and promise.price_changed else None)
        quantities.append(echo[3])
        rows.append(echo)
        if promise:
            rows += _promise_rows(promise, profile, version)
        else:
            rows.append(_verdict_row(plan, effects.get(key) if key is not None else None, profile))
    return [*rows, ("CTT", str(len(quantities)), str(hash_total(quantities)))]


def _requests(plan: Plan) -> Iterator[tuple[LineRequest, int | None]]:
    """The lines as the buyer sent them or, for a change that had no POC, as the difference shows them."""
    request, effect = plan.change.request, plan.effect
    if request.format == "860" and request.lines:
        yield from zip(request.lines, effect.targets, strict=True)
        told = set(effect.targets)
    else:
        yield from ((line_request(each, OLD_NEW), each.after.key) for each in effect.lines)
        told = {each.after.key for each in effect.lines}
    # A line that only the header's new dates touch is named where the supplier cannot meet them.
    for each in plan.lines:
        if plan.has_differences and each.line.key not in told and each.needs_decision:
            yield line_request(LineEffect(each.line, each.line), OLD_NEW), each.line.key


def _promise_rows(promise: AnsweredLine, profile: Profile, version: str) -> list[Row]:
    pricing = x12_lines.pricing_rows(promise, profile)
    return [*pricing, *x12_lines.ack_rows(promise, profile), *x12_lines.line_note_rows(promise, profile, version)]


def _verdict_row(plan: Plan, effect: LineEffect | None, profile: Profile) -> Row:
    """For a line with no promise to state: its deletion is accepted, or the change to it is refused."""
    deleted = plan.accepted and (effect.after.key not in plan.refused if effect else not plan.lines)
    code = profile.codes.deleted if deleted else profile.codes.change_refused
    return ("ACK", code, write_number(effect.after.quantity), effect.after.unit) if effect else ("ACK", code)
