from datetime import timedelta

import pytest
from django.core.cache import cache
from django.test import RequestFactory
from django.utils import timezone

from portal.partners.models import AuditEvent
from portal.partners.users import attempts
from tests.portal.partners.steps import actions, is_signed_in, sign_in


def guess(email, times, **request):
    for _ in range(times):
        # Each guess may reach another process, with a cache of its own.
        cache.clear()
        page = sign_in(email, "a wrong guess", **request)[1]
    return page.text


def test_five_wrong_passwords_hold_off_even_the_right_one_for_five_minutes(world, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    assert "do not match" in guess("RITA@example.com", 5)
    assert "Try again in 5 minutes" in guess(world.rep, 3, headers={"host": "localhost"})
    assert not is_signed_in(sign_in(world.rep)[0])
    time_machine.shift(timedelta(minutes=5))
    assert is_signed_in(sign_in(world.rep)[0])
    assert actions("signin.") == ["signin.failed"] * 5 + ["signin.blocked", "signin.succeeded"]


def test_an_unknown_address_is_treated_like_a_known_one(world):
    assert "do not match" in guess("nobody@example.com", 5)
    assert "Too many attempts" in guess("nobody@example.com", 1)


def test_a_stranger_hammering_from_one_place_does_not_lock_the_owner_out(world):
    guess(world.rep, 35, REMOTE_ADDR="192.0.2.7")
    assert is_signed_in(sign_in(world.rep)[0])


def test_guesses_from_many_places_at_one_account_are_limited(world):
    pages = [guess(world.rep, 1, REMOTE_ADDR=f"192.0.2.{number}") for number in range(31)]
    assert ["Too many attempts" in page for page in pages] == [False] * 30 + [True]


def test_guesses_from_one_network_at_many_accounts_are_limited(world):
    pages = [guess(f"n{number}@example.com", 1, REMOTE_ADDR=f"2001:db8::{number}") for number in range(51)]
    assert ["Too many attempts" in page for page in pages] == [False] * 50 + [True]


def test_right_passwords_are_not_counted(world):
    assert all(is_signed_in(sign_in(world.rep)[0]) for _ in range(7))


def test_the_log_has_where_an_attempt_came_from_and_never_the_password(world):
    guess(world.rep, 1, REMOTE_ADDR="192.0.2.7")
    event = AuditEvent.objects.get(action="signin.failed")
    assert (event.subject, event.user, event.after) == (world.rep.subject, None, {"address": "192.0.2.7"})
    assert event.summary == "Wrong password for rita@example.com"


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "203.0.113.9", "127.0.0.1"),
        (1, "198.51.100.1, 203.0.113.9", "203.0.113.9"),
        (2, "198.51.100.1, 203.0.113.9, 192.0.2.1", "203.0.113.9"),
        (1, "203.0.113.9:5000", "203.0.113.9"),
        (1, "[2001:db8::1]:5000", "2001:db8::1"),
        (2, "203.0.113.9", "127.0.0.1"),
        (1, "<script>", "127.0.0.1"),
    ],
)
def test_only_what_a_trusted_proxy_wrote_names_the_client(settings, proxies, forwarded, address):
    settings.PROXY_COUNT = proxies
    assert attempts.client_address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == address
