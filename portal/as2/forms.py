"""The forms of the set-up page."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.validators import RegexValidator

from portal.as2 import pairs
from portal.as2.models import Pair
from portal.as2.protocol.certificates import BadFile, Certificate, read_certificates, read_identity

_MOST_FILE_BYTES = 100_000
_PLAIN = RegexValidator(r"\A[ -~]+\Z", "Use only plain letters, digits, spaces and signs, with no accents.")


def _id_field(label: str, hint: str) -> forms.CharField:
    return forms.CharField(label=label, max_length=128, validators=[_PLAIN], help_text=hint)


def _contents(file: "UploadedFile[bytes]") -> bytes:
    if (file.size or 0) > _MOST_FILE_BYTES:
        raise forms.ValidationError(f"{file.name} is too large to be a certificate or a key.")
    return bytes(file.read())


def _checked_url(url: str) -> str:
    advice = "Give a full address, such as https://as2.example.com/in."
    try:
        parts = urlsplit(url)
        is_whole = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        raise forms.ValidationError(advice) from None
    if not is_whole or len(url) > 1000 or not (url.isascii() and url.isprintable()) or " " in url:
        raise forms.ValidationError(advice)
    if "@" in parts.netloc:
        raise forms.ValidationError("Leave the user name and password out: in AS2, the signature proves the sender.")
    return url


class KeyForm(forms.Form):
    """Gives `imported`, which is None if Ackline is to make the key."""

    key_file = forms.FileField(required=False, label="Key", help_text="A .p12 or .pfx file, or a PEM key.")
    certificate_file = forms.FileField(
        required=False, label="Its certificate", help_text="Only if the key's file lacks it."
    )
    password = forms.CharField(
        required=False,
        strip=False,
        max_length=500,
        label="The key's password",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def import_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in KeyForm.base_fields]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        files = [_contents(data[name]) for name in ("key_file", "certificate_file") if data.get(name)]
        if not files and data.get("password"):
            raise forms.ValidationError("Choose the key's file, or leave the password empty to have a key made.")
        try:
            data["imported"] = read_identity(files, data.get("password", "")) if files else None
        except BadFile as error:
            self.add_error("key_file", str(error))
        return data


class StationForm(KeyForm):
    as2_id = _id_field("Our AS2 id", "The name that partners will know us by. Many use their ISA id.")


class PairForm(forms.Form):
    partner_id = _id_field("The partner's AS2 id", "Exactly as the partner gives it: capitals matter.")
    url = forms.CharField(label="The partner's address", help_text="Starts with https:// or http://.")
    certificates = forms.FileField(
        required=False, label="The partner's certificate", help_text="A PEM, DER or P7B file, such as a .cer or .p7b."
    )

    sign = forms.BooleanField(required=False, initial=True)
    encrypt = forms.BooleanField(required=False, initial=True)
    compress = forms.BooleanField(required=False)
    digest = forms.ChoiceField(choices=Pair.Digest.choices, label="Signature")
    cipher = forms.ChoiceField(choices=Pair.Cipher.choices, label="Encryption")
    mdn = forms.ChoiceField(choices=Pair.Mdn.choices, label="The partner's receipt (MDN)")

    require_signature = forms.BooleanField(required=False, initial=True, label="Must be signed")
    require_encryption = forms.BooleanField(required=False, initial=True, label="Must be encrypted")
    accept_sha1 = forms.BooleanField(required=False, label="Accept SHA-1 (weak)")
    accept_3des = forms.BooleanField(required=False, label="Accept 3DES (weak)")
    mdn_urls = forms.CharField(
        required=False,
        max_length=5000,
        label="Other addresses for MDNs",
        widget=forms.Textarea({"rows": 2}),
        help_text="One to a line. An asynchronous MDN is sent only to these, or to the partner's address.",
    )

    def sending_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in pairs.SENDING]

    def receiving_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in pairs.RECEIVING]

    def clean_url(self) -> str:
        return _checked_url(self.cleaned_data["url"])

    def clean_mdn_urls(self) -> str:
        return "\n".join(map(_checked_url, self.cleaned_data["mdn_urls"].split()))

    def clean_certificates(self) -> list[Certificate]:
        file = self.cleaned_data["certificates"]
        try:
            return read_certificates(_contents(file)) if file else []
        except BadFile as error:
            raise forms.ValidationError(str(error)) from None
