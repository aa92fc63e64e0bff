"""Lets the answer form ask about a change, line by line."""

from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from acknowledgments.layouts.needs import Needs, change_lacks, needs_of, needs_of_change
from acknowledgments.models import Draft
from acknowledgments.rules import Problem
from acknowledgments.values import Answer, reject_line
from changeorders.describing import comparison_of
from changeorders.replying import replies
from changeorders.replying.documents import reply_kind, reply_rows, reply_setting, what_the_buyer_gets
from changeorders.replying.plans import Plan, Planner
from portal.core import formats
from portal.core.errors import Stale
from portal.exchange.outbound import outbox
from portal.orders import lifecycle, listing, updates
from portal.orders.models import Order
from portal.orders.values import OrderHeader, OrderLine, total_of
from portal.partners.actors import Actor


class ChangeQuestion(Question):
    """Its lines are those that the change bears on, as they will be once it is accepted."""

    template = "changeorders/in_draft.html"
    can_reject_whole = False

    def __init__(self, order: Order, change_id: int) -> None:
        super().__init__(order)
        self.change = order.changes.get(pk=change_id)
        self.subject = self.change.subject
        self.title = f"Answer {self.change.name} to"

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.order, self.change)

    @property
    def header(self) -> OrderHeader:
        return self.change.effect.header_after if self.change.effect else self.order.header

    @cached_property
    def lines(self) -> list[OrderLine]:
        return self.planner.lines if self.change.effect else []

    @property
    def line_count(self) -> int:
        return len(self.lines)

    @property
    def ship_to(self) -> str:
        return listing.ship_to_label(listing.ship_tos(self.header, self.lines))

    @property
    def ordered_value(self) -> Decimal:
        return formats.cents(total_of(self.lines))

    def line(self, key: int) -> OrderLine | None:
        return next((line for line in self.lines if line.key == key), None)

    @cached_property
    def needs(self) -> Needs:
        return needs_of_change(self.profile) if reply_setting(self.change) == "865" else needs_of(self.profile)

    def problems(self, answered: AnsweredLine) -> list[Problem]:
        problems = super().problems(answered)
        if problems or answered.is_rejected or reply_setting(self.change) != "865":
            return problems
        return [
            Problem(lack.message, lack.field, None if lack.field == "price" else part or 0)
            for lack, part in change_lacks(answered, self.profile)
        ]

    def why_closed(self) -> str:
        return replies.why_not_now(self.change)

    @property
    def closed_url(self) -> str:
        return self.change.get_absolute_url()

    def starting_answer(self) -> Answer:
        """The merged promise, which the rep then corrects."""
        planner = self.planner
        merged = {line.key: planner.proposal[line.key] for line in self.lines}
        return replace(planner.earlier, lines=merged, note="", note_title="", reason="", supplement={})

    def context(self) -> dict[str, Any]:
        kept = (
            [line for line in self.planner.deletions if line.key in self.change.refused_keys]
            if self.change.effect
            else []
        )
        return {"change": self.change, "comparison": comparison_of(self.change), "kept": kept}

    def preview(self, answer: Answer) -> tuple[list[AnsweredLine], lifecycle.Status, bytes | None]:
        plan = self.planner.acceptance(self._with_refusals(answer))
        self.reply_note = f"{_refusal_note(plan)} {what_the_buyer_gets(plan)}".strip()
        document = None
        if kind := reply_kind(plan):
            rows, origin = reply_rows(plan, kind)
            document = outbox.preview(self.order.partnership, kind, rows, origin) if rows else None
        # With what the buyer has agreed to, which the form does not carry.
        promises = answer.lines | {key: each for key, each in plan.answer.lines.items() if key not in plan.refused}
        said = promises if plan.accepted else answer.lines
        shown = [AnsweredLine.of(self.header, line, said[line.key]) for line in self.lines]
        return shown, plan.status, document

    def submit(self, answer: Answer, *, revision: int, by: Actor) -> None:
        replies.answer_lines(self.order, self._with_refusals(answer), by=by, change_id=self.change.pk)

    def _with_refusals(self, answer: Answer) -> Answer:
        kept = {
            line.key: reject_line(line, "") for line in self.planner.deletions if line.key in self.change.refused_keys
        }
        return replace(answer, lines={**answer.lines, **kept})


@transaction.atomic
def open_change_draft(order: Order, change_id: int, kept_keys: set[int], *, by: Actor) -> Draft:
    """`kept_keys` are lines whose cancellation the supplier refuses, for which the form has no row."""
    question = ChangeQuestion(updates.lock_order(order.pk), change_id)
    draft = drafts.open_draft(question, by=by)
    if not order.first_answered_at:
        raise Stale("The order has no answer yet, so its cancellation can only be accepted or rejected whole.")
    refused = sorted(kept_keys & {line.key for line in question.planner.deletions})
    if refused != question.change.refused_keys:
        question.change.refused_keys = refused
        question.change.save(update_fields=["refused_keys"])
        # A new version, so that a review opened before this cannot be submitted.
        drafts.lock(draft, by=by)
        drafts.write_lines(draft, [], by)
    return draft


def _refusal_note(plan: Plan) -> str:
    if not plan.accepted:
        return "You refuse the change on every line, so the order stands as it was."
    labels = [each.after.label for each in plan.effect.lines if each.after.key in plan.refused]
    return f"You refuse the change to line {', '.join(labels[:20])}; what you promised before stands." if labels else ""
