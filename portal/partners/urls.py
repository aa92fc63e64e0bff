"""Only the pages of allauth that are named here exist. Sign-up is not among them."""

from allauth.account import views as allauth
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView

from portal.partners.views import account, directory, joining, passwords, person, signing_in

urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/code/", signing_in.CodeView.as_view(), name="mfa_authenticate"),
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/forgotten/", passwords.forgotten, name="account_reset_password"),
    path("accounts/reset/<slug:uidb64>/<slug:token>/", passwords.Reset.as_view(), name="password-reset"),
    path("join/<slug:token>/", joining.invitation, name="invitation"),
    path("account/", account.account, name="account"),
    path("account/password/", passwords.change, name="account_change_password"),
    path("account/end-sessions/", account.end_sessions, name="account-end-sessions"),
    path("account/two-step/", RedirectView.as_view(pattern_name="account"), name="mfa_index"),
    path("account/two-step/required/", account.two_step_required, name="two-step-required"),
    path("account/two-step/on/", never_cache(totp.activate_totp), name="mfa_activate_totp"),
    path("account/two-step/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("account/two-step/codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("account/two-step/codes/new/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("account/two-step/codes/download/", codes.download_recovery_codes, name="mfa_download_recovery_codes"),
    path("people/", directory.directory, name="people"),
    path("people/invite/", directory.invite, name="people-invite"),
    path("people/invitations/<id:pk>/renew/", directory.renew_invitation, name="invitation-renew"),
    path("people/invitations/<id:pk>/withdraw/", directory.withdraw_invitation, name="invitation-withdraw"),
    path("people/organisations/<id:pk>/two-step/", directory.require_two_step, name="organisation-two-step"),
    path("people/memberships/<id:pk>/", person.change_membership, name="membership"),
    path("people/<id:pk>/", person.person, name="person"),
    path("people/<id:pk>/account/", person.change_account, name="person-account"),
    path("people/<id:pk>/reset-password/", person.reset_password, name="person-reset-password"),
]
