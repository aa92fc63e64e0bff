"""Chooses and writes the document that answers a change: an 865, a revised 855, or none."""

from dataclasses import replace

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.needs import line_lacks, needs_of
from acknowledgments.layouts.originals import originals_of
from acknowledgments.layouts.replying import Reply
from acknowledgments.layouts.unheard import notices_of
from acknowledgments.values import reject_line
from acknowledgments.x12.writing import write_855
from changeorders.models import Change
from changeorders.replying import refused_dates
from changeorders.replying.plans import Plan
from changeorders.replying.writing_865 import write_865
from portal.core.errors import Refusal
from portal.exchange.document_types import Origin
from portal.exchange.outbound import outbox
from portal.orders.values import OrderLine
from portal.x12.writer import Row


def reply_setting(change: Change) -> str:
    profile = change.order.partnership.profile
    return profile.portal_change_reply if change.from_portal else profile.change_reply


def reply_kind(plan: Plan) -> str:
    """Empty where nothing is sent."""
    change, setting = plan.change, reply_setting(plan.change)
    if setting != "855":
        return "865" if setting == "865" else ""
    # The buyer's system never sent a change made in the portal, so it hears only of a new promise.
    if change.from_portal and not plan.promise_changed:
        return ""
    if not plan.as_asked[1] and (not plan.accepted or change.order.partnership.profile.require_lines):
        return ""
    return "855"


def what_the_buyer_gets(plan: Plan) -> str:
    kind = reply_kind(plan)
    order = plan.change.order
    layout = order.partnership.profile.layouts.documents.get(kind)
    if layout is None or not layout.is_own:
        return _in_words(plan, kind)
    try:
        rows, _ = reply_rows(plan, kind)
    except Refusal:
        # The review of the reply gives the reasons.
        return _in_words(plan, kind)
    notices = []
    if isinstance(rows, Reply):
        notices = notices_of(order, plan.lines, rows) if kind == "855" else rows.notices
    return " ".join([_in_words(plan, kind if rows else ""), *notices])


def unheard_refusal(plan: Plan) -> list[str]:
    """What the page says of a refusal that the buyer's system will not hear as one."""
    kind = reply_kind(plan)
    is_refusal = not plan.accepted or bool(plan.refused)
    return [_in_words(plan, kind)] if is_refusal and kind != "865" and not plan.change.from_portal else []


def _in_words(plan: Plan, kind: str) -> str:
    if kind == "865":
        return "The buyer's system gets a change reply (865)."
    if not kind:
        return "The buyer's system gets no message; the buyer sees your answer in the portal."
    if not plan.accepted or plan.refused:
        return (
            "This buyer's system has no way to hear a refusal. It gets a revised acknowledgment (855) "
            "that restates what you refuse as it stood before, so tell the buyer as well."
        )
    return "The buyer's system gets a revised acknowledgment (855)."


def _deleted(plan: Plan) -> list[OrderLine]:
    """The lines that the buyer's system deletes by this change, as they stood."""
    if not plan.accepted or plan.change.from_portal:
        return []
    gone = (
        each.before for each in plan.effect.as_sent.lines if each.after.cancelled and each.after.key not in plan.refused
    )
    return [line for line in gone if line and not line.cancelled]


def reply_rows(plan: Plan, kind: str) -> tuple[list[Row], Origin]:
    """The segments, and the envelope that they answer. There are none where the layout sends nothing."""
    order = plan.change.order
    partnership = order.partnership
    origin = plan.change.origin if kind == "865" else order.origin
    version, today = outbox.version_for(partnership, origin), timezone.localdate(timezone=partnership.zone)
    if kind == "865":
        return write_865(plan, partnership.profile, version, today), origin
    revised = order.first_answered_at is not None
    header, lines = plan.as_asked
    lines = refused_dates.after_earlier_refusals(order, lines)
    if plan.refused or not plan.accepted:
        lines = refused_dates.after_refusal(lines, plan.effect)
        lines = [*lines, *_refused_additions(plan, {each.line.key for each in lines})]
    rows = write_855(
        header,
        lines,
        plan.answer,
        partnership.profile,
        version=version,
        revised=revised,
        today=today,
        originals=originals_of(order, then=plan.change.source if plan.accepted else None),
        deleted=_deleted(plan),
    )
    return rows, origin


def _refused_additions(plan: Plan, told: set[int]) -> list[AnsweredLine]:
    """The buyer's system has these lines on its order, and would wait for them if the 855 left them out."""
    profile = plan.change.order.partnership.profile
    if plan.effect.from_portal or not needs_of(profile).can_mix:
        return []
    sent = plan.effect.as_sent
    added = (each.after for each in sent.lines if each.before is None or each.before.cancelled)
    refused = (
        AnsweredLine.of(sent.header_after, line, replace(reject_line(line, ""), agreed=True))
        for line in added
        if not line.cancelled and line.key not in told and (line.key in plan.refused or not plan.accepted)
    )
    # No rep is asked about these, so one that the layout cannot write must not stop the refusal.
    return [each for each in refused if not line_lacks(each, profile)]
