"""Gathers each person's notices into one message, when their choice of frequency says so."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.db.models import Count, F, Max, Min, Q, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from portal.notifications.models import Frequency, Message, Notice, Preference
from portal.notifications.topics import TOPICS
from portal.partners.actors import Actor
from portal.partners.models import User

# A burst, such as a bulk decision, is let finish so that it makes one message.
QUIET = timedelta(seconds=15)
_LONGEST_BURST = timedelta(minutes=5)
_LISTED = 20
# Below the number of values that SQLite takes in one query.
_MOST_NOTICES = 30_000
_WITH_DEADLINE = ("order", "change", "decision", "nudge", "due", "missed")


@dataclass(frozen=True, slots=True)
class Item:
    notice: Notice
    title: str
    url: str
    deadline: datetime | None


@dataclass(frozen=True, slots=True)
class Section:
    heading: str
    items: list[Item]
    more: int
    more_url: str


def preference_of(user: User) -> Preference:
    return getattr(user, "mail_preference", None) or Preference(user=user)


def new_message_id() -> str:
    return make_msgid(domain=urlsplit(settings.SITE_URL).hostname or "localhost")


def compose_due() -> None:
    now = timezone.now()
    waiting = Notice.objects.values_list("user").annotate(Min("at"), Max("at")).order_by()
    spans = {user_id: (oldest, newest) for user_id, oldest, newest in waiting}
    for user in User.objects.filter(pk__in=spans).select_related("mail_preference"):
        with timezone.override(user.time_zone or timezone.get_default_timezone()):
            if _is_due(preference_of(user), *spans[user.pk], now):
                _compose(user)


def _is_due(preference: Preference, oldest: datetime, newest: datetime, now: datetime) -> bool:
    if preference.frequency != Frequency.DIGEST:
        return now - newest >= QUIET or now - oldest >= _LONGEST_BURST
    latest = timezone.localtime(now).replace(hour=preference.digest_hour, minute=0, second=0, microsecond=0)
    if latest > now:
        latest -= timedelta(days=1)
    written_since = Message.objects.filter(user=preference.user, is_alert=False, created_at__gte=latest)
    return oldest < latest and not written_since.exists()


@transaction.atomic
def _compose(user: User) -> None:
    # A second worker waits here, then finds the notices gone.
    locked = Notice.objects.filter(user=user).select_for_update().order_by("pk")[:_MOST_NOTICES]
    # By id, so that a notice which arrives meanwhile is not deleted untold.
    notices = Notice.objects.filter(pk__in=list(locked.values_list("pk", flat=True)))
    frequency = preference_of(user).frequency
    actor = Actor.of(user)
    # Since the notice was made, the person may have left, or the order may have been answered.
    valid = notices.filter(actor.sees(), Q(deadline=None) | Q(deadline=F("order__respond_by")))
    valid = valid.exclude(topic="due", deadline__lt=timezone.now())
    wants_mail = user.is_active and frequency != Frequency.NONE
    sections = _sections(valid, actor) if wants_mail else []
    if sections:
        subject = _subject(sections)
        context = {"reader": user, "sections": sections, "settings_url": _link("mail-settings")}
        Message.objects.create(
            user=user,
            subject=f"Daily digest: {subject}" if frequency == Frequency.DIGEST else subject,
            text=render_to_string("notifications/message.txt", context),
            html=render_to_string("notifications/message.html", context),
            message_id=new_message_id(),
        )
    notices.delete()


def _sections(notices: QuerySet[Notice], actor: Actor) -> list[Section]:
    counts = dict(notices.values_list("topic").annotate(Count("pk")).order_by())
    named = notices.select_related("order", "partnership__buyer", "partnership__supplier").order_by("pk")
    sections = []
    for name, topic in TOPICS.items():
        if count := counts.get(name):
            items = [_item(notice, actor) for notice in named.filter(topic=name)[:_LISTED]]
            heading = topic.one if count == 1 else f"{count:,} {topic.many}"
            sections.append(Section(heading, items, count - len(items), _link(topic.page)))
    return sections


def _item(notice: Notice, actor: Actor) -> Item:
    order = notice.order
    partnership = notice.partnership
    if order is None:
        page = _link("outbound", notice.document_id) if notice.document_id else _link("home")
        return Item(notice, str(partnership), page, None)
    is_rep = partnership.supplier_id in actor.suppliers
    party = f"from {partnership.buyer}" if is_rep else f"to {partnership.supplier}"
    url = _link("order", order.pk) + ("#comments" if notice.topic == "comment" else "")
    deadline = order.respond_by if notice.topic in _WITH_DEADLINE else None
    return Item(notice, f"{order}{' (test)' if order.is_test else ''} {party}", url, deadline)


def _subject(sections: list[Section]) -> str:
    first, *rest = sections
    if not rest:
        subject = f"{first.heading}: {first.items[0].title}" if len(first.items) == 1 else first.heading
    else:
        named = [first.heading, *(each.heading[0].lower() + each.heading[1:] for each in rest[:2])]
        subject = ", ".join(named) + (" and more" if rest[2:] else "")
    # Names come from documents, and a header may hold no line break.
    return " ".join(subject.split())


def _link(route: str, *args: int) -> str:
    return f"{settings.SITE_URL}{reverse(route, args=args)}"
