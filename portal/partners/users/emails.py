"""The e-mails that carry a link into an account: invitations and password resets."""

import logging
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.urls import reverse

logger = logging.getLogger(__name__)


def link_to(route: str, *args: str) -> str:
    """From the configured address. A request's Host header is the sender's to choose."""
    return f"{settings.SITE_URL}{reverse(route, args=args)}"


def send(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """Whether a mail server took it."""
    if not settings.MAIL_ENABLED:
        return False
    try:
        return bool(send_mail(" ".join(subject.split()), render_to_string(template, context), None, [to]))
    except (OSError, ValueError) as error:
        logger.warning("Could not send mail to %s: %s", to, error)
        return False
