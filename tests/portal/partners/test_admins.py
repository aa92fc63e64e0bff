import io
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM, Actor
from portal.partners.models import AuditEvent, User
from portal.partners.users import people
from tests.portal.partners.steps import NEW_PASSWORD, is_signed_in, set_up_two_step, sign_in


def test_deactivation_ends_sessions_at_once_and_reactivation_revives_none(world):
    active, idle = sign_in(world.rep)[0], sign_in(world.rep)[0]
    url, admin = reverse("person-account", args=[world.rep.pk]), world.client(world.admin)
    admin.post(url, {"do": "deactivate"})
    assert not is_signed_in(active)
    assert "This account is deactivated" in sign_in(world.rep)[1].text
    assert "deactivated" not in sign_in(world.rep, "a wrong password")[1].text
    admin.post(url, {"do": "reactivate"})
    assert not is_signed_in(idle)
    assert is_signed_in(sign_in(world.rep)[0])
    event = AuditEvent.objects.get(action="person.deactivated")
    assert (event.user, event.before, event.after) == (world.admin, {"active": True}, {"active": False})


@pytest.mark.parametrize("what", ["deactivate", "unmake-admin"])
def test_the_last_active_admin_stays(world, what):
    User.objects.create_user("gone@example.com", is_admin=True, is_active=False)
    page = world.client(world.admin).post(reverse("person-account", args=[world.admin.pk]), {"do": what}, follow=True)
    assert "Ada Admin is the last admin" in page.text
    assert User.objects.filter(pk=world.admin.pk, is_admin=True, is_active=True).exists()


def test_two_admins_who_remove_each_other_at_once_leave_one(transactional_db):
    admins = [User.objects.create_user(f"{name}@example.com", is_admin=True) for name in "ab"]
    together = threading.Barrier(2)

    def remove(by, other):
        actor = Actor.of(by)
        together.wait(60)
        try:
            people.set_admin(other, False, by=actor)
        except Refusal as error:
            return str(error)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        (refusal,) = filter(None, pool.map(remove, admins, reversed(admins)))
    assert "is the last admin" in refusal
    assert User.objects.filter(is_admin=True).count() == 1


def test_an_admin_adds_a_person_to_another_organisation(world):
    data = {"organisation": world.other_partnership.supplier_id, "role": "readOnly"}
    page = world.client(world.admin).post(reverse("person", args=[world.rep.pk]), data, follow=True)
    assert "Rita Rep now belongs to Elsewhere Supply" in page.text
    actor = world.actor(world.rep)
    assert (len(actor.suppliers), actor.acts_for) == (2, {world.partnership.supplier_id})


def test_the_list_is_searched_and_paged_in_a_constant_number_of_queries(world, tindale):
    client = world.client(world.admin)

    def look(**query):
        with CaptureQueriesContext(connection) as queries:
            return client.get(reverse("people"), query).text, len(queries)

    few = look()[1]
    for number in range(55):
        world.person(f"Temp{number:02} Worker", tindale)
    text, many = look()
    assert (many, "1 to 50 of 61" in " ".join(text.split())) == (few, True)
    assert "Active (1)" in look(q="RITA@")[0]
    assert "Active (1)" in look(organisation=world.partnership.buyer_id)[0]
    assert "Active (61)" in look(q="\0", organisation="nonsense", show="what")[0]


def test_an_actor_costs_one_query(world, agent, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert len(Actor.of(agent).suppliers) == 2


def create_admin(monkeypatch, *arguments, password=NEW_PASSWORD):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
    call_command("create_admin", *arguments)


@pytest.mark.parametrize(
    ("arguments", "password", "words"),
    [
        (["new@example.com"], "", "The password is empty"),
        (["new@example.com"], "short", "at least 12 characters"),
        (["nobody"], NEW_PASSWORD, "is not an e-mail address"),
        (["new@example.com", "--name", "n" * 151], NEW_PASSWORD, "at most 150 characters"),
        (["ADA@example.com"], NEW_PASSWORD, "add --recover"),
        (["new@example.com", "--recover"], NEW_PASSWORD, "has no account"),
    ],
)
def test_create_admin_says_what_is_wrong(world, monkeypatch, capsys, arguments, password, words):
    with pytest.raises(SystemExit, match="1"):
        create_admin(monkeypatch, *arguments, password=password)
    assert words in capsys.readouterr().err


def test_a_locked_out_admin_is_recovered_from_the_command_line(world, monkeypatch):
    create_admin(monkeypatch, "first@example.com", password="the first long phrase")
    old = sign_in("first@example.com", "the first long phrase")[0]
    set_up_two_step(old)
    people.deactivate(User.objects.get(email="first@example.com"), by=SYSTEM)
    create_admin(monkeypatch, "first@example.com", "--recover")
    assert sign_in("first@example.com", NEW_PASSWORD)[0].get(reverse("people")).status_code == 200
    assert not is_signed_in(old)
