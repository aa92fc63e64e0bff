"""What a draft answers. That is the order here; another app can ask about a change in the same form."""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.urls import reverse

from acknowledgments import submission
from acknowledgments.assessment import AnsweredLine, outcome_of
from acknowledgments.layouts.needs import Needs, needs_of
from acknowledgments.layouts.unheard import notices_of
from acknowledgments.models import Draft, current_acknowledgment
from acknowledgments.rules import Problem, forbidden_choices, line_problems
from acknowledgments.values import Answer
from portal.core.subjects import split_subject
from portal.exchange.outbound import outbox
from portal.orders import lifecycle
from portal.orders.comparing import compare_revisions
from portal.orders.incoming.documents import held_for
from portal.orders.models import Order
from portal.orders.requested import Request
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.actors import Actor


class Question:
    subject = ""
    title = "Answer"
    # Included above the lines on the answer page, with `context()`.
    template = "orders/since_ordered.html"
    can_reject_whole = True
    # What the buyer will receive, where that is not obvious.
    reply_note = ""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.profile = order.partnership.profile
        # What a review has warned of, by adviser. Its form carries them to `advisers.sent`.
        self.seals: dict[str, str] = {}

    @property
    def header(self) -> OrderHeader:
        return self.order.header

    @cached_property
    def lines(self) -> list[OrderLine]:
        return self.order.open_lines()

    @property
    def line_count(self) -> int:
        return self.order.line_count

    @property
    def ship_to(self) -> str:
        return self.order.ship_to

    @property
    def ordered_value(self) -> Decimal:
        return self.order.total

    def line(self, key: int) -> OrderLine | None:
        return self.order.open_line(key)

    @cached_property
    def needs(self) -> Needs:
        return needs_of(self.profile)

    def forbidden(self, request: Request) -> dict[str, str]:
        return {**self.needs.refused, **forbidden_choices(request, self.profile)}

    def problems(self, answered: AnsweredLine) -> list[Problem]:
        return list(line_problems(answered, self.profile))

    def why_closed(self) -> str:
        """Empty while it can be answered."""
        return lifecycle.why_not(lifecycle.Move.ANSWER, self.order.standing)

    @property
    def closed_url(self) -> str:
        """Where a rep goes instead, when it cannot be answered."""
        if self.order.status in lifecycle.PENDING:
            return reverse("next-change", args=[self.order.pk])
        return self.order.get_absolute_url()

    def starting_answer(self) -> Answer:
        """What a new draft is filled with."""
        acknowledgment = current_acknowledgment(self.order)
        return acknowledgment.answer() if acknowledgment else Answer()

    def context(self) -> dict[str, Any]:
        order = self.order
        changed_early = order.revision > 1 and not order.first_answered_at
        held = held_for(order)
        return {"comparison": compare_revisions(order, 1, order.revision) if changed_early else None, "held": held}

    def preview(self, answer: Answer) -> tuple[list[AnsweredLine], lifecycle.Status, bytes | None]:
        """The checked lines, the status that the order would get, and the document that would be sent."""
        answer = submission.prepared(self.order, answer)
        lines = submission.checked_lines(self.order, answer)
        rows = submission.rows_855(self.order, answer, lines)
        self.reply_note = " ".join(notices_of(self.order, lines, rows))
        document = outbox.preview(self.order.partnership, "855", rows, self.order.origin) if rows else None
        return lines, outcome_of(lines), document

    def submit(self, answer: Answer, *, revision: int, by: Actor) -> None:
        submission.submit(self.order, answer, revision=revision, by=by)


# By the word before the colon in a draft's subject; each is given the order and the number after it.
QUESTIONS: dict[str, Callable[[Order, int], Question]] = {}


def question_of(draft: Draft) -> Question:
    kind, number = split_subject(draft.subject)
    return Question(draft.order) if number is None else QUESTIONS[kind](draft.order, number)
