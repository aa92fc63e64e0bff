"""The demo's mail backend: whatever goes through Django's mail API is kept for a page to show."""

from collections.abc import Sequence

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend

from portal.notifications.models import DemoLetter


class MailboxBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        letters = [
            DemoLetter(recipients=", ".join(message.recipients()), subject=str(message.subject), text=str(message.body))
            for message in email_messages
            if message.recipients()
        ]
        return len(DemoLetter.objects.bulk_create(letters))
