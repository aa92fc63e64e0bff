import json
import os
import subprocess
import sys
from ipaddress import ip_address

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from django.core.mail import send_mail

from portal.notifications import composing, news, sending
from portal.notifications.models import Message
from tests.portal.buyers.reading import at, words
from tests.support.certificates import server_context


@pytest.fixture
def order(world, post):
    """One with no deadline within these tests, and so no reminder."""
    world.partnership.response_hours = 1000
    world.partnership.save()
    with at(0):
        return world.order()


def test_mail_goes_over_starttls_with_a_password_but_not_to_an_untrusted_server(
    world, post, order, settings, tmp_path, monkeypatch
):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"ackline", b"$ecret"), handled=False)

    context = server_context(tmp_path / "post.pem", x509.IPAddress(ip_address("127.0.0.1")))
    post.open(tls_context=context, require_starttls=True, auth_required=True, authenticator=check)
    settings.EMAIL_USE_TLS, settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = True, "ackline", "$ecret"
    with at(0):
        assert post.run() == {}
        assert "certificate verify failed" in words(world.client(world.admin).get("/mail/settings/"))
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "post.pem"))
    with at(0, 0.01):
        assert set(post.run()) == {"rita", "colin", "reed"}


def test_mail_waits_out_a_server_that_is_down_and_then_arrives_once(world, post, order):
    post.close()
    with at(0):
        assert post.run() == {}
        assert "ConnectionRefusedError" in words(world.client(world.admin).get("/mail/settings/"))
        post.open()
        assert post.run() == {}, "the first wait is 30 seconds"
    with at(0, 0.01):
        assert set(post.run()) == {"rita", "colin", "reed"}
        assert {each["Message-ID"] for each in post.received} == {each.message_id for each in Message.objects.all()}
    with at(1):
        assert post.run() == {}


@pytest.mark.parametrize("reply", ["421 Too many messages", "452 Too many messages in one session", ""])
def test_a_servers_limit_for_one_connection_delays_nobody(post, order, reply):
    post.at_the_limit = reply
    with at(0):
        post.run()
    assert len(post.received) == 3
    assert list(Message.objects.values_list("failures", flat=True)) == [0, 0, 0]


def test_one_refused_address_holds_up_nobody_and_is_given_up_after_three_days(world, post, order):
    post.refusing[world.rep.email] = "450 Mailbox busy"
    with at(0):
        assert set(post.run()) == {"colin", "reed"}
    with at(3, 1):
        assert post.run() == {}
        assert "Given up" in words(world.client(world.rep).get("/mail/settings/"))
        assert "has not gone out" not in words(world.client(world.colleague).get("/mail/settings/"))
    post.refusing.clear()
    with at(4):
        assert post.run() == {}


def test_a_message_whose_worker_died_is_sent_by_the_next(post, order):
    with at(0, 1):
        news.spread()
        composing.compose_due()
        taken = next(sending._claimed())
        assert len(post.run()) == 2
    with at(0, 1.1):
        post.run()
        assert [each["To"] for each in post.received] == [taken.user.email]


def test_a_server_without_tls_gets_nothing_when_tls_is_asked_for(post, order, settings):
    settings.EMAIL_USE_TLS = True
    with at(0):
        assert post.run() == {}
    assert "STARTTLS" in Message.objects.first().last_error


def test_the_demo_shows_whatever_django_sends_with_links_that_work_on_its_port(world, settings, client):
    settings.DEMO, settings.EMAIL_BACKEND = True, "portal.notifications.mailbox.MailboxBackend"
    send_mail("Join <us>", "Open http://127.0.0.1:8000/join/abc/ today. <script>", None, ["new@example.com"])
    page = client.get("/demo/mailbox/")
    assert "Join <us> To new@example.com" in words(page)
    assert '<a href="/join/abc/">http://testserver/join/abc/</a> today. &lt;script&gt;' in page.text
    assert "No mail yet" in words(world.client(world.rep).get("/demo/mailbox/?show=mine"))


def mail_settings(tmp_path, **variables):
    code = (
        "import json, portal.site.settings as s; print(json.dumps({n: getattr(s, n) for n in dir(s) if 'MAIL' in n}))"
    )
    environment = {**os.environ, "ACKLINE_DATA_DIR": str(tmp_path), **variables}
    return subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)


def test_smtp_is_set_up_from_the_environment(tmp_path):
    given = {"ACKLINE_SMTP_HOST": "127.0.0.1", "ACKLINE_SMTP_SECURITY": "TLS", "ACKLINE_SMTP_PASSWORD": "$ecret"}
    found = json.loads(mail_settings(tmp_path, **given).stdout)
    names = ("MAIL_ENABLED", "EMAIL_PORT", "EMAIL_USE_SSL", "EMAIL_USE_TLS", "EMAIL_HOST_PASSWORD")
    assert [found[name] for name in names] == [True, 465, True, False, "$ecret"]
    assert "Choose from: starttls, tls, none" in mail_settings(tmp_path, ACKLINE_SMTP_SECURITY="ssl3").stderr
