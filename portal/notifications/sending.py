"""Hands messages to the mail server, and tries again by the same rule as the outbox."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.core.mail import EmailMultiAlternatives, get_connection
from django.utils import timezone

from portal.core import retries
from portal.core.typed_input import without_nul
from portal.notifications.models import Message

logger = logging.getLogger(__name__)

# How long a worker has a message to itself. If it dies, another takes over after this.
LEASE = timedelta(minutes=5)
_KEPT = timedelta(days=30)
# What the server, or Django, holds against one message. Anything else is the connection's trouble.
_OWN_FAULTS = (SMTPRecipientsRefused, SMTPDataError, ValueError)


class _Session:
    """A connection to the mail server, which may take only so many messages on each."""

    def __init__(self) -> None:
        self.connection = get_connection()
        self.is_used = False

    def send(self, email: EmailMultiAlternatives) -> None:
        if self.is_used:
            # Servers word their limit in many ways, or just hang up. Only a new connection tells it from an outage.
            with suppress(OSError):
                self.connection.send_messages([email])
                return
            self.close()
        self.connection.open()
        self.is_used = True
        self.connection.send_messages([email])

    def close(self) -> None:
        self.is_used = False
        with suppress(OSError):
            self.connection.close()


def send_due() -> None:
    session = _Session()
    outage = None
    try:
        for message in _claimed():
            if outage:
                # Each would only wait for the same timeout.
                _fail(message, outage)
                continue
            try:
                session.send(_email(message))
            except (OSError, ValueError) as error:
                outage = None if isinstance(error, _OWN_FAULTS) else error
                _fail(message, error)
            else:
                Message.objects.filter(pk=message.pk).update(sent_at=timezone.now(), next_attempt_at=None)
    finally:
        session.close()


def forget_old() -> None:
    Message.objects.filter(created_at__lt=timezone.now() - _KEPT, next_attempt_at=None).delete()


def _claimed() -> Iterator[Message]:
    due = Message.objects.filter(next_attempt_at__lte=timezone.now())
    for pk in list(due.order_by("pk").values_list("pk", flat=True)):
        if due.filter(pk=pk).update(next_attempt_at=timezone.now() + LEASE):
            yield Message.objects.select_related("user").get(pk=pk)


def _email(message: Message) -> EmailMultiAlternatives:
    headers = {"Message-ID": message.message_id, "Auto-Submitted": "auto-generated"}
    email = EmailMultiAlternatives(message.subject, message.text, to=[message.user.email], headers=headers)
    email.attach_alternative(message.html, "text/html")
    return email


def _fail(message: Message, error: Exception) -> None:
    message.failures += 1
    message.first_failed_at = message.first_failed_at or timezone.now()
    message.next_attempt_at = retries.next_attempt(message.failures, message.first_failed_at)
    message.last_error = without_nul(f"{type(error).__name__}: {error}")[:500]
    message.save()
    outcome = "it will be tried again" if message.next_attempt_at else "it is given up"
    logger.warning("Could not send message %s (%s); %s", message.pk, type(error).__name__, outcome)
