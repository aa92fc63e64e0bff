"""Our AS2 ids and keys, the partners' that go with them, and what has passed between the two."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from django.db import models
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.functional import cached_property

from portal.exchange.models import InboundFile, OutboundDocument, Transport

if TYPE_CHECKING:
    from portal.as2.protocol.certificates import Certificate

_Saved = TypeVar("_Saved", bound="SavedCertificate")


class Station(models.Model):
    """One AS2 id of ours. Any number of partnerships may use it."""

    as2_id = models.CharField(max_length=128, unique=True)
    # The latest message to it from an id that no partnership has.
    stranger_id = models.CharField(max_length=128, blank=True)
    stranger_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.as2_id

    def transports(self) -> QuerySet[Transport]:
        return Transport.objects.filter(kind=Transport.Kind.AS2, as2_own_id=self.as2_id)


class Pair(models.Model):
    """A station and a partner's AS2 id, with what the two have agreed. Its transports are those with both ids."""

    class Digest(models.TextChoices):
        SHA256 = "sha256", "SHA-256"
        SHA384 = "sha384", "SHA-384"
        SHA512 = "sha512", "SHA-512"
        SHA1 = "sha1", "SHA-1 (weak)"

    class Cipher(models.TextChoices):
        AES256 = "aes256_cbc", "AES-256"
        AES192 = "aes192_cbc", "AES-192"
        AES128 = "aes128_cbc", "AES-128"
        TRIPLE_DES = "tripledes_3key", "3DES (weak)"

    class Mdn(models.TextChoices):
        SYNCHRONOUS = "sync", "Synchronous"
        ASYNCHRONOUS = "async", "Asynchronous"

    station = models.ForeignKey(Station, models.PROTECT, related_name="pairs")
    partner_id = models.CharField(max_length=128)
    url = models.CharField(max_length=1000)

    sign = models.BooleanField(default=True)
    encrypt = models.BooleanField(default=True)
    compress = models.BooleanField(default=False)
    digest = models.CharField(max_length=10, choices=Digest, default=Digest.SHA256)
    cipher = models.CharField(max_length=20, choices=Cipher, default=Cipher.AES256)
    mdn = models.CharField(max_length=5, choices=Mdn, default=Mdn.SYNCHRONOUS)

    require_signature = models.BooleanField(default=True)
    require_encryption = models.BooleanField(default=True)
    accept_sha1 = models.BooleanField(default=False)
    accept_3des = models.BooleanField(default=False)
    # Where else than `url` an asynchronous MDN may be sent, one address to a line.
    mdn_urls = models.TextField(blank=True)

    # The latest trouble with something that came in under these ids, whoever really sent it.
    problem = models.TextField(blank=True)
    problem_at = models.DateTimeField(null=True)
    # One worker at a time sends its asynchronous MDNs.
    claimed_until = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "partner_id"], name="one_as2_pair")]

    def __str__(self) -> str:
        return f"{self.station} and {self.partner_id}"

    @classmethod
    def of(cls, transport: Transport) -> "Pair":
        pairs = cls.objects.select_related("station")
        return pairs.get(station__as2_id=transport.as2_own_id, partner_id=transport.as2_partner_id)

    def transports(self) -> QuerySet[Transport]:
        return self.station.transports().filter(as2_partner_id=self.partner_id)

    def buyers(self) -> frozenset[int]:
        """The only ones that its messages can speak for."""
        return frozenset(self.transports().values_list("partnership__buyer_id", flat=True))

    def lists(self, url: str) -> bool:
        return url in (self.url, *self.mdn_urls.split())

    @property
    def allows_sha1(self) -> bool:
        return self.accept_sha1 or self.digest == self.Digest.SHA1

    @property
    def allows_3des(self) -> bool:
        return self.accept_3des or self.cipher == self.Cipher.TRIPLE_DES

    def note_problem(self, words: str) -> None:
        Pair.objects.filter(pk=self.pk).update(problem=words, problem_at=timezone.now())


class SavedCertificate(models.Model):
    der = models.BinaryField()
    starts_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # An admin switched to it.
    chosen = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @cached_property
    def certificate(self) -> "Certificate":
        from portal.as2.protocol.certificates import Certificate

        return Certificate(bytes(self.der))

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()

    @property
    def is_valid(self) -> bool:
        return self.starts_at <= timezone.now() < self.expires_at


def in_use(certificates: Iterable[_Saved]) -> _Saved | None:
    """What we sign with, or encrypt to. A new certificate waits until an admin switches, or the old one expires."""
    valid = (each for each in certificates if each.is_valid)
    return min(valid, key=lambda each: (not each.chosen, each.pk), default=None)


class StationKey(SavedCertificate):
    station = models.ForeignKey(Station, models.CASCADE, related_name="certificates")
    # Encrypted like a transport's secrets.
    sealed_key = models.TextField()

    def __str__(self) -> str:
        return f"Key of {self.station}"


class PartnerCertificate(SavedCertificate):
    pair = models.ForeignKey(Pair, models.CASCADE, related_name="certificates")

    def __str__(self) -> str:
        return f"Certificate of {self.pair.partner_id}"


class ReceivedMessage(models.Model):
    """By this a repeat is known. `digest` is of its content, and `signature` a hash of its signature, if any."""

    pair = models.ForeignKey(Pair, models.PROTECT, related_name="received")
    message_id = models.TextField()
    digest = models.CharField(max_length=64, db_index=True)
    signature = models.CharField(max_length=64, blank=True)
    file = models.ForeignKey(InboundFile, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.message_id


class OwedMdn(models.Model):
    """An asynchronous MDN, from the commit of its message until the partner has taken it."""

    pair = models.ForeignKey(Pair, models.PROTECT, related_name="owed")
    url = models.CharField(max_length=1000)
    headers = models.JSONField()
    body = models.BinaryField()
    # False for a refusal or a repeat, which anyone can bring about.
    for_new_message = models.BooleanField()
    created_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    next_attempt_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"MDN for {self.url}"


class SentMessage(models.Model):
    """One for all the tries of a document. An admin's resend is meant to be taken again, so it gets another."""

    document = models.ForeignKey(OutboundDocument, models.PROTECT, related_name="+", db_index=False)
    resends = models.PositiveIntegerField()
    pair = models.ForeignKey(Pair, models.PROTECT, related_name="sent")
    # Without its angle brackets.
    message_id = models.CharField(max_length=300, unique=True)
    # A hash of the certificates and settings that it was packed under. It is packed anew only if they change.
    wrapping = models.CharField(max_length=64)
    headers = models.JSONField()
    # Emptied once it is confirmed.
    body = models.BinaryField()
    # What the MIC is of.
    hashed = models.BinaryField()
    is_signed = models.BooleanField()
    # Set while an asynchronous MDN is awaited.
    mdn_due_at = models.DateTimeField(null=True)

    # What the latest answer came to, in words for anyone who may see the document, and what the partner wrote in it.
    outcome = models.TextField(blank=True)
    partner_words = models.TextField(blank=True)
    confirmed_at = models.DateTimeField(null=True)
    # The latest MDN that the partner signed, as a MIME message, and the certificate that it fits.
    mdn = models.BinaryField(default=b"")
    mdn_certificate = models.BinaryField(default=b"")
    mdn_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["document", "resends"], name="one_as2_message")]

    def __str__(self) -> str:
        return self.message_id
