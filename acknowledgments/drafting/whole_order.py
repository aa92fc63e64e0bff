"""Actions on every line of a draft, not only those on the visible page.

`seen` is the draft's version when the rep's page was drawn. An action that overwrites answers
is refused if a colleague has saved one since.
"""

from dataclasses import replace
from datetime import date

from django.db import transaction

from acknowledgments.drafting import drafts, queries
from acknowledgments.drafting.entries import LineEntry, entry_from
from acknowledgments.givens import Given
from acknowledgments.layouts.needs import needs_of
from acknowledgments.models import Draft
from acknowledgments.values import SUBSTITUTED, ActionStatus, accept_line, reject_line
from portal.core.errors import Refusal, Stale
from portal.partners.actors import Actor


@transaction.atomic
def accept_remaining(draft: Draft, *, revision: int, by: Actor) -> int:
    """Accepts the lines that have no choice yet, as they stood in the `revision` that the rep saw."""
    question = drafts.lock(draft, by=by)
    if revision != draft.revision:
        raise Stale(f"{draft.order.partnership.buyer} has just changed this order. Look it over, then accept again.")
    started = {row.key for row in queries.progress(draft_id=draft.pk) if row.is_started}
    changed = []
    for line in question.lines:
        if line.key not in started:
            entry = entry_from(accept_line(line, draft.ship_date, draft.delivery_date), line)
            changed.append(drafts.evaluate(question, line, replace(entry, by_accept_all=True)))
    drafts.write_lines(draft, changed, by)
    return len(changed)


@transaction.atomic
def reject_all(draft: Draft, reason: str, *, seen: int, by: Actor) -> None:
    question = drafts.lock(draft, by=by)
    needs = needs_of(question.profile)
    if not needs.can_reject_whole:
        raise Refusal("This buyer's system refuses the rejection of a whole order. Ask the buyer to cancel it.")
    if reason not in needs.reasons:
        raise Refusal("Choose a reason for rejecting the order.")
    _require_nothing_unseen(draft, seen, by)
    changed = [drafts.evaluate(question, line, entry_from(reject_line(line, reason), line)) for line in question.lines]
    drafts.write_lines(draft, changed, by)


@transaction.atomic
def set_dates(draft: Draft, ship: date | None, delivery: date | None, *, seen: int, by: Actor) -> int:
    """Dates what is accepted, now or later. A backorder keeps its own date."""
    question = drafts.lock(draft, by=by)
    if not ship and not delivery:
        raise Refusal("Enter a ship date, a delivery date, or both.")
    if ship and delivery and delivery < ship:
        raise Refusal("The delivery date is before the ship date.")
    _require_nothing_unseen(draft, seen, by)
    draft.ship_date, draft.delivery_date = ship or draft.ship_date, delivery or draft.delivery_date
    changed = [
        drafts.evaluate(question, state.line, entry)
        for state in drafts.states(draft, question)
        if (entry := _dated(state.entry, ship, delivery)) != state.entry
    ]
    drafts.write_lines(draft, changed, by)
    return len(changed)


@transaction.atomic
def give(draft: Draft, given: Given, *, seen: int, by: Actor) -> None:
    """Saves what the buyer needs of the whole order. A line with a date of its own keeps it."""
    question = drafts.lock(draft, by=by)
    if given.ship and given.delivery and given.delivery < given.ship:
        raise Refusal("The delivery date is before the ship date.")
    if draft.header_version > seen and draft.header_user != by.user:
        raise Stale(f"{draft.header_user or 'Someone'} has filled this in since you opened the page. Look at it first.")
    _require_nothing_unseen(draft, seen, by)
    follows = str(draft.ship_date or ""), str(draft.delivery_date or "")
    changed = [
        drafts.evaluate(question, state.line, entry)
        for state in drafts.states(draft, question)
        if (entry := with_given_dates(state.entry, given, follows)) != state.entry
    ]
    draft.ship_date, draft.delivery_date = given.ship or draft.ship_date, given.delivery or draft.delivery_date
    if given.number or given.fields:
        draft.supplier_order_number = given.number or draft.supplier_order_number
        draft.fields = draft.fields | given.fields
        draft.header_version, draft.header_user = draft.version + 1, by.user
    drafts.write_lines(draft, changed, by)


def with_given_dates(entry: LineEntry, given: Given, follows: tuple[str, str] = ("", "")) -> LineEntry:
    """Dates each accepted part that has no date, or only the order's earlier one, which is `follows`."""

    def chosen(own: str, day: date | None, earlier: str) -> str:
        return str(day) if day and own in ("", earlier) else own

    parts = (
        replace(
            part,
            ship=chosen(part.ship, given.ship, follows[0]),
            delivery=chosen(part.delivery, given.delivery, follows[1]),
        )
        if part.choice in (ActionStatus.ACCEPTED, SUBSTITUTED)
        else part
        for part in entry.parts
    )
    return replace(entry, parts=tuple(parts))


@transaction.atomic
def discard(draft: Draft, *, seen: int, by: Actor) -> None:
    drafts.lock(draft, by=by)
    _require_nothing_unseen(draft, seen, by)
    drafts.close(draft)


def _dated(entry: LineEntry, ship: date | None, delivery: date | None) -> LineEntry:
    parts = (
        replace(part, ship=str(ship or part.ship), delivery=str(delivery or part.delivery))
        if part.choice in (ActionStatus.ACCEPTED, SUBSTITUTED)
        else part
        for part in entry.parts
    )
    return replace(entry, parts=tuple(parts))


def _require_nothing_unseen(draft: Draft, seen: int, by: Actor) -> None:
    unseen = draft.lines.filter(version__gt=seen).exclude(user=by.user).select_related("user").first()
    if unseen:
        raise Stale(f"{unseen.user or 'Someone'} has answered lines since you opened this page. Look at them first.")
