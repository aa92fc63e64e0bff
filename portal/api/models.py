"""Tokens, and what the API remembers of requests so that a repeat has no second effect."""

from django.db import models
from django.utils import timezone

from portal.exchange.models import InboundFile
from portal.partners.actors import Actor
from portal.partners.models import Organisation


class Token(models.Model):
    """A key to one organisation's orders. Only a digest of the secret is stored."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="api_tokens")
    name = models.CharField(max_length=60)
    digest = models.CharField(max_length=64, unique=True)
    # The secret's last characters, so that a person can tell which token a system holds.
    ending = models.CharField(max_length=4)
    read_only = models.BooleanField(default=False)
    # An admin lets it settle its buyer's holds and correct that buyer's orders.
    settles = models.BooleanField(default=False, db_default=False)
    created_by = models.CharField(max_length=255)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "name"], condition=models.Q(revoked_at=None), name="one_token_per_name"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        own: frozenset[int] = frozenset({self.organisation_id})
        is_buyer = self.organisation.kind == Organisation.Kind.BUYER
        return Actor(
            f"{self.name} (API)",
            suppliers=frozenset() if is_buyer else own,
            buyers=own if is_buyer else frozenset(),
            acts_for=frozenset() if self.read_only else own,
        )


class PostedFile(models.Model):
    """Says whose a file is: it can hold several suppliers' orders, so only its sender may ask about it."""

    file = models.OneToOneField(InboundFile, models.PROTECT, primary_key=True, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"File {self.pk}"


class RememberedRequest(models.Model):
    """A POST that took effect. `key` and `fingerprint` are digests; `state` is what it left behind."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)
    state = models.TextField(blank=True)
    result = models.JSONField(default=dict)
    made_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "key"], name="one_request_per_key")]

    def __str__(self) -> str:
        return f"Request {self.pk}"
