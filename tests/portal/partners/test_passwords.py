from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.partners import tasks
from portal.partners.actors import SYSTEM
from portal.partners.users import accounts, people
from tests.portal.partners.steps import NEW_PASSWORD, actions, is_signed_in, path_in, set_up_two_step, sign_in
from tests.support.world import PASSWORD


@pytest.fixture
def forget(mail, monkeypatch, django_capture_on_commit_callbacks):
    """Asks for a link, and runs the task as a worker would."""
    monkeypatch.setattr(tasks.mail_reset_link, "apply_async", lambda ids, **_: tasks.mail_reset_link(*ids))

    def ask(email, **request):
        with django_capture_on_commit_callbacks(execute=True):
            return Client().post(reverse("account_reset_password"), {"email": email}, **request)

    return ask


def use(link, password=NEW_PASSWORD):
    client = Client()
    form = client.get(link, follow=True)
    return client, client.post(form.request["PATH_INFO"], {"password": password}, follow=True)


def test_a_mailed_link_sets_a_new_password_once_and_ends_old_sessions(world, forget, mail):
    old = sign_in(world.rep)[0]
    forget("Rita@example.com", headers={"host": "localhost"})
    assert "https://orders.example.com/accounts/reset/" in mail[0].body
    link = path_in(mail[0].body)
    assert "at least 12 characters" in use(link, "short")[1].text
    assert "is changed" in use(link)[1].text
    assert "no longer works" in use(link, "yet another long phrase")[1].text
    assert not is_signed_in(old)
    assert [is_signed_in(sign_in(world.rep, each)[0]) for each in (PASSWORD, NEW_PASSWORD)] == [False, True]
    assert actions("person.") == ["person.password_changed"]


def test_the_page_does_not_tell_who_has_an_account(world, forget, mail):
    people.deactivate(world.colleague, by=SYSTEM)
    pages = {
        forget(email).text.replace(email, "") for email in ("rita@example.com", "no@example.com", "colin@example.com")
    }
    assert len(pages) == 1
    assert [message.to for message in mail] == [["rita@example.com"]]


def test_nobody_is_flooded_with_links(world, forget, mail):
    pages = [forget(world.rep.email, REMOTE_ADDR=f"192.0.2.{number}") for number in range(4)]
    assert (len(mail), "Too many attempts" in pages[-1].text) == (3, True)


def test_without_a_mail_server_an_admin_copies_the_link(world):
    assert "Ask an admin" in Client().get(reverse("account_reset_password")).text
    page = world.client(world.admin).post(reverse("person-reset-password", args=[world.rep.pk]))
    use(path_in(page.text))
    assert is_signed_in(sign_in(world.rep, NEW_PASSWORD)[0])


def test_a_link_expires_and_does_not_outlive_a_deactivation(world, time_machine):
    first, second = (path_in(accounts.start_reset(user, by=SYSTEM).link) for user in (world.rep, world.buyer))
    people.deactivate(world.rep, by=SYSTEM)
    people.reactivate(world.rep, by=SYSTEM)
    assert ["no longer works" in Client().get(link, follow=True).text for link in (first, second)] == [True, False]
    time_machine.move_to(timezone.now() + timedelta(hours=2, seconds=5))
    assert "no longer works" in use(second)[1].text


@pytest.mark.parametrize("person", ["x", "MA", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5", "AA"])
def test_a_garbled_link_is_explained(db, person):
    assert "no longer works" in Client().get(reverse("password-reset", args=[person, "a-b"])).text


def test_a_reset_does_not_get_round_two_step_sign_in(world):
    set_up_two_step(sign_in(world.rep)[0])
    client, _ = use(path_in(accounts.start_reset(world.rep, by=SYSTEM).link))
    assert not is_signed_in(client)
    assert "authenticator app" in sign_in(world.rep, NEW_PASSWORD, client)[1].text
    assert not is_signed_in(client)


def test_changing_the_password_needs_the_old_one_and_signs_out_other_browsers(world):
    here, there, url = sign_in(world.rep)[0], sign_in(world.rep)[0], reverse("account_change_password")
    assert "That is not your password" in here.post(url, {"current": "guess", "password": NEW_PASSWORD}).text
    assert is_signed_in(there)
    here.post(url, {"current": PASSWORD, "password": NEW_PASSWORD})
    assert (is_signed_in(here), is_signed_in(there)) == (True, False)
    assert is_signed_in(sign_in(world.rep, NEW_PASSWORD)[0])


def test_other_browsers_are_signed_out_on_request(world):
    here, there = sign_in(world.rep)[0], sign_in(world.rep)[0]
    here.post(reverse("account-end-sessions"))
    assert (is_signed_in(here), is_signed_in(there)) == (True, False)


def test_a_persons_name_and_time_zone_show_on_their_pages(world):
    order, client = world.order(), world.client(world.rep)
    assert "Select a valid choice" in client.post(reverse("account"), {"name": "R", "time_zone": "../x"}).text
    client.post(reverse("account"), {"name": "Rita\r\nRenamed", "time_zone": "Asia/Tokyo"})
    page = client.get(reverse("order", args=[order.pk])).text
    assert "Rita Renamed" in page
    assert " JST" in page
