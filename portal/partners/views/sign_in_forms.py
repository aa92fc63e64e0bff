"""allauth's forms, in the portal's words and under its limits."""

from typing import Any

from allauth.account.forms import LoginForm
from allauth.core import context
from allauth.mfa.adapter import get_adapter
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms

from portal.core.errors import Refusal
from portal.partners import rate_limits
from portal.partners.users import attempts, sign_in
from portal.partners.users.credentials import EMAIL_LENGTH

# Longer than any code of an app stays valid.
_REPLAY_SECONDS = 120


def _code_field(help_text: str = "", **attributes: Any) -> forms.CharField:
    attributes |= {"autocomplete": "one-time-code", "inputmode": "numeric"}
    return forms.CharField(label="Code", max_length=32, help_text=help_text, widget=forms.TextInput(attributes))


def _is_first_use(user_id: int, code: str) -> bool:
    """allauth remembers used codes in the cache, which other processes do not see."""
    return not rate_limits.hit(f"code:used:{user_id}:{''.join(filter(str.isdigit, code))}", 1, _REPLAY_SECONDS)


class SignInForm(LoginForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"] = forms.EmailField(
            label="E-mail address", max_length=EMAIL_LENGTH, widget=forms.EmailInput({"autocomplete": "username"})
        )
        del self.fields["password"].widget.attrs["placeholder"]


class CodeForm(AuthenticateForm):  # type: ignore[misc]
    code = _code_field("The six digits in your authenticator app, or one of your recovery codes.", autofocus=True)

    def clean_code(self) -> str:
        if not sign_in.attempt(context.request, self.user.email, "code", attempts.for_code(self.user), self._is_right):
            raise get_adapter().validation_error("incorrect_code")
        return str(self.cleaned_data["code"])

    def _is_right(self) -> bool:
        try:
            return _is_first_use(self.user.pk, super().clean_code())
        except forms.ValidationError:
            return False
        except Refusal as error:
            raise forms.ValidationError(error.reasons) from None


class FirstCodeForm(ActivateTOTPForm):  # type: ignore[misc]
    code = _code_field()

    def clean_code(self) -> str:
        code: str = super().clean_code()
        # Spent, so that someone who watched the set-up cannot sign in with it.
        _is_first_use(self.user.pk, code)
        return code
