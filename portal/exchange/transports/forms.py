"""The form for each kind of transport."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.core.validators import URLValidator

from portal.exchange.models import Transport
from portal.exchange.transports.folders import PROCESSED

FINGERPRINT = r"^SHA256:[A-Za-z0-9+/]{43}$"
_SENDING_ACCOUNT = ("outgoing_username", "outgoing_password", "outgoing_private_key", "outgoing_passphrase")


class FolderForm(forms.Form):
    incoming_folder = forms.CharField(
        max_length=400, required=False, help_text="Where the buyer's orders, changes and 997s appear."
    )
    outgoing_folder = forms.CharField(
        max_length=400, required=False, help_text="Where replies are put. Leave it empty if the buyer collects them."
    )
    delete_after_reading = forms.BooleanField(
        required=False,
        label="Delete each incoming file once it is stored",
        help_text=f"Otherwise it is moved into “{PROCESSED}”, inside the incoming folder.",
    )
    write_final_name = forms.BooleanField(
        required=False,
        label="Write replies under their final names",
        help_text="Otherwise each is written under a temporary name and renamed, so that nobody reads half of it. "
        "Ackline turns this on when it finds that the other side does not allow that.",
    )

    @property
    def introduction(self) -> str:
        roots = " or ".join(map(str, settings.FOLDER_ROOTS))
        return f"Folders shared with an AS2 gateway, a VAN client or an ERP. They must lie inside {roots}."


def _password_field(**options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(max_length=500, required=False, strip=False, widget=widget, **options)


def _key_field(**options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 3, "spellcheck": "false", "autocomplete": "off"})
    return forms.CharField(max_length=20_000, required=False, widget=widget, **options)


class SftpForm(FolderForm):
    host = forms.RegexField(
        r"^[A-Za-z0-9._:-]+$",
        max_length=253,
        strip=True,
        error_messages={"invalid": "Give only the name or address, such as sftp.example.com."},
    )
    port = forms.IntegerField(min_value=1, max_value=65535, initial=22)
    username = forms.CharField(max_length=150, label="User name", widget=forms.TextInput({"autocomplete": "off"}))
    password = _password_field(
        help_text="Give a password, a private key, or both. Leave both empty to keep what is saved."
    )
    private_key = _key_field(help_text="Ed25519, ECDSA or RSA, in OpenSSH or PEM format.")
    passphrase = _password_field(label="The key's passphrase, if it has one")
    outgoing_username = forms.CharField(
        max_length=150,
        required=False,
        label="User name for sending",
        widget=forms.TextInput({"autocomplete": "off"}),
        help_text="Leave it empty if one account serves both directions.",
    )
    outgoing_password = _password_field(label="Password for sending")
    outgoing_private_key = _key_field(label="Private key for sending")
    outgoing_passphrase = _password_field(label="That key's passphrase, if it has one")
    host_fingerprint = forms.RegexField(
        FINGERPRINT,
        required=False,
        strip=True,
        label="Host key fingerprint",
        help_text="Leave it empty, and the test shows the server's key for you to confirm.",
        error_messages={"invalid": "Give it as ssh-keygen -l prints it: SHA256: and 43 characters."},
    )

    field_order = ["host", "port", "username", "password", "private_key", "passphrase", "host_fingerprint"]

    @property
    def introduction(self) -> str:
        return "Ackline signs in to the buyer's or the VAN's server. The password and key are stored encrypted."

    @property
    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in _SENDING_ACCOUNT]

    @property
    def sending_account(self) -> list[forms.BoundField]:
        return [self[name] for name in _SENDING_ACCOUNT]

    def clean_host(self) -> str:
        host: str = self.cleaned_data["host"]
        if host.count(":") == 1:
            raise forms.ValidationError("Give the port in its own field.")
        return host

    def clean(self) -> dict[str, Any]:
        from portal.exchange.transports.sftp import unlocked_key

        data = self.cleaned_data
        for prefix in ("", "outgoing_"):
            key = f"{prefix}private_key"
            passphrase = data.pop(f"{prefix}passphrase", "")
            if data.get(key):
                try:
                    data[key] = unlocked_key(data[key], passphrase)
                except ValueError as error:
                    self.add_error(key, str(error))
        # The page never sends a private key back.
        self.data = {**dict(self.data.items()), "private_key": "", "outgoing_private_key": ""}
        return data


class WebhookForm(forms.Form):
    url = forms.CharField(
        max_length=1000,
        label="Address",
        validators=[URLValidator(["https"], message="Give a full address that starts with https://.")],
        help_text="Each reply is posted here, signed. Redirects are not followed.",
    )
    payload = forms.ChoiceField(
        choices=Transport.Payload.choices, label="Format", help_text="The JSON form has the X12 inside it too."
    )

    introduction = "A webhook carries replies out. The buyer sends its own documents through the API, or uploads them."

    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        parts = urlsplit(url)
        if "@" in parts.netloc:
            raise forms.ValidationError("Leave the user name and password out: the signature proves the sender.")
        try:
            _ = parts.port
        except ValueError:
            raise forms.ValidationError("The port must be from 1 to 65535.") from None
        return url


FORMS: dict[str, type[forms.Form]] = {"folder": FolderForm, "sftp": SftpForm, "webhook": WebhookForm}
