"""How partners reach and name this installation."""

import uuid
from email.utils import parseaddr
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse


def our_url() -> str:
    return str(settings.SITE_URL) + reverse("as2-endpoint")


def contact() -> str:
    """AS2 asks for an MDN with an e-mail address, though nothing is sent there."""
    address = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    return address if address and address.isascii() else "ackline@localhost"


def new_message_id() -> str:
    """Without its angle brackets."""
    host = urlsplit(str(settings.SITE_URL)).hostname or ""
    return f"{uuid.uuid4().hex}@{host if host.isascii() and ':' not in host else 'ackline'}"
