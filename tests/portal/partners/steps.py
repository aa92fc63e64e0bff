"""What people do at the sign-in pages."""

import base64
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.test import Client
from django.urls import reverse

from portal.partners.models import AuditEvent
from tests.support.world import PASSWORD

NEW_PASSWORD = "violet anvil orchard"


def sign_in(user, password=PASSWORD, client=None, **request):
    """Returns the browser and the page that it ends on."""
    client = client or Client()
    data = {"login": getattr(user, "email", user), "password": password}
    return client, client.post(reverse("account_login"), data, follow=True, **request)


def is_signed_in(client):
    return client.get(reverse("account")).status_code == 200


def code_for(secret, periods_on=0):
    """By another implementation than the one that checks it."""
    return TOTP(base64.b32decode(secret), 6, SHA1(), 30).generate(time.time() + 30 * periods_on).decode()


def set_up_two_step(client):
    """Returns the app's key and the recovery codes."""
    secret = re.search(r'class="app-key">(\w+)<', client.get(reverse("mfa_activate_totp"), follow=True).text)[1]
    page = client.post(reverse("mfa_activate_totp"), {"code": code_for(secret)}, follow=True)
    return secret, re.findall(r"<li><code>(\d+)</code>", page.text)


def path_in(text):
    """Of the first link into the portal."""
    return re.search(r"https?://[^/\s]+(/(?:join|accounts/reset)/[^\s\"]+)", text)[1]


def actions(prefix):
    return list(AuditEvent.objects.filter(action__startswith=prefix).order_by("id").values_list("action", flat=True))
