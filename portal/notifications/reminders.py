"""Announces each deadline once as it comes and once if it is missed, however late this gets to run."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from portal.notifications.models import Notice, Reminder
from portal.notifications.topics import TOPICS, Audience
from portal.orders.models import Order
from portal.partners.models import Partnership

_LONGEST_WARNING = timedelta(hours=4)
_BATCH = 500


def remind() -> None:
    now = timezone.now()
    coming = Q(pk__in=())
    for hours in set(Partnership.objects.values_list("response_hours", flat=True)):
        warning = min(_LONGEST_WARNING, timedelta(hours=hours) / 4)
        coming |= Q(partnership__response_hours=hours, respond_by__lte=now + warning)
    # A deadline that passed during downtime is announced as missed only.
    _announce(coming & Q(respond_by__range=(now, now + _LONGEST_WARNING)), now, missed=False)
    _announce(Q(respond_by__lt=now), now, missed=True)


def _announce(when: Q, now: datetime, *, missed: bool) -> None:
    topic = "missed" if missed else "due"
    told = Reminder.objects.filter(order=OuterRef("pk"), deadline=OuterRef("respond_by"), missed=missed)
    orders = Order.objects.filter(when, ~Exists(told), is_test=False).order_by("respond_by")
    untold = orders.values_list("pk", "partnership_id", "respond_by")
    while rows := [(pk, partnership_id, due) for pk, partnership_id, due in untold[:_BATCH] if due]:
        audience = Audience({partnership_id for _, partnership_id, _ in rows})
        # The unique constraint stops a second worker that read the same orders.
        with suppress(IntegrityError), transaction.atomic():
            Reminder.objects.bulk_create(Reminder(order_id=pk, deadline=due, missed=missed) for pk, _, due in rows)
            Notice.objects.bulk_create(
                Notice(user_id=user_id, topic=topic, partnership_id=partnership_id, order_id=pk, deadline=due, at=now)
                for pk, partnership_id, due in rows
                for user_id in audience.of(partnership_id, TOPICS[topic].readers)
            )
