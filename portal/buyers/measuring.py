"""Works out one order's figures. docs/buyers.md gives each definition in words."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from acknowledgments.values import ActionStatus
from portal.buyers.models import Backorder, OrderFigures
from portal.buyers.responses import Response
from portal.core import formats
from portal.orders import lifecycle
from portal.orders.lifecycle import Status
from portal.orders.models import Order

_EXCEPTIONS_IN_WORDS = 3
_ZERO = Decimal(0)


def measure(order: Order, responses: Sequence[Response], now: datetime) -> tuple[OrderFigures, list[Backorder]]:
    """`responses` are from all of the order's answers, oldest first."""
    day = order.received_at.astimezone(order.partnership.zone).date()
    figures = OrderFigures(order=order, partnership=order.partnership, day=day, currency=order.currency, orders=1)
    _time_the_answer(figures, order, now)
    _score_lines(figures, responses)
    is_open = order.status not in lifecycle.FINAL
    standing = [response for response in responses if is_open and response.answer.is_current]
    _weigh_what_is_open(figures, order, standing, now)
    backorders = [
        Backorder(
            promise_id=part.pk,
            order=order,
            partnership=order.partnership,
            promised=part.delivery_date or part.ship_date,
            value=formats.cents(response.line.worth(part.quantity, part.price)),
        )
        for response in standing
        for part in response.parts
        if part.status == ActionStatus.BACKORDERED
    ]
    figures.backorders = len(backorders)
    deadlines = (order.respond_by, None if order.first_answered_at else order.first_due_at)
    figures.expires_at = min((deadline for deadline in deadlines if deadline and deadline >= now), default=None)
    return figures, backorders


def _time_the_answer(figures: OrderFigures, order: Order, now: datetime) -> None:
    if order.first_answered_at:
        figures.answered = 1
        figures.answer_seconds = round((order.first_answered_at - order.received_at).total_seconds())
        figures.on_time = int(order.first_answered_at <= order.first_due_at)
        figures.late = 1 - figures.on_time
    elif order.status == Status.AWAITING_RESPONSE:
        figures.late = int(order.first_due_at < now)


def _score_lines(figures: OrderFigures, responses: Sequence[Response]) -> None:
    """Every answer counts, not only the last: else a buyer who gave up on a line would improve the score."""
    by_line = defaultdict(list)
    for response in responses:
        by_line[response.line.key].append(response)
    figures.lines = len(by_line)
    for history in by_line.values():
        if firm := [response for response in history if not response.is_on_hold]:
            worst = max(reversed(firm), key=lambda response: response.short)
            figures.units_ordered += worst.line.quantity
            figures.units_short += worst.short
        figures.price_changes += any(response.price is not None for response in history)
        is_late = any(part.days_late for response in history for part in response.parts)
        has_slipped = any(later.slips_from(earlier) for earlier, later in pairwise(history))
        figures.date_slips += is_late or has_slipped


def _weigh_what_is_open(figures: OrderFigures, order: Order, standing: Sequence[Response], now: datetime) -> None:
    # A hold is unfinished, whether or not the buyer has accepted it.
    at_risk = [response for response in standing if response.is_undecided or response.is_on_hold]
    figures.waiting = int(order.respond_by is not None)
    figures.overdue = int(order.respond_by is not None and order.respond_by < now)
    figures.to_decide = int(order.status == Status.ACCEPTED_WITH_CHANGES)
    if figures.overdue and order.status == Status.AWAITING_RESPONSE:
        figures.unanswered_risk = order.total
    figures.exception_risk = formats.cents(sum((response.risk for response in at_risk), _ZERO))
    figures.is_at_risk = figures.risk > 0
    figures.answer_id = standing[0].answer.pk if standing else None
    figures.exception_count = len(at_risk)
    figures.exceptions = [response.words for response in at_risk[:_EXCEPTIONS_IN_WORDS]]
