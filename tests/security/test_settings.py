import runpy
import stat

import pytest
from django.core import checks
from django.test import Client
from django.urls import reverse

from portal.site.settings import environment, mail, security
from tests.portal.partners.steps import sign_in
from tests.support.world import PASSWORD

PROXIED = {"host": "orders.example.com", "X-Forwarded-Proto": "https"}


@pytest.fixture
def load(monkeypatch, tmp_path):
    """The security settings that an environment gives."""

    def run(url="http://127.0.0.1:8000", database="", **variables):
        monkeypatch.setattr(mail, "SITE_URL", url)
        monkeypatch.setattr(environment, "POSTGRES_URL", database)
        monkeypatch.setattr(environment, "DATA_DIR", tmp_path)
        for name, value in variables.items():
            monkeypatch.setenv(f"ACKLINE_{name}", value)
        return {name: value for name, value in runpy.run_path(security.__file__).items() if name.isupper()}

    return run


@pytest.fixture
def behind_https(load, settings):
    for name, value in load("https://orders.example.com").items():
        if name.startswith(("SECURE_", "CSRF_", "SESSION_", "ALLOWED_")):
            setattr(settings, name, value)


def test_an_embedded_installation_makes_its_own_key_and_keeps_it_private(load, tmp_path):
    key = load(SECRET_KEY="")["SECRET_KEY"]
    assert load()["SECRET_KEY"] == key
    assert stat.S_IMODE((tmp_path / "secret-key").stat().st_mode) == 0o600
    (tmp_path / "secret-key").unlink()
    assert load()["SECRET_KEY"] != key


def test_keys_are_taken_as_written(load):
    found = load(SECRET_KEY="$tarts-with-a-dollar", SECRET_KEY_FALLBACKS="$old, older")
    assert (found["SECRET_KEY"], found["SECRET_KEY_FALLBACKS"]) == ("$tarts-with-a-dollar", ["$old", "older"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"database": "postgres:///ackline", "SECRET_KEY": ""}, "so ACKLINE_SECRET_KEY must be too"),
        ({"url": "orders.example.com"}, "Write it like https://"),
        ({"url": "https://example.com/orders"}, "with no path"),
        ({"url": "https://example.com:port"}, "Write it like https://"),
        ({"PROXY_COUNT": "some"}, "Give the number of proxies"),
    ],
)
def test_a_bad_setting_stops_the_start_with_its_reason(load, given, words):
    with pytest.raises(SystemExit, match=words):
        load(**given)


def test_an_https_address_is_all_that_the_deployment_checks_need(behind_https):
    found = checks.run_checks(tags=["security"], include_deployment_checks=True)
    assert [each.id for each in found if not each.is_silenced()] == []


def test_behind_https_cookies_are_secure_and_plain_requests_are_redirected(world, behind_https):
    client = Client(headers=PROXIED)
    response = client.post(reverse("account_login"), {"login": world.rep.email, "password": PASSWORD})
    session, token = response.cookies["ackline"], response.cookies["csrftoken"]
    assert (session["secure"], session["httponly"], session["samesite"], token["secure"]) == (True, True, "Lax", True)
    assert response["Strict-Transport-Security"].startswith("max-age=31536000")
    plain = Client(headers={"host": "localhost"})
    assert plain.get("/people/").url == "https://orders.example.com/people/"
    assert plain.get("/healthz").status_code == 200
    assert Client(headers=PROXIED | {"host": "other.example"}).get(reverse("account_login")).status_code == 400


def test_every_kind_of_response_forbids_inline_and_foreign_scripts(world):
    client = world.client(world.rep)
    responses = [Client().get(reverse("account_login")), *map(client.get, ["/account/", "/people/", "/nowhere"])]
    assert [each.status_code for each in responses] == [200, 200, 403, 404]
    for response in responses:
        policy = response["Content-Security-Policy"]
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
        assert "unsafe" not in policy
        assert response["X-Content-Type-Options"] == "nosniff"


def test_signing_in_never_leads_to_another_site(world):
    page = sign_in(world.rep, query_params={"next": "https://other.example/"})[1]
    assert page.redirect_chain[0][0] == "/"
