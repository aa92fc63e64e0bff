import pytest
from django.urls import reverse

from portal.partners.actors import SYSTEM
from portal.partners.models import Invitation, Membership
from portal.partners.users import invitations, people
from tests.portal.partners.steps import is_signed_in, path_in, set_up_two_step, sign_in


def do(client, user, what):
    return client.post(reverse("person-account", args=[user.pk]), {"do": what}, follow=True)


def test_a_lead_sees_its_own_people_and_not_where_else_they_work(world, lead, agent):
    invitations.invite("stranger@example.com", world.other_partnership.supplier, "member", by=SYSTEM)
    client = world.client(lead)
    urls = [reverse("people"), reverse("people") + "?show=invited", reverse("person", args=[agent.pk])]
    urls += [reverse("people-invite"), f"{reverse('people')}?organisation={world.other_partnership.supplier_id}"]
    text = "".join(client.get(url).text for url in urls)
    assert [name for name in ("Rita", "Aggie", "Bea", "Otto", "Ada", "Elsewhere", "stranger@") if name in text] == [
        "Rita",
        "Aggie",
    ]


def test_another_organisations_people_do_not_exist_for_a_lead(world, lead, agent):
    elsewhere, client = world.other_partnership.supplier, world.client(lead)
    invitation = invitations.invite("stranger@example.com", elsewhere, "member", by=SYSTEM).invitation
    targets = {
        "person": world.outsider.pk,
        "person-account": world.outsider.pk,
        "person-reset-password": world.outsider.pk,
        "membership": agent.memberships.get(organisation=elsewhere).pk,
        "invitation-renew": invitation.pk,
        "invitation-withdraw": invitation.pk,
        "organisation-two-step": elsewhere.pk,
    }
    assert {client.post(reverse(name, args=[pk])).status_code for name, pk in targets.items()} == {404}
    client.post(reverse("people-invite"), {"email": "n@example.com", "organisation": elsewhere.pk, "role": "lead"})
    assert list(Invitation.objects.all()) == [invitation]
    assert client.get(reverse("audit-log")).status_code == 403


def test_a_new_role_holds_from_the_next_request(world, lead):
    order, rep = world.order(), world.client(world.rep)
    url = reverse("membership", args=[world.rep.memberships.get().pk])
    assert rep.get(reverse("answer", args=[order.pk])).status_code == 302
    world.client(lead).post(url, {"role": "readOnly"})
    assert [rep.get(reverse(name, args=[order.pk])).status_code for name in ("order", "answer")] == [200, 403]
    assert "There is no role called" in world.client(lead).post(url, {"role": "owner"}, follow=True).text
    world.client(lead).post(url, {"remove": ""})
    assert rep.get(reverse("order", args=[order.pk])).status_code == 404


@pytest.mark.parametrize("beyond", ["another organisation", "admin"])
def test_a_lead_cannot_take_over_or_lock_out_an_account_that_reaches_further(world, tindale, lead, agent, mail, beyond):
    person = agent if beyond == "another organisation" else world.admin
    Membership.objects.get_or_create(user=person, organisation=tindale)
    theirs, client = sign_in(person)[0], world.client(lead)
    set_up_two_step(theirs)
    assert [do(client, person, what).status_code for what in ("deactivate", "reset-two-step")] == [403, 403]
    assert client.post(reverse("person-reset-password", args=[person.pk])).status_code == 403
    client.post(reverse("membership", args=[person.memberships.get(organisation=tindale).pk]), {"remove": ""})
    assert not tindale.memberships.filter(user=person).exists()
    assert is_signed_in(theirs)
    assert mail == []


def test_a_lead_cannot_widen_anyones_access(world, lead):
    client = world.client(lead)
    assert do(client, lead, "make-admin").status_code == 403
    data = {"organisation": world.partnership.buyer_id, "role": "lead"}
    assert client.post(reverse("person", args=[lead.pk]), data).status_code == 403


def test_a_lead_has_a_reset_link_mailed_but_never_sees_it(world, lead, mail, settings):
    url = reverse("person-reset-password", args=[world.rep.pk])
    page = world.client(lead).post(url)
    assert mail[0].to == [world.rep.email]
    assert path_in(mail[0].body) not in page.text
    settings.MAIL_ENABLED = False
    assert "Ask an admin for a reset link" in world.client(lead).post(url).text


def test_a_lead_undoes_its_own_deactivation_but_not_an_admins(world, lead):
    client = world.client(lead)
    assert "is deactivated" in do(client, world.rep, "deactivate").text
    assert "can sign in again" in do(client, world.rep, "reactivate").text
    people.deactivate(world.rep, by=world.actor(world.admin))
    assert "only an admin can reactivate" in do(client, world.rep, "reactivate").text


def test_a_lead_who_steps_down_is_sent_home(world, lead):
    response = world.client(lead).post(reverse("membership", args=[lead.memberships.get().pk]), {"role": "member"})
    assert response.url == reverse("home")
