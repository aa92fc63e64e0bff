import socket
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent, Invitation, User
from portal.partners.users import invitations, people
from tests.portal.partners.steps import NEW_PASSWORD, is_signed_in, path_in, sign_in
from tests.support.world import PASSWORD

JOIN = {"name": "Nia New", "password": NEW_PASSWORD}


def invite(client, organisation, email="Nia@Example.com", role="member", **request):
    data = {"email": email, "organisation": organisation.pk if organisation else "", "role": role}
    return client.post(reverse("people-invite"), data, **request)


def link_for(organisation, email="nia@example.com", by=SYSTEM):
    return path_in(invitations.invite(email, organisation, "member", by=by).link)


def test_an_invited_person_chooses_a_password_and_lands_on_their_orders(world, tindale, mail):
    order = world.order()
    invite(world.client(world.admin), tindale, headers={"host": "localhost"})
    (message,) = mail
    assert (message.to, message.subject) == (["nia@example.com"], "Join Tindale Fasteners on Ackline")
    assert "https://orders.example.com/join/" in message.body
    client = Client()
    home = client.post(path_in(message.body), JOIN | {"time_zone": "Europe/Oslo"}, follow=True)
    assert order.number in home.text
    user = User.objects.get(email="nia@example.com")
    assert (user.name, user.time_zone, user.is_admin) == ("Nia New", "Europe/Oslo", False)
    assert is_signed_in(sign_in("NIA@example.com", NEW_PASSWORD)[0])


def test_without_a_mail_server_the_link_is_shown_and_stored_nowhere(world, tindale, mailoutbox):
    page = invite(world.client(world.admin), tindale)
    token = path_in(page.text).split("/")[2]
    assert "Pass on this link" in page.text
    assert mailoutbox == []
    assert token not in str([*Invitation.objects.values(), *AuditEvent.objects.values()])
    assert "Join Tindale Fasteners" in Client().get(path_in(page.text)).text


def test_a_mail_server_that_is_down_leaves_a_link_to_copy(world, tindale, lead, mail, settings):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = deaf.getsockname()
        page = invite(world.client(lead), tindale)
    assert "The mail server did not take the message" in page.text
    assert Client().get(path_in(page.text)).status_code == 200


def test_a_lead_is_not_shown_a_link_that_was_mailed(world, tindale, lead, mail):
    page = invite(world.client(lead), tindale)
    assert "The invitation is sent" in page.text
    assert path_in(mail[0].body) not in page.text


def test_a_link_survives_being_opened_but_works_once(tindale):
    link = link_for(tindale)
    assert [Client().get(link).status_code for _ in range(2)] == [200, 200]
    assert Client().post(link, JOIN).status_code == 302
    again = Client().post(link, JOIN | {"password": "another long phrase"})
    assert (again.status_code, "no longer works" in again.text) == (410, True)
    assert User.objects.get(email="nia@example.com").check_password(NEW_PASSWORD)


def test_a_link_expires_after_a_week(world, tindale, time_machine):
    link = link_for(tindale, by=world.actor(world.admin))
    time_machine.move_to(timezone.now() + timedelta(days=7, seconds=1))
    assert "has expired. Ask Ada Admin for a new one" in Client().post(link, JOIN).text
    assert not User.objects.filter(email="nia@example.com").exists()


@pytest.mark.parametrize("route", ["invitation-renew", "invitation-withdraw"])
def test_renewing_or_withdrawing_ends_the_old_link(world, tindale, route):
    link = link_for(tindale)
    world.client(world.admin).post(reverse(route, args=[Invitation.objects.get().pk]))
    assert Client().get(link).status_code == 410
    assert Invitation.objects.count() == (route == "invitation-renew")


def test_a_weak_password_is_explained_and_does_not_use_up_the_link(tindale):
    link = link_for(tindale)
    page = Client().post(link, JOIN | {"password": "short"})
    assert "at least 12 characters" in page.text
    assert 'value="Nia New"' in page.text
    assert Client().post(link, JOIN).status_code == 302


def test_a_link_never_opens_or_alters_an_existing_account(world, tindale, lead):
    link = link_for(tindale, world.buyer.email, by=world.actor(lead))
    for client in (Client(), world.client(lead)):
        assert client.post(link, JOIN).status_code == 200
    with pytest.raises(Refusal, match="already has an account"):
        invitations.accept_as_new(link.split("/")[2], "Mallory", NEW_PASSWORD)
    with pytest.raises(Refusal, match=r"is for bea@example\.com"):
        invitations.accept_as(lead, link.split("/")[2])
    world.buyer.refresh_from_db()
    assert world.buyer.check_password(PASSWORD)
    assert (world.buyer.name, world.buyer.memberships.count()) == ("Bea Buyer", 1)


def test_one_person_joins_a_second_organisation_and_sees_the_orders_of_both(world):
    ours, theirs = world.order(po="OURS"), world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    client = world.client(world.rep)
    assert theirs.number not in client.get("/", follow=True).text
    home = client.post(link_for(world.other_partnership.supplier, world.rep.email), follow=True)
    assert ours.number in home.text
    assert theirs.number in home.text


def test_only_an_admin_invites_an_admin(world, tindale, lead):
    assert "Select a valid choice" in invite(world.client(lead), tindale, role="admin").text
    Client().post(path_in(invite(world.client(world.admin), None, role="admin").text), JOIN)
    assert User.objects.get(email="nia@example.com").is_admin


@pytest.mark.parametrize(
    ("email", "has_organisation", "words"),
    [
        ("rita@example.com", True, "already belongs to Tindale Fasteners"),
        ("no address", True, "Enter a valid email address"),
        ("nia@example.com", False, "Choose the organisation"),
    ],
)
def test_a_bad_invitation_says_why(world, tindale, email, has_organisation, words):
    assert words in invite(world.client(world.admin), tindale if has_organisation else None, email).text
    assert not Invitation.objects.exists()


@pytest.mark.parametrize(
    "end",
    [
        lambda user: people.deactivate(user, by=SYSTEM),
        lambda user: people.remove_membership(user.memberships.get(), by=SYSTEM),
        lambda user: people.set_role(user.memberships.get(), "member", by=SYSTEM),
    ],
    ids=["deactivated", "removed", "demoted"],
)
def test_a_former_lead_keeps_no_way_back_in(world, tindale, lead, end):
    own, others = link_for(tindale, "spare@example.com", by=world.actor(lead)), link_for(tindale)
    end(lead)
    assert [Client().get(link).status_code for link in (own, others)] == [410, 200]


def test_a_former_admin_keeps_no_way_back_in(world, lead):
    link = path_in(invitations.invite_admin("spare@example.com", by=world.actor(world.admin)).link)
    people.set_admin(lead, True, by=SYSTEM)
    people.set_admin(world.admin, False, by=SYSTEM)
    assert Client().get(link).status_code == 410


def test_a_lead_cannot_send_invitations_in_bulk(world, tindale, lead, monkeypatch):
    monkeypatch.setattr(invitations, "LEAD_INVITATIONS_AN_HOUR", 2)
    pages = [invite(world.client(lead), tindale, f"n{number}@example.com") for number in range(3)]
    assert ["within an hour" in page.text for page in pages] == [False, False, True]


def test_there_is_no_sign_up(db):
    assert Client().post("/accounts/signup/", {"email": "a@example.com", "password1": NEW_PASSWORD}).status_code == 404
