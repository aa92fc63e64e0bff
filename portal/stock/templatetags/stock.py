"""Lets the rep's pages, which know nothing of item lists, show what the list says."""

import json
from collections.abc import Iterable
from typing import Any

from django import template
from django.template import Context

from acknowledgments.drafting.rows import Row
from acknowledgments.drafting.subjects import Question
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.orders.models import Order
from portal.partners.models import Partnership
from portal.stock.answering import checking, summary
from portal.stock.answering.lines import Advice
from portal.stock.models import Cause, Verdict, list_of

register = template.Library()

_ADVICE = "stock_advice"


@register.simple_tag(takes_context=True)
def automatic_answers(context: Context, listed: Iterable[Order]) -> summary.Summary | None:
    return summary.summarise(context["actor"].suppliers, listed)


@register.filter
def verdict_in(order: Order, automatic: summary.Summary | None) -> Verdict | None:
    return automatic.verdicts.get(order.pk) if automatic else None


@register.simple_tag
def verdict_of(question: Question) -> Verdict | None:
    """For an order's first answer, once the list has looked at it."""
    order = question.order
    if question.subject or order.first_answered_at or order.partnership.auto_answer == Partnership.AutoAnswer.OFF:
        return None
    if list_of(order.partnership.supplier) is None:
        return None
    return Verdict.objects.filter(order=order, due="").exclude(cause="").first()


@register.simple_tag(takes_context=True)
def stock_note(context: Context, question: Question, row: Row) -> dict[str, Any] | None:
    """The page's first row looks up all of its rows."""
    item_list = list_of(question.order.partnership.supplier)
    if item_list is None or not item_list.item_count:
        return None
    if _ADVICE not in context.dicts[0]:
        lines = [each.state.line for each in context.get("rows") or [row]]
        context.dicts[0][_ADVICE] = checking.advice_for(item_list, question, lines)
    advice: Advice = context[_ADVICE][row.state.line.key]
    # Once an order is answered, it holds stock of its own, and what is left says nothing of its lines.
    is_first = not question.order.first_answered_at
    doubts = [each.words for each in advice.doubts if is_first or each.cause not in (Cause.COMPLETE, Cause.REFUSED)]
    if advice.price and advice.price.words not in doubts:
        doubts.append(advice.price.words + (" That is within your tolerance." if advice.price.is_tolerated else ""))
    stock = advice.stock_words if is_first else advice.free_words and f"{advice.free_words}, beyond what is promised"
    return {
        "advice": advice,
        "stock": stock,
        "is_short": advice.is_short and is_first,
        "doubts": doubts,
        "is_renamed": advice.item is not None and advice.item.number != advice.line.item,
        "substitution": _substitution(advice, row),
    }


def _substitution(advice: Advice, row: Row) -> str:
    """The fields that turn the line's last part into the suggested substitute, as JSON."""
    part = row.parts[-1]
    if not advice.substitute or part.entry.choice not in ("", ActionStatus.REJECTED):
        return ""
    values = {"choice": SUBSTITUTED, "id_type": "VN", "item": advice.substitute}
    return json.dumps({f"{part.index}-{name}": value for name, value in values.items()})
