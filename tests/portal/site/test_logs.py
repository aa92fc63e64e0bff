import io
import json
import logging
import re

import pytest
from django.urls import reverse

from portal.site import logs

TOKEN = "Qm7xT2-vK9pL4wZ8"


@pytest.fixture
def log():
    """Gives the entries written so far."""
    stream, root, requests = io.StringIO(), logging.getLogger(), logging.getLogger("portal.requests")
    handler = logging.StreamHandler(stream)
    handler.setFormatter(logs.JsonFormatter())
    root.addHandler(handler)
    requests.setLevel(logging.INFO)
    yield lambda: [json.loads(line) for line in stream.getvalue().splitlines()]
    requests.setLevel(logging.NOTSET)
    root.removeHandler(handler)


def test_a_request_is_logged_with_its_person_and_id_but_not_its_query(world, log):
    order = world.order()
    response = world.client(world.rep).get(order.get_absolute_url(), {"code": TOKEN})
    (entry,) = log()
    assert entry.pop("ms") >= 0
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+\+00:00", entry.pop("time"))
    assert entry == {
        "level": "info",
        "logger": "portal.requests",
        "message": f"GET /orders/{order.pk}/ 200",
        "method": "GET",
        "path": f"/orders/{order.pk}/",
        "status": 200,
        "user": world.rep.pk,
        "request_id": response["X-Request-ID"],
    }


def test_the_token_of_a_link_stays_out_of_the_log_even_when_mistyped_or_refused(db, client, log):
    client.handler.enforce_csrf_checks = True
    for path in (reverse("invitation", args=[TOKEN]), reverse("password-reset", args=["MQ", TOKEN])):
        for address in (path, path.rstrip("/"), f"{path}extra/", f"/x{path}"):
            client.get(address)
        assert client.post(path).status_code == 403
    assert {entry["logger"] for entry in log()} >= {"portal.requests", "django.security.csrf"}
    assert TOKEN not in json.dumps(log())


def test_a_crash_is_logged_with_its_cause_but_not_the_token_and_the_person_gets_a_page(db, client, log, monkeypatch):
    def crash(self, request, uidb64, token):
        raise ValueError(f"No use for {token}")

    monkeypatch.setattr("django.contrib.auth.views.PasswordResetConfirmView.dispatch", crash)
    client.raise_request_exception = False
    response = client.get(reverse("password-reset", args=["MQ", TOKEN]))
    assert (response.status_code, "Something went wrong" in response.text) == (500, True)
    crashed, _ = log()
    assert crashed["exception"].endswith("ValueError: No use for [hidden]")
    assert crashed["request_id"] == response["X-Request-ID"]
    assert TOKEN not in json.dumps(log())


@pytest.mark.parametrize(
    ("message", "logged"),
    [
        ("Lost redis://:p@ss-word@cache:6379/0", "Lost redis://[hidden]@cache:6379/0"),
        ("POST https://hooks.example/in/T0K3N?x=1 failed", "POST https://hooks.example/[hidden] failed"),
        ("Authorization: Bearer ack_0123456789abcdef", "Authorization: Bearer [hidden]"),
        ("535 no such password: mail-password-1", "535 no such password: [hidden]"),
        ("Cannot write /srv/edi/out/855-1.edi", "Cannot write /srv/edi/out/855-1.edi"),
    ],
)
def test_secrets_are_taken_out_of_any_message(log, monkeypatch, message, logged):
    monkeypatch.setenv("ACKLINE_SMTP_PASSWORD", "mail-password-1")
    logging.getLogger("some.library").warning("%s", message)
    assert [entry["message"] for entry in log()] == [logged]
