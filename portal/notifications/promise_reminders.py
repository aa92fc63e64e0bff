"""Reminds reps of a backorder's or a hold's date: once as it comes near, and once when it has passed."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from acknowledgments.history.open_promises import open_promises
from acknowledgments.models import Promise
from portal.core import formats
from portal.notifications.models import Notice, PromiseReminder
from portal.notifications.topics import TOPICS, Audience
from portal.orders.models import Order

# From a Friday, this reaches Monday.
NEAR = timedelta(days=3)
# A date that passed longer ago, as before mail was set up, is no longer news.
_STILL_NEWS = timedelta(days=14)
_MOST_LINES_NAMED = 5


def remind() -> None:
    today, a_day = timezone.localdate(), timedelta(days=1)
    first = today - _STILL_NEWS
    # A day further, for partnerships whose day has begun before the server's.
    last = today + NEAR + a_day
    parts = open_promises().filter(Q(promised__range=(first, last)), acknowledgment__order__is_test=False)
    due: dict[tuple[Order, date], list[Promise]] = defaultdict(list)
    for part in parts.select_related("line", "acknowledgment__order__partnership").order_by("pk"):
        if day := part.ship_date or part.delivery_date:
            due[part.acknowledgment.order, day].append(part)
    told = set(PromiseReminder.objects.filter(day__gte=first).values_list("order_id", "day", "passed"))
    audience = Audience({order.partnership_id for order, _ in due})
    for (order, day), own in due.items():
        their_today = timezone.localdate(timezone=order.partnership.zone)
        passed = day < their_today
        if day <= their_today + NEAR and (order.pk, day, passed) not in told:
            _announce(order, day, own, audience, passed=passed)
    PromiseReminder.objects.filter(day__lt=first).delete()


def _announce(order: Order, day: date, parts: list[Promise], audience: Audience, *, passed: bool) -> None:
    topic = "promise-passed" if passed else "promise-near"
    lines = formats.list_few([_words(part) for part in parts], _MOST_LINES_NAMED)
    text = f"Promised for {formats.day(day)}: {lines}. Revise your answer if that has changed."
    # The unique constraint stops a second worker that read the same promises.
    with suppress(IntegrityError), transaction.atomic():
        PromiseReminder.objects.create(order=order, day=day, passed=passed)
        Notice.objects.bulk_create(
            Notice(user_id=pk, topic=topic, partnership=order.partnership, order=order, text=text, at=timezone.now())
            for pk in audience.of(order.partnership_id, TOPICS[topic].readers)
        )


def _words(part: Promise) -> str:
    line = part.line
    return f"{formats.quantity(part.quantity)} {line.unit} of {line.item or line.description or line}"
