"""Prepares a draft's lines for the row template, which then only loops and prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils import timezone

from acknowledgments.drafting.asking import reason_groups
from acknowledgments.drafting.drafts import LineState
from acknowledgments.drafting.entries import CHOICES, DATED_CHOICES, MOST_PARTS, PartEntry
from acknowledgments.drafting.line_warnings import line_warnings
from acknowledgments.drafting.offers import Offer, is_open_to_offers, memories_of, offers_for
from acknowledgments.drafting.subjects import Question
from acknowledgments.history.item_history import ItemHistory, histories_of
from acknowledgments.history.rejection_limits import counts_rejections, streak_warnings
from acknowledgments.layouts.needs import needs_of
from acknowledgments.models import Draft, current_promises
from acknowledgments.reasons import COMMON_REASONS, OTHER_REASONS
from acknowledgments.rules import Problem, forbidden_choices
from acknowledgments.values import SUBSTITUTED, ActionStatus, LineAnswer
from acknowledgments.x12.lines import complete_list_prices
from portal.orders.facts import Fact, facts_of, id_words
from portal.orders.requested import Request, request_for
from portal.x12.definitions.codes import words

REASON_GROUPS = (("Common", COMMON_REASONS.items()), ("Other", OTHER_REASONS.items()))


@dataclass(frozen=True, slots=True)
class ChoiceView:
    value: str
    label: str
    checked: bool
    forbidden: str


@dataclass(frozen=True, slots=True)
class PartView:
    """`invalid` holds the names of its fields that have a problem."""

    index: int
    entry: PartEntry
    choices: list[ChoiceView]
    invalid: set[str]
    id_types: list[tuple[str, str]]
    meaning: str
    # Empty where no reason is asked for.
    reason_groups: Sequence[tuple[str, list[tuple[str, str]]]] = ()

    @property
    def dated(self) -> bool:
        return self.entry.choice in DATED_CHOICES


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
    forbidden = forbidden_choices(request, profile)
    everywhere = forbidden_choices(request_for(question.header), profile)
    invalid = {problem.field for problem in state.problems if problem.part is None}
    supplies = any(part.choice in DATED_CHOICES for part in entry.parts) and needs_of(profile).takes_price
    echoed = complete_list_prices(line, profile) if profile.list_price else []
    warnings = []
    if answered := state.answered:
        warnings = [
            *line_warnings(answered, profile, today, earlier),
            *streak_warnings(question.order, answered, histories),
        ]
    memories = memories_of(question.order, line, histories, today) if histories else []
    return Row(
        state=state,
        url=reverse("draft-line", args=[draft.pk, line.key]),
        request=request,
        ids=id_words(line.ids),
        facts=facts_of(line.details),
        parts=[_part(index, part, state, question, forbidden) for index, part in enumerate(entry.parts)],
        invalid=invalid,
        warnings=warnings,
        offers=list(offers_for(entry.parts, memories, forbidden)),
        forbidden=[reason for choice, reason in forbidden.items() if choice not in everywhere],
        shows_price=supplies
        or "price" in invalid
        or (entry.is_started and line.price is None and profile.require_price),
        shows_list_price=profile.list_price and entry.is_started,
        list_price_hint=f"The order's own is sent back: {echoed[0].price} × {echoed[0].multiplier}." if echoed else "",
        can_split=entry.is_started and len(entry.parts) < MOST_PARTS,
    )


def _part(index: int, part: PartEntry, state: LineState, question: Question, forbidden: dict[str, str]) -> PartView:
    profile = question.profile
    needs = needs_of(profile)
    reasons = {ActionStatus.REJECTED.value: needs.reasons, ActionStatus.BACKORDERED.value: needs.backorder_reasons}
    offered = reasons.get(part.choice, ())
    id_types = dict.fromkeys((*needs.substitute_types, part.id_type)) if part.choice == SUBSTITUTED else {}
    explained = part.choice == ActionStatus.REJECTED and part.reason
    return PartView(
        index=index,
        entry=part,
        choices=[
            ChoiceView(value, label, value == part.choice, forbidden.get(value, "")) for value, label in CHOICES.items()
        ],
        invalid={problem.field for problem in state.problems if problem.part == index},
        id_types=[(kind, words("product_id", kind)) for kind in id_types],
        meaning=profile.code_meanings.get(profile.rejection_code(part.reason), "") if explained else "",
        reason_groups=reason_groups((*offered, part.reason)) if offered else (),
    )
