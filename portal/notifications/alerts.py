"""Mails the admins when work is stuck: soon for anything new, and daily for as long as it lasts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from portal.exchange import transport_problems
from portal.exchange.transport_problems import TransportProblem
from portal.notifications import backlogs
from portal.notifications.backlogs import Backlog
from portal.notifications.composing import new_message_id
from portal.notifications.models import Message
from portal.notifications.topics import mail_readers
from portal.partners.models import User

# With the time that it takes to count as stuck, this stays within the hour.
_SHORTEST_GAP = timedelta(minutes=30)
_REMIND_AFTER = timedelta(days=1)
_CAUSES_LISTED = 10


@dataclass(frozen=True, slots=True)
class _Wording:
    """`one` and `many` follow a number. `page` is the route that shows them, if one does."""

    one: str
    many: str
    advice: str
    page: str = ""
    query: str = ""
    causes: Callable[[], list[TransportProblem]] = list


_WORDINGS = {
    "failing_mailboxes": _Wording(
        "failing mailbox",
        "failing mailboxes",
        "Orders may be waiting there.",
        causes=transport_problems.failing_mailboxes,
    ),
    "unread_files": _Wording("unread file", "unread files", "Reps cannot see the orders in an unread file.", "inbox"),
    "held_documents": _Wording(
        "held document", "held documents", "Each waits for an admin, and its page says why.", "inbox", "?status=held"
    ),
    "undelivered_documents": _Wording(
        "undelivered document",
        "undelivered documents",
        "Delivery is tried for three days, and then waits for an admin.",
        "outbox",
        causes=transport_problems.failing_deliveries,
    ),
    "unmade_pdfs": _Wording("unmade PDF", "unmade PDFs", "Check that the PDF worker runs, and read its log."),
    "unsent_mail": _Wording(
        "unsent e-mail", "unsent e-mails", "E-mail settings shows what the mail server said.", "mail-settings"
    ),
}


@dataclass(frozen=True, slots=True)
class _Section:
    heading: str
    since: datetime | None
    advice: str
    path: str
    causes: list[TransportProblem]


def alert_admins() -> None:
    stuck = backlogs.stuck()
    if not stuck:
        return
    for admin in mail_readers().filter(is_admin=True):
        with transaction.atomic():
            # A second worker waits here, then finds the alert made.
            User.objects.select_for_update(no_key=True).get(pk=admin.pk)
            if _is_due(admin, stuck):
                _write(admin, [_section(kind, backlog) for kind, backlog in stuck.items()])


def _is_due(admin: User, stuck: Mapping[str, Backlog]) -> bool:
    last = Message.objects.filter(user=admin, is_alert=True).defer("text", "html").order_by("pk").last()
    if last is None:
        return True
    age = timezone.now() - last.created_at
    # While the last one has not gone out, another would only queue behind it.
    if last.next_attempt_at or age < _SHORTEST_GAP:
        return False
    has_news = any(each.last_stuck_at and each.last_stuck_at > last.created_at for each in stuck.values())
    return has_news or age >= _REMIND_AFTER


def _section(kind: str, backlog: Backlog) -> _Section:
    wording = _WORDINGS[kind]
    heading = f"{backlog.stuck:,} {wording.one if backlog.stuck == 1 else wording.many}"
    path = reverse(wording.page) + wording.query if wording.page else ""
    return _Section(heading, backlog.oldest, wording.advice, path, wording.causes()[:_CAUSES_LISTED])


def _write(admin: User, sections: list[_Section]) -> None:
    context = {"reader": admin, "sections": sections, "site": settings.SITE_URL}
    with timezone.override(admin.time_zone or timezone.get_default_timezone()):
        Message.objects.create(
            user=admin,
            is_alert=True,
            subject=f"Ackline needs attention: {', '.join(section.heading for section in sections)}",
            text=render_to_string("notifications/alert.txt", context),
            html=render_to_string("notifications/alert.html", context),
            message_id=new_message_id(),
        )
