"""Prepares a draft's lines for the row template, which then only loops and prints."""

from dataclasses import dataclass, replace
from datetime import date

from django.urls import reverse
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.drafts import LineState
from acknowledgments.drafting.entries import MOST_PARTS, blank_entry
from acknowledgments.drafting.line_warnings import far_dates, line_warnings
from acknowledgments.drafting.offers import Offer, is_open_to_offers, memories_of, offers_for
from acknowledgments.drafting.parts import ChoiceView as ChoiceView
from acknowledgments.drafting.parts import PartView as PartView
from acknowledgments.drafting.parts import part_views
from acknowledgments.drafting.subjects import Question
from acknowledgments.history.item_history import ItemHistory, histories_of
from acknowledgments.history.rejection_limits import counts_rejections, streak_warnings
from acknowledgments.models import Draft, current_promises
from acknowledgments.reasons import COMMON_REASONS, OTHER_REASONS
from acknowledgments.rules import Problem
from acknowledgments.values import ActionStatus, LineAnswer
from acknowledgments.x12.lines import complete_list_prices
from portal.core.formats import day
from portal.orders.facts import Fact, LineFacts, id_words, line_facts
from portal.orders.requested import Request, request_for

REASON_GROUPS = (("Common", COMMON_REASONS.items()), ("Less common", OTHER_REASONS.items()))


@dataclass(frozen=True, slots=True)
class Row:
    state: LineState
    url: str
    request: Request
    ids: str
    facts: list[Fact]
    parts: list[PartView]
    invalid: set[str]
    warnings: list[Problem]
    offers: list[Offer]
    # Why choices are off on this line alone; what holds for the whole order is said once, above.
    forbidden: list[str]
    shows_price: bool
    shows_list_price: bool
    list_price_hint: str
    can_split: bool
    # What is shown without a fold. `facts` has the rest.
    shown: LineFacts | None = None
    # The dates of an acceptance whose fields are folded.
    folded_dates: str = ""

    @property
    def key(self) -> str:
        """As text, which a template prints without localizing it."""
        return str(self.state.line.key)

    @property
    def tone(self) -> str:
        state = self.state
        if state.answered:
            return "exception" if state.answered.is_exception else "done"
        return "unfinished" if state.problems else "open"


def rows_for(draft: Draft, question: Question, states: list[LineState]) -> list[Row]:
    today = timezone.localdate(timezone=question.order.partnership.zone)
    keys = [state.line.key for state in states]
    earlier = current_promises(question.order, keys) if question.profile.warn_reopened_line else {}
    histories = histories_of(question.order, (state.line.item for state in states if _looks_back(question, state)))
    return [
        _row(draft, question, state, today, earlier.get(state.line.key), histories.get(state.line.item, []))
        for state in states
    ]


def _looks_back(question: Question, state: LineState) -> bool:
    """Most saves accept a line, and then cost no query. Rejecting a change's line says nothing about its item."""
    if question.subject:
        return False
    is_rejected = state.answered is not None and state.answered.is_rejected
    return any(map(is_open_to_offers, state.entry.parts)) or (is_rejected and counts_rejections(question.profile))


def _row(
    draft: Draft,
    question: Question,
    state: LineState,
    today: date,
    earlier: LineAnswer | None,
    histories: list[ItemHistory],
) -> Row:
    line, entry, profile = state.line, state.entry, question.profile
    request = request_for(question.header, line)
    forbidden = question.forbidden(request)
    everywhere = question.forbidden(request_for(question.header))
    invalid = {problem.field for problem in state.problems if problem.part is None}
    echoed = complete_list_prices(line, profile) if profile.list_price else []
    warnings = []
    if answered := state.answered:
        warnings = [
            *line_warnings(answered, profile, today, earlier),
            *far_dates(answered, today),
            *streak_warnings(question.order, answered, histories),
        ]
    memories = memories_of(question.order, line, histories, today) if histories else []
    parts = part_views(line, entry, state.problems, forbidden, profile, question.needs)
    if entry.is_started and _is_plain(state, draft):
        parts = [replace(parts[0], is_plain=True)]
    is_folded = parts[0].is_plain and entry.parts[0].choice == ActionStatus.ACCEPTED
    shown = line_facts(line)
    return Row(
        state=state,
        url=reverse("draft-line", args=[draft.pk, line.key]),
        request=request,
        ids=id_words(line.ids),
        facts=shown.folded,
        parts=parts,
        invalid=invalid,
        warnings=warnings,
        offers=list(offers_for(entry.parts, memories, forbidden)),
        forbidden=[reason for choice, reason in forbidden.items() if choice not in everywhere],
        shows_price=entry.is_started and parts[0].price is not None,
        shows_list_price=profile.list_price and entry.is_started,
        list_price_hint=f"The order's own is sent back: {echoed[0].price} × {echoed[0].multiplier}." if echoed else "",
        can_split=entry.is_started and len(entry.parts) < MOST_PARTS,
        shown=shown,
        folded_dates=_folded_dates(answered) if answered and is_folded else "",
    )


def _is_plain(state: LineState, draft: Draft) -> bool:
    """Nothing is typed that an acceptance would send, but for the dates that are set for the whole order."""
    entry, blank = state.entry, blank_entry(state.line)
    part = entry.parts[0]
    if len(entry.parts) > 1 or (state.problems and part.choice == ActionStatus.ACCEPTED):
        return False
    as_ordered = part.quantity == blank.parts[0].quantity and replace(entry, parts=blank.parts) == blank
    dates_follow = part.ship == str(draft.ship_date or "") and part.delivery == str(draft.delivery_date or "")
    return as_ordered and not part.note and (dates_follow or not (part.ship or part.delivery))


def _folded_dates(answered: AnsweredLine) -> str:
    action = answered.answer.actions[0]
    dates = (("Ships", action.ship_date), ("Arrives", action.delivery_date))
    return " · ".join(f"{verb} {day(when)}" for verb, when in dates if when)
