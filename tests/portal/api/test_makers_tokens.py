"""The tokens that a person made, when that person is deactivated."""

import pytest

from portal.api import tokens
from portal.partners.models import Membership
from tests.portal.buyers.reading import words


@pytest.fixture
def lead(world):
    return world.person("Lena Lead", world.partnership.supplier, Membership.Role.LEAD)


def make(world, maker, name, organisation=None):
    return tokens.make(organisation or world.partnership.supplier, name, by=world.actor(maker))


def revoke(client, maker, *ticked):
    form = {"token": [token.pk for token in ticked]}
    return client.post(f"/api-tokens/made-by/{maker.pk}/revoke/", form, follow=True)


def test_deactivating_offers_the_persons_live_tokens_and_revokes_only_those_that_are_ticked(world, lead):
    erp, erp_secret = make(world, lead, "Warehouse ERP")
    _, kept_secret = make(world, lead, "Dashboard")
    tokens.revoke(make(world, lead, "Old script")[0], by=world.actor(lead))
    world.admin.name = lead.name
    make(world, world.admin, "Of a namesake")
    admin = world.client(world.admin)
    assert "They made 2 API tokens" in words(admin.get(f"/people/{lead.pk}/"))

    offer = admin.post(f"/people/{lead.pk}/account/", {"do": "deactivate"}, follow=True)
    assert "Revoke the API tokens that Lena Lead made?" in words(offer)
    offered = [name in words(offer) for name in ("Warehouse ERP", "Dashboard", "Old script", "Of a namesake")]
    assert offered == [True, True, False, False]
    assert tokens.find(erp_secret) == erp

    assert "Revoked 1 API token that Lena Lead made" in words(revoke(admin, lead, erp))
    assert tokens.find(erp_secret) is None
    assert tokens.find(kept_secret).name == "Dashboard"


def test_a_lead_neither_sees_nor_revokes_what_the_person_made_for_another_organisation(world, lead):
    Membership.objects.filter(user=world.rep).update(role=Membership.Role.LEAD)
    elsewhere = world.other_partnership.supplier
    lead.memberships.create(organisation=elsewhere, role=Membership.Role.LEAD)
    token, secret = make(world, lead, "Elsewhere's ERP", elsewhere)
    lead.is_active = False
    lead.save()
    page = words(revoke(world.client(world.rep), lead, token))
    assert "No token was revoked" in page
    assert "ERP" not in page
    assert tokens.find(secret) == token
