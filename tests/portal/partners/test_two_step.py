from datetime import timedelta

from allauth.mfa.models import Authenticator
from django.core.cache import cache
from django.urls import reverse
from django.utils import timezone

from portal.partners import tasks
from portal.partners.actors import SYSTEM
from portal.partners.users import two_step
from tests.portal.partners.steps import actions, code_for, is_signed_in, set_up_two_step, sign_in
from tests.support.world import PASSWORD


def with_code(user, code):
    # As if another process took the request: allauth's cache is one process's own.
    cache.clear()
    client = sign_in(user)[0]
    return client, client.post(reverse("mfa_authenticate"), {"code": code}, follow=True)


def test_the_password_alone_is_not_enough_and_a_code_works_once(world, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        secret, _ = set_up_two_step(sign_in(world.rep)[0])
    half_way = sign_in(world.rep)[0]
    assert not is_signed_in(half_way)
    assert "This field is required" in half_way.post(reverse("mfa_authenticate")).text
    code = code_for(secret, 1)
    assert is_signed_in(with_code(world.rep, code)[0])
    again, page = with_code(world.rep, f"{code[:3]} {code[3:]}")
    assert (is_signed_in(again), "wrong, or has been used" in page.text) == (False, True)
    assert actions("person.") == ["person.two_step_on"]
    assert actions("signin.") == ["signin.succeeded", "signin.succeeded", "signin.failed"]


def test_a_recovery_code_works_once(world, time_machine):
    _, codes = set_up_two_step(sign_in(world.rep)[0])
    client, _ = with_code(world.rep, codes[0])
    assert "9 codes left" in client.get(reverse("account")).text
    time_machine.move_to(timezone.now() + timedelta(hours=1))
    assert not is_signed_in(with_code(world.rep, codes[0])[0])
    assert "signin.recovery_code_used" in actions("signin.")


def test_guessing_codes_is_stopped_though_the_password_is_right(world):
    secret, _ = set_up_two_step(sign_in(world.rep)[0])
    for _ in range(5):
        with_code(world.rep, "1")
    client, page = with_code(world.rep, code_for(secret, 1))
    assert (is_signed_in(client), "Too many attempts" in page.text) == (False, True)


def test_a_requirement_holds_for_sessions_already_open_until_it_is_met(world, tindale, lead):
    url, client = reverse("order", args=[world.order().pk]), sign_in(world.rep)[0]
    world.client(lead).post(reverse("organisation-two-step", args=[tindale.pk]), {"required": "yes"})
    assert "Two-step sign-in is required" in client.get(url, follow=True).text
    fragment = client.get(url, headers={"HX-Request": "true"})
    assert (fragment.status_code, "requires two-step" in fragment.text) == (403, True)
    client.post(reverse("two-step-required"))
    assert client.get(url).status_code == 302
    assert world.client(world.buyer).get(url).status_code == 200
    set_up_two_step(client)
    assert client.get(url).status_code == 200
    assert "requires two-step" in client.post(reverse("mfa_deactivate_totp")).text
    two_step.set_required(tindale, False, by=SYSTEM)
    assert "Two-step sign-in is off" in client.post(reverse("mfa_deactivate_totp"), follow=True).text


def test_one_organisations_requirement_does_not_lock_a_person_out_of_another(world, tindale, agent):
    orders = world.order(), world.order(sender="FARAWAY", receiver="ELSEWHERE")
    two_step.set_required(tindale, True, by=SYSTEM)
    client, page = sign_in(agent)
    assert "go on with my other work" in page.text
    client.post(reverse("two-step-required"))
    assert [client.get(reverse("order", args=[order.pk])).status_code for order in orders] == [404, 200]
    set_up_two_step(client)
    assert [client.get(reverse("order", args=[order.pk])).status_code for order in orders] == [200, 200]


def test_a_browser_left_open_must_give_the_password_to_see_the_codes(world, time_machine):
    client = sign_in(world.rep)[0]
    _, codes = set_up_two_step(client)
    time_machine.move_to(timezone.now() + timedelta(minutes=6))
    asked = client.get(reverse("mfa_view_recovery_codes")).url
    assert "That is not your password" in client.post(asked, {"password": "guess"}).text
    assert codes[0] in client.post(asked, {"password": PASSWORD}, follow=True).text


def test_a_lead_resets_a_lost_phone(world, lead):
    phone = sign_in(world.rep)[0]
    set_up_two_step(phone)
    world.client(lead).post(reverse("person-account", args=[world.rep.pk]), {"do": "reset-two-step"})
    assert not is_signed_in(phone)
    assert is_signed_in(sign_in(world.rep)[0])


def test_keys_are_encrypted_and_follow_a_rotation_of_the_secret_key(world, settings):
    client = sign_in(world.rep)[0]
    secret, codes = set_up_two_step(client)
    assert secret not in str(list(Authenticator.objects.values()))
    old_key, settings.SECRET_KEY = settings.SECRET_KEY, "a new key"
    assert "another secret key" in with_code(world.rep, codes[0])[1].text
    settings.SECRET_KEY_FALLBACKS = [old_key]
    assert is_signed_in(client)
    tasks.reseal_two_step()
    settings.SECRET_KEY_FALLBACKS = []
    assert [is_signed_in(with_code(world.rep, code)[0]) for code in (code_for(secret, 1), codes[0])] == [True, True]
