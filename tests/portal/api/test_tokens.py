import re
from datetime import timedelta

import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.api import calls
from portal.api.models import Token
from portal.partners.models import AuditEvent, Membership
from tests.portal.api.callers import Caller, refusal
from tests.support import edi


def lead_of(world, organisation):
    return world.client(world.person("Lena Lead", organisation, Membership.Role.LEAD))


def me(secret):
    return Client().get("/api/v1/me", headers={"Authorization": f"Bearer {secret}"})


def test_a_lead_makes_a_token_that_is_shown_once_and_works_until_revoked(world):
    lead = lead_of(world, world.partnership.supplier)
    page = lead.post(reverse("api-tokens"), {"organisation": world.partnership.supplier_id, "name": "ERP"})
    (secret,) = re.findall(r"ackline_[0-9a-f]{48}", page.text)
    assert "no-store" in page["Cache-Control"]
    assert me(secret).json()["organisation"] == "Tindale Fasteners"
    assert [each["buyerId"] for each in me(secret).json()["partnerships"]] == ["MILLBROOK"]
    later = lead.get(reverse("api-tokens")).text
    assert secret[-4:] in later
    assert secret[8:-4] not in later + str([*Token.objects.values(), *AuditEvent.objects.values()])
    assert Token.objects.get().last_used_at

    lead.post(reverse("api-token-revoke", args=[Token.objects.get().pk]))
    assert refusal(me(secret))[0] == 401
    assert [event.summary for event in AuditEvent.objects.filter(action__startswith="token").order_by("pk")] == [
        'Made the API token "ERP" of Tindale Fasteners',
        'Revoked the API token "ERP" of Tindale Fasteners',
    ]


def test_a_lead_cannot_touch_another_organisations_tokens(world, buyer):
    lead = lead_of(world, world.partnership.supplier)
    assert "Purchasing" not in lead.get(reverse("api-tokens")).text
    lead.post(reverse("api-tokens"), {"organisation": world.partnership.buyer_id, "name": "Stolen"})
    assert lead.post(reverse("api-token-revoke", args=[buyer.token.pk])).status_code == 404
    assert [(token.name, token.revoked_at) for token in Token.objects.all()] == [("Purchasing", None)]


def test_sending_the_form_again_makes_no_second_token(world, buyer):
    data = {"organisation": world.partnership.buyer_id, "name": "Purchasing"}
    assert "has a token called" in world.client(world.admin).post(reverse("api-tokens"), data).text
    assert Token.objects.count() == 1


def test_no_token_is_a_401_even_for_someone_signed_in(world):
    response = world.client(world.admin).get("/api/v1/orders")
    assert refusal(response) == (401, 'There is no token. Send the header "Authorization: Bearer <token>".')
    assert response["WWW-Authenticate"] == "Bearer"
    assert refusal(me("ackline_wrong"))[1].startswith("The token is unknown or revoked.")


def test_a_read_only_token_reads_and_changes_nothing(world):
    order, reader = world.order(), Caller(world.partnership.buyer, read_only=True)
    assert reader.get(f"orders/{order.pk}").status_code == 200
    assert refusal(reader.upload(edi.order_850(po="2"))) == (403, "This token is read-only.")


def test_a_token_past_its_limit_waits_and_holds_up_no_other(buyer, supplier, monkeypatch):
    monkeypatch.setattr(calls, "REQUESTS_PER_MINUTE", 2)
    with time_machine.travel(timezone.now(), tick=False) as clock:
        responses = [buyer.get("orders") for _ in range(3)]
        assert [response.status_code for response in responses] == [200, 200, 429]
        assert responses[2]["Retry-After"] == "60"
        assert supplier.get("orders").status_code == 200
        clock.shift(timedelta(seconds=60))
        assert buyer.get("orders").status_code == 200
