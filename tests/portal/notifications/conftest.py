import email
import email.policy
import socket

import pytest
import time_machine
from aiosmtpd.controller import Controller
from django.utils import timezone

from portal.notifications import composing, tasks


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class PostOffice:
    """An SMTP server on loopback. `refusing` maps an address to the reply that it gets."""

    def __init__(self):
        self.port, self.received, self.refusing, self._server = free_port(), [], {}, None
        # What it answers when a connection has had its one message; "" hangs up. None for no such limit.
        self.at_the_limit = None

    def open(self, **options):
        self.close()
        self._server = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost", **options)
        self._server.start()

    def close(self):
        if self._server:
            self._server.stop()
            self._server = None

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self.at_the_limit is not None and getattr(session, "has_sent", False):
            if not self.at_the_limit:
                server.transport.abort()
            return self.at_the_limit
        session.has_sent = True
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusing:
            return self.refusing[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def run(self, *, alerts=False):
        """Runs the mail jobs as the clock would, and returns the subjects that arrived, by first name."""
        self.received.clear()
        tasks.remind_of_deadlines()
        if alerts:
            tasks.alert_admins()
        with time_machine.travel(timezone.now() + composing.QUIET, tick=False):
            tasks.send_mail()
        subjects = {}
        for message in self.received:
            subjects.setdefault(message["To"].partition("@")[0], []).append(message["Subject"])
        return subjects

    def text(self, name, kind="plain"):
        (message,) = [each for each in self.received if each["To"].startswith(f"{name}@")]
        return message.get_body([kind]).get_content().replace("\r\n", "\n")


@pytest.fixture
def post(settings):
    office = PostOffice()
    settings.MAIL_ENABLED, settings.SITE_URL = True, "http://testserver"
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", office.port, False
    office.open()
    yield office
    office.close()
