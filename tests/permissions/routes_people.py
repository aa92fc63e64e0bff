"""Nobody in the table's cast is a lead; tests/portal/partners/test_leads.py covers that role."""

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client

from portal.partners.actors import SYSTEM
from portal.partners.users import accounts, invitations
from tests.permissions.table import SIGN_IN, Route
from tests.support.world import PASSWORD

ANYONE = (200,) * 6
SIGNED_IN = (SIGN_IN, 200, 200, 200, 200, 200)
OWN_ACTION = (SIGN_IN, 302, 302, 302, 302, 302)
ADMIN_PAGE = (SIGN_IN, 403, 403, 403, 403, 200)
ABOUT_SOMEONE = (SIGN_IN, 404, 404, 404, 404, 200)
TO_SOMEONE = (SIGN_IN, 404, 404, 404, 404, 302)


def invited(scene):
    return invitations.invite("new@example.com", scene.world.partnership.supplier, "member", by=SYSTEM)


def token(scene):
    return [invited(scene).link.split("/")[-2]]


def invitation(scene):
    return [invited(scene).invitation.pk]


def reset_link(scene):
    return accounts.start_reset(scene.world.colleague, by=SYSTEM).link.split("/")[-3:-1]


def colleague(scene):
    return [scene.world.colleague.pk]


def with_two_step(method):
    def send(scene, role, url):
        if role == "anonymous":
            return getattr(Client(), method)(url)
        user = getattr(scene.world, role)
        TOTP.activate(user, generate_totp_secret())
        RecoveryCodes.activate(user)
        client = scene.world.client(user)
        client.post("/accounts/confirm/", {"password": PASSWORD})
        return getattr(client, method)(url)

    return send


ROUTES = [
    Route("account_login", "GET", (200, 302, 302, 302, 302, 302)),
    Route("account_logout", "GET", SIGNED_IN),
    Route("account_logout", "POST", (SIGN_IN,) * 6),
    Route("mfa_authenticate", "GET", OWN_ACTION),
    Route("account_reauthenticate", "GET", SIGNED_IN),
    Route("account_reset_password", "GET", ANYONE),
    Route("password-reset", "GET", (302,) * 6, reset_link),
    Route("invitation", "GET", ANYONE, token),
    Route("invitation", "POST", (302,) * 6, token, lambda scene: {"name": "New", "password": "a long new phrase"}),
    Route("account", "GET", SIGNED_IN),
    Route("account", "POST", OWN_ACTION, data=lambda scene: {"name": "Renamed"}),
    Route("account_change_password", "GET", SIGNED_IN),
    Route("account-end-sessions", "POST", OWN_ACTION),
    Route("two-step-required", "GET", OWN_ACTION),
    Route("mfa_index", "GET", OWN_ACTION),
    Route("mfa_activate_totp", "GET", OWN_ACTION),
    Route("mfa_deactivate_totp", "GET", (302, *SIGNED_IN[1:]), send=with_two_step("get")),
    Route("mfa_view_recovery_codes", "GET", (302, *SIGNED_IN[1:]), send=with_two_step("get")),
    Route("mfa_generate_recovery_codes", "GET", (302, *SIGNED_IN[1:]), send=with_two_step("get")),
    Route("mfa_download_recovery_codes", "GET", (302, *SIGNED_IN[1:]), send=with_two_step("get")),
    Route("people", "GET", ADMIN_PAGE),
    Route("people-invite", "GET", ADMIN_PAGE),
    Route("people-invite", "POST", ADMIN_PAGE, data=lambda scene: {"email": "new@example.com", "role": "admin"}),
    Route("invitation-renew", "POST", ABOUT_SOMEONE, invitation),
    Route("invitation-withdraw", "POST", TO_SOMEONE, invitation),
    Route("organisation-two-step", "POST", TO_SOMEONE, lambda scene: [scene.world.partnership.supplier_id]),
    Route("membership", "POST", TO_SOMEONE, lambda s: [s.world.rep.memberships.get().pk], lambda s: {"role": "lead"}),
    Route("person", "GET", ABOUT_SOMEONE, colleague),
    Route(
        "person",
        "POST",
        TO_SOMEONE,
        colleague,
        lambda scene: {"organisation": scene.world.partnership.buyer_id, "role": "lead"},
    ),
    Route("person-account", "POST", TO_SOMEONE, colleague, lambda scene: {"do": "make-admin"}),
    Route("person-reset-password", "POST", ABOUT_SOMEONE, colleague),
    Route("audit-log", "GET", ADMIN_PAGE),
    Route("audit-export", "GET", ADMIN_PAGE),
]
