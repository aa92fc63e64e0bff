"""Decides, for many orders in a few queries, what the list would answer and whether a person must look first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import F, Q
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.review import warnings_for
from acknowledgments.drafting.subjects import Question
from acknowledgments.rules import about, line_problems
from acknowledgments.values import ActionStatus, Answer
from changeorders.models import Change
from portal.core import formats, stored_json
from portal.core.errors import Refusal
from portal.exchange.models import InboundDocument
from portal.orders.models import Line, Order, Revision
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.models import Partnership
from portal.stock.answering.lines import Advice, Adviser, Reason
from portal.stock.matching import Catalog
from portal.stock.models import Cause, ItemList, digest_of

Mode = Partnership.AutoAnswer
_MARKS = {"information": "an information copy", "confirmation": "a confirmation"}
_BLANKET_TYPES = ("BE", "BK", "BL")
_RANKS = {cause: rank for rank, cause in enumerate(Cause)}


@dataclass(slots=True)
class Plan:
    """`doubts` hold in every mode."""

    order: Order
    advice: list[Advice]
    answered: list[AnsweredLine]
    doubts: list[Reason]

    @property
    def answer(self) -> Answer:
        return Answer({each.line.key: each.answer for each in self.answered})

    def reasons(self, mode: str) -> list[Reason]:
        """Why it is not sent in this mode, the most pressing first. Empty where it is."""
        if self.doubts:
            return sorted(self.doubts, key=lambda reason: _RANKS[reason.cause])
        exceptions = [each for each in self.answered if each.is_exception]
        if exceptions and mode != Mode.SEND_ALL:
            return [Reason(Cause.EXCEPTIONS, f"Line {each.line.label}: {each.summary}.") for each in exceptions]
        if mode not in (Mode.SEND_CLEAN, Mode.SEND_ALL):
            return [Reason(Cause.READY, "Every line is in stock, as ordered.")]
        return []

    def check_reply(self, *, is_trial: bool = False) -> None:
        """Adds what the review would refuse or warn of. That writes the 855, so it is only for one that may go."""
        question = Question(self.order)
        try:
            lines, _, _ = question.preview(self.answer)
        except Refusal as refusal:
            self.doubts += [Reason(Cause.REFUSED, words) for words in refusal.reasons]
            return
        # The warnings go by today's date, and by what has been answered since.
        if is_trial:
            return
        # A backorder's date is the list's own, however far off, and the lead has chosen to send one that has none.
        backordered = {each.line.key for each in lines if each.quantity_in(ActionStatus.BACKORDERED)}
        warnings = warnings_for(question, lines, advised=False)
        self.doubts += [Reason(Cause.REFUSED, words) for key, words in warnings if key not in backordered]


def plan_all(item_list: ItemList, orders: Sequence[Order], *, as_received: bool = False) -> list[Plan]:
    """Each order finds the whole stock, since a plan takes none.

    `as_received` judges dates from the order's day, and lets it have again what it has taken itself.
    """
    lines = _lines_of(orders)
    news = _news_of(orders)
    catalog = Catalog(item_list, (line for each in lines.values() for line in each))
    standing = set(item_list.standing_notes.values_list("buyer", "digest"))
    plans = []
    for order in orders:
        today = timezone.localdate(order.received_at if as_received else None, order.partnership.zone)
        adviser = Adviser(catalog, order.partnership, order.header, today)
        if as_received:
            for item_key, pieces in order.reservations.values_list("item_key", "taken"):
                adviser.give_back(item_key, pieces)
        advice = [adviser.advise(line) for line in lines[order.pk]]
        answered = [AnsweredLine.of(order.header, each.line, each.answer) for each in advice if each.answer]
        doubts = [
            *news[order.pk],
            *_about_the_notes(order, lines[order.pk], standing),
            *_about_the_order(item_list, order, lines[order.pk]),
            *(Reason(doubt.cause, about(each.line, doubt.words)) for each in advice for doubt in each.doubts),
            *_about_the_answer(order, answered, today),
        ]
        if len(answered) == len(advice) and all(each.is_rejected for each in answered):
            doubts.append(Reason(Cause.REJECTION, "No line can be supplied, and rejecting the whole order is final."))
        plans.append(Plan(order, advice, answered, doubts))
    return plans


def _lines_of(orders: Sequence[Order]) -> dict[int, list[OrderLine]]:
    """Gives each order its header too."""
    by_id = {order.pk: order for order in orders}
    in_force = Revision.objects.filter(order__in=by_id, number=F("order__revision"))
    for order_id, header in in_force.values_list("order", "header"):
        by_id[order_id].header = stored_json.load(OrderHeader, header)
    lines = defaultdict(list)
    for row in Line.objects.filter(order__in=by_id, until=None, cancelled=False).order_by("order", "key"):
        lines[row.order_id].append(row.value)
    return lines


def _news_of(orders: Sequence[Order]) -> dict[int, list[Reason]]:
    """What has come for each order besides the order itself."""
    found = defaultdict(list)
    ids = [order.pk for order in orders]
    for change in Change.objects.filter(order__in=ids).defer("asked", "result"):
        if change.status in Change.OPEN:
            found[change.order_id].append(Reason(Cause.NEWS, f"{change.title} has come, and is still open."))
        elif change.status == Change.Status.ACCEPTED:
            found[change.order_id] += [Reason(Cause.NEWS, f"{change.title}: {each}") for each in change.warnings or ()]
        elif change.is_cancel:
            found[change.order_id].append(Reason(Cause.NEWS, "The buyer has asked to cancel this order before."))
    for order_id in set(Order.objects.filter(pk__in=ids, comments__isnull=False).values_list("pk", flat=True)):
        found[order_id].append(Reason(Cause.NOTE, "Someone has commented on the order."))
    by_thread = {order.thread: order.pk for order in orders}
    messages = InboundDocument.objects.filter(thread__in=by_thread, kind="864")
    for thread in set(messages.values_list("thread", flat=True)):
        found[by_thread[thread]].append(Reason(Cause.NOTE, "The buyer has sent a message about this order."))
    # A document that could not be read has no thread, but still gives its order's number.
    unsettled = InboundDocument.objects.filter(
        Q(thread__in=by_thread) | Q(reference__in=[order.number for order in orders]),
        status__in=(InboundDocument.Status.HELD, InboundDocument.Status.DUE),
    )
    threads, numbers = set(), set()
    for thread, partnership_id, number in unsettled.values_list("thread", "partnership", "reference"):
        threads.add(thread)
        numbers.add((partnership_id, number))
    for order in orders:
        if order.thread in threads or (order.partnership_id, order.number) in numbers:
            found[order.pk].append(Reason(Cause.NEWS, "The buyer sent something more for it, which is being held."))
    return found


def _about_the_notes(order: Order, lines: Sequence[OrderLine], standing: set[tuple[int, str]]) -> Iterator[Reason]:
    for holder, details in (("The order", order.header.details), *((f"Line {e.label}", e.details) for e in lines)):
        if any((order.partnership.buyer_id, digest_of(note)) not in standing for note in details.notes):
            yield Reason(Cause.NOTE, f"{holder} has a note from the buyer.")


def _about_the_order(item_list: ItemList, order: Order, lines: Sequence[OrderLine]) -> Iterator[Reason]:
    header = order.header
    if header.marked_as:
        yield Reason(Cause.MARKED, f"The buyer marked this as {_MARKS[header.marked_as]}, not a new order.")
    if header.order_type in _BLANKET_TYPES:
        yield Reason(Cause.MARKED, "This is a blanket order, which is not all for shipping now.")
    if item_list.is_stale:
        days = formats.counted(item_list.stale_after_days or 0, "day")
        yield Reason(Cause.STALE, f"Your item list was loaded more than {days} ago.")
    if item_list.currency and order.currency not in ("", item_list.currency):
        yield Reason(Cause.PRICE, f"The order is in {order.currency}, and your list in {item_list.currency}.")
    if any(
        not amount.agrees
        for details in (header.details, *(line.details for line in lines))
        for amount in details.amounts
    ):
        yield Reason(Cause.PRICE, "An amount that the buyer states does not agree with the order's prices.")
    if (limit := item_list.value_limit) is None:
        return
    if not order.has_total or any(line.price is None for line in lines):
        yield Reason(Cause.VALUE, f"The order's value is not known, and your limit is {formats.money(limit)}.")
    elif order.total > limit:
        yield Reason(Cause.VALUE, f"Its value, {formats.money(order.total)}, is above {formats.money(limit)}.")


def _about_the_answer(order: Order, answered: Sequence[AnsweredLine], today: date) -> Iterator[Reason]:
    passed = set()
    for each in answered:
        request = each.request
        if not each.is_rejected:
            wanted = (request.ship, request.delivery, request.cancel_after, *(due.day for due in request.schedules))
            passed |= {day for day in wanted if day and day < today}
        last = max((action.ship_date for action in each.answer.actions if action.ship_date), default=None)
        if last and request.cancel_after and last > request.cancel_after:
            words = f"The buyer cancels what has not shipped by {formats.day(request.cancel_after)}."
            yield Reason(Cause.DATE, about(each.line, words))
        for problem in line_problems(each, order.partnership.profile):
            yield Reason(Cause.REFUSED, about(each.line, problem.message))
    if passed:
        yield Reason(Cause.DATE, f"The date that the buyer asked for, {formats.day(min(passed))}, has passed.")
    if request_for(order.header).ship_complete and _is_partial(answered):
        yield Reason(Cause.COMPLETE, "The buyer asks for the order to ship complete, and not all of it is in stock.")


def _is_partial(answered: Sequence[AnsweredLine]) -> bool:
    statuses = {action.status for each in answered for action in each.answer.actions}
    return len(statuses) > 1
