"""Certificates and keys: made, read from the files that people are sent, and named inside CMS."""

import base64
import hashlib
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property

from asn1crypto import cms
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from portal.as2.protocol import ber
from portal.as2.protocol.errors import Unacceptable, printable, reading

KEY_BITS = 2048
LIFETIME = timedelta(days=3 * 365)
_PEM_BLOCK = re.compile(rb"-----BEGIN (?:X509 )?(?:CERTIFICATE|PKCS7|CMS)-----([^-]*)-----END")


class BadFile(ValueError):
    """A certificate or key that cannot be used. The text says why, and what to do."""


@dataclass(frozen=True)
class Certificate:
    der: bytes

    @cached_property
    def fields(self) -> asn1_x509.Certificate:
        """asn1crypto's reading: `cryptography` refuses oddities that partners' certificates have."""
        return asn1_x509.Certificate.load(self.der)

    @cached_property
    def public_key(self) -> rsa.RSAPublicKey:
        numbers = self.fields.public_key["public_key"].parsed
        return rsa.RSAPublicNumbers(numbers["public_exponent"].native, numbers["modulus"].native).public_key()

    @property
    def name(self) -> str:
        subject = self.fields.subject
        return printable(str(subject.native.get("common_name") or subject.human_friendly), 100)

    @property
    def starts_at(self) -> datetime:
        return datetime.fromtimestamp(self.fields.not_valid_before.timestamp(), UTC)

    @property
    def expires_at(self) -> datetime:
        return datetime.fromtimestamp(self.fields.not_valid_after.timestamp(), UTC)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.der).digest().hex(":").upper()

    @property
    def pem(self) -> bytes:
        lines = re.findall(rb".{1,64}", base64.b64encode(self.der))
        return b"\n".join([b"-----BEGIN CERTIFICATE-----", *lines, b"-----END CERTIFICATE-----", b""])

    @cached_property
    def uses(self) -> frozenset[str]:
        """Its key usage. Many state none, or one that cannot be read."""
        with suppress(Unacceptable), reading("The key usage"):
            return frozenset(self.fields.key_usage_value.native)
        return frozenset()

    @property
    def may_encrypt(self) -> bool:
        return not self.uses or bool(self.uses & {"key_encipherment", "data_encipherment"})

    @property
    def is_authority(self) -> bool:
        return "key_cert_sign" in self.uses and not self.may_encrypt

    def reference(self) -> dict[str, cms.IssuerAndSerialNumber]:
        """How CMS names it as a signer or a recipient."""
        parts = {"issuer": self.fields.issuer, "serial_number": self.fields.serial_number}
        return {"issuer_and_serial_number": cms.IssuerAndSerialNumber(parts)}

    def may_be(self, recipient: cms.RecipientIdentifier) -> bool:
        """The issuer is not compared, because products rewrite its name in their own way."""
        if recipient.name == "issuer_and_serial_number":
            return bool(recipient.chosen["serial_number"].native == self.fields.serial_number)
        return recipient.chosen.native in (self.fields.key_identifier, self.fields.public_key.sha1)


@dataclass(frozen=True)
class Identity:
    """One of our own certificates, with its key."""

    certificate: Certificate
    key: rsa.RSAPrivateKey = field(repr=False)

    @property
    def key_pem(self) -> str:
        form = serialization.PrivateFormat.PKCS8
        return self.key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()).decode()

    @classmethod
    def stored(cls, der: bytes, key_pem: str) -> "Identity":
        # The key was checked when it was made or imported. Checking takes far longer than decrypting.
        key = serialization.load_pem_private_key(key_pem.encode(), None, unsafe_skip_rsa_key_validation=True)
        assert isinstance(key, rsa.RSAPrivateKey)
        return cls(Certificate(der), key)


def make_identity(name: str, now: datetime, lifetime: timedelta = LIFETIME) -> Identity:
    """Self-signed, as is usual in AS2: partners pin the certificate itself."""
    key = rsa.generate_private_key(65537, KEY_BITS)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name[:64])])
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    made = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        # The partner's clock may be behind.
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + lifetime)
        .add_extension(usage, critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return Identity(Certificate(made.public_bytes(serialization.Encoding.DER)), key)


def read_certificates(data: bytes) -> list[Certificate]:
    """The holder's own certificates in a PEM, DER or P7B file, without the authorities that issued them.

    One that is only for signing comes last, since messages are encrypted to the first.
    """
    if b"PRIVATE KEY-----" in data:
        raise BadFile(
            "This file holds a private key, which its owner should never send. Ask for the certificate alone."
        )
    found = _all_in(data)
    try:
        with reading("The certificate"):
            own = [each for each in found if not any(_issued(each, other) for other in found)]
            # Where a link of the chain is missing, only its key usage gives an authority away.
            holders = [each for each in own if not each.is_authority]
            return sorted(map(_checked, holders or own or found), key=lambda each: not each.may_encrypt)
    except Unacceptable as error:
        raise BadFile(str(error)) from None


def read_identity(files: list[bytes], password: str) -> Identity:
    """From one PKCS #12 file, or from a key and its certificate, in one file or two."""
    keys = [found for data in files if (found := _key_in(data, password))]
    if not keys:
        raise BadFile(
            "No private key could be read. Give a .p12 or .pfx file, or a PEM key with its certificate, "
            "and check the password."
        )
    key, candidates = keys[0]
    if not isinstance(key, rsa.RSAPrivateKey):
        raise BadFile("This is not an RSA key. AS2 needs one that is.")
    for data in files:
        with suppress(BadFile):
            candidates += _all_in(data)
    for candidate in candidates:
        with suppress(Unacceptable), reading("The certificate"):
            if candidate.public_key.public_numbers() == key.public_key().public_numbers():
                break
    else:
        raise BadFile("None of these files has the certificate that belongs to the key. Add it.")
    return Identity(read_certificates(candidate.der)[0], key)


def _key_in(data: bytes, password: str) -> tuple[object, list[Certificate]] | None:
    loaders: tuple[Callable[[bytes, bytes | None], object], ...] = (
        serialization.load_pem_private_key,
        serialization.load_der_private_key,
    )
    for secret in dict.fromkeys([password.encode() or None, None]):
        for load in loaders:
            with suppress(ValueError, TypeError, UnsupportedAlgorithm):
                return load(data, secret), []
        with suppress(ValueError, TypeError, UnsupportedAlgorithm), warnings.catch_warnings(action="ignore"):
            key, own, others = pkcs12.load_key_and_certificates(data, secret)
            held = [Certificate(each.public_bytes(serialization.Encoding.DER)) for each in (own, *others) if each]
            return (key, held) if key else None
    return None


def _all_in(data: bytes) -> list[Certificate]:
    found: list[Certificate] = []
    with suppress(Unacceptable), reading("The file"):
        blocks = [data] if data.startswith(b"\x30") else map(base64.b64decode, _PEM_BLOCK.findall(data) or [data])
        found = [each for block in blocks for each in _in_block(block)]
    if not found:
        raise BadFile("No certificate could be read. Give a PEM, DER or P7B file, such as a .cer, .crt, .pem or .p7b.")
    return list(dict.fromkeys(found))


def _in_block(block: bytes) -> Iterator[Certificate]:
    try:
        certificate = asn1_x509.Certificate.load(block)
        _ = certificate.serial_number
    except (ValueError, TypeError):
        for choice in ber.load(block)["content"]["certificates"]:
            yield Certificate(choice.chosen.dump())
    else:
        yield Certificate(certificate.dump())


def _issued(issuer: Certificate, other: Certificate) -> bool:
    # Two self-signed certificates with one name are an old and a new one, not a chain.
    return bool(other.fields.issuer == issuer.fields.subject != other.fields.subject)


def _checked(certificate: Certificate) -> Certificate:
    """Also reads each field that pages show, so that a damaged one is found now."""
    name = certificate.name
    if certificate.fields.public_key.algorithm != "rsa":
        raise Unacceptable(f"The certificate of {name} is not for an RSA key. AS2 needs one that is.")
    bits = certificate.public_key.key_size
    if not KEY_BITS <= bits <= 8192:
        raise Unacceptable(f"The certificate of {name} has a key of {bits} bits. It must have {KEY_BITS} to 8192.")
    # Only using them shows whether the key and the serial number are damaged.
    cms.RecipientIdentifier(certificate.reference()).dump()
    certificate.public_key.encrypt(b"", padding.PKCS1v15())
    if certificate.expires_at <= certificate.starts_at:
        raise Unacceptable(f"The certificate of {name} expires before it starts.")
    return certificate
