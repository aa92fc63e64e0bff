"""Who trades with whom, who works for whom, and what they did."""

from functools import cached_property
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from portal.core.errors import Refusal
from portal.core.subjects import subject_of
from portal.partners.profiles import DEFAULT, Profile, build_profile, shipped_profiles

# Takes an organisation's id.
PORTAL_ID = "PORTAL-{}"


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.strip().lower(), **fields)
        user.set_password(password)
        user.save()
        return user


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=150)
    is_active = models.BooleanField(default=True)
    is_admin = models.BooleanField(default=False)
    time_zone = models.CharField(max_length=64, blank=True)
    # Raising it ends every session for good: reactivating the person revives none.
    session_epoch = models.PositiveIntegerField(default=0, db_default=0)
    # What an admin switched off, a lead cannot switch on.
    deactivated_by_admin = models.BooleanField(default=False, db_default=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.name or self.email

    @property
    def subject(self) -> str:
        return subject_of("user", self.pk)

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        # Django calls this for the current key and for each fallback key.
        value = f"{self.password}:{self.session_epoch}"
        return salted_hmac("ackline.session", value, secret=secret, algorithm="sha256").hexdigest()


class Organisation(models.Model):
    class Kind(models.TextChoices):
        BUYER = "buyer"
        SUPPLIER = "supplier"

    name = models.CharField(max_length=150)
    kind = models.CharField(max_length=10, choices=Kind)
    requires_two_step = models.BooleanField(default=False, db_default=False)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> str:
        return subject_of("organisation", self.pk)


class Membership(models.Model):
    """A member of a supplier is a rep; a member of a buying organisation is a buyer."""

    class Role(models.TextChoices):
        LEAD = "lead"
        MEMBER = "member"
        READ_ONLY = "readOnly", "Read-only"

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role, default=Role.MEMBER)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "organisation"], name="one_membership")]

    def __str__(self) -> str:
        return f"{self.user} at {self.organisation}"


ROLE_WORDS: dict[str, str] = {
    Membership.Role.LEAD: "lead",
    Membership.Role.MEMBER: "member",
    Membership.Role.READ_ONLY: "read-only member",
}


class Invitation(models.Model):
    """An open offer to join an organisation or, with none, to be an admin. Using or withdrawing it deletes it."""

    email = models.EmailField(db_index=True)
    organisation = models.ForeignKey(Organisation, models.CASCADE, null=True, related_name="invitations")
    role = models.CharField(max_length=10, choices=Membership.Role, blank=True)
    token_hash = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.email} to {self.offer}"

    @property
    def offer(self) -> str:
        if self.organisation is None:
            return "be an admin"
        return f"join {self.organisation} as a {ROLE_WORDS[self.role]}"

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class RateCounter(models.Model):
    """How often something has happened in the window that ends at `resets_at`."""

    key_hash = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveIntegerField()
    resets_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.count} until {self.resets_at}"


class StoredProfile(models.Model):
    """One revision of a profile that an admin made. An edit adds a row."""

    name = models.CharField(max_length=50)
    revision = models.PositiveIntegerField()
    data = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "revision"], name="one_profile_revision")]

    def __str__(self) -> str:
        return f"{self.name}/{self.revision}"

    @property
    def profile(self) -> Profile:
        return build_profile({**self.data, "name": self.name, "revision": self.revision})


def find_profile(name: str) -> Profile:
    """A shipped profile needs no database."""
    if shipped := shipped_profiles().get(name):
        return shipped
    if stored := StoredProfile.objects.filter(name=name).order_by("revision").last():
        return stored.profile
    known = sorted({*shipped_profiles(), *StoredProfile.objects.values_list("name", flat=True)})
    raise Refusal(f'There is no profile called "{name}". Choose from: {", ".join(known)}.')


class Partnership(models.Model):
    """One buyer and one supplier. `settings` overrides fields of the profile."""

    class State(models.TextChoices):
        TEST = "test"
        LIVE = "live"
        PAUSED = "paused"

    class AutoAnswer(models.TextChoices):
        OFF = "off", "Leave them alone"
        DRAFT = "draft", "Draft an answer"
        SEND_CLEAN = "send_clean", "Send if all is as ordered"
        SEND_ALL = "send_all", "Send with backorders and rejections too"

    buyer = models.ForeignKey(Organisation, models.PROTECT, related_name="as_buyer")
    supplier = models.ForeignKey(Organisation, models.PROTECT, related_name="as_supplier")
    buyer_qualifier = models.CharField(max_length=4)
    buyer_isa_id = models.CharField(max_length=35)
    supplier_qualifier = models.CharField(max_length=4)
    supplier_isa_id = models.CharField(max_length=35)
    # Left empty, a reply goes to the GS ids that its document came with.
    buyer_gs_id = models.CharField(max_length=15, blank=True)
    supplier_gs_id = models.CharField(max_length=15, blank=True)
    vendor_number = models.CharField(max_length=80, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.LIVE)
    profile_name = models.CharField(max_length=50, default=DEFAULT)
    settings = models.JSONField(default=dict, blank=True)
    time_zone = models.CharField(max_length=64, default="UTC")
    response_hours = models.PositiveIntegerField(default=24)
    # Whether those hours pass only from Monday to Friday, and then not on the holidays: ISO dates with blanks between.
    business_days = models.BooleanField(default=False, db_default=False)
    holidays = models.TextField(blank=True, default="", db_default="")
    # What the supplier's item list does with a new order. It is the supplier's choice, so no profile sets it.
    auto_answer = models.CharField(max_length=10, choices=AutoAnswer, default="draft", db_default="draft")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["buyer_isa_id", "supplier_isa_id", "buyer_qualifier", "supplier_qualifier", "vendor_number"],
                name="one_partnership_per_address",
            )
        ]

    def __str__(self) -> str:
        return f"{self.buyer} and {self.supplier}"

    @cached_property
    def profile(self) -> Profile:
        return find_profile(self.profile_name).with_settings(self.settings)

    @property
    def uses_edi(self) -> bool:
        """False while the buyer goes by the id that the portal gave it for want of one."""
        return self.buyer_isa_id != PORTAL_ID.format(self.buyer_id)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def subject(self) -> str:
        return subject_of("partnership", self.pk)


class FormerAddress(models.Model):
    """A pair of ISA ids that a partnership once had. The control numbers that it sent still count as used there."""

    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="former_addresses")
    # Written like the address of a control counter.
    address = models.CharField(max_length=90)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["address", "partnership"], name="one_former_address")]

    def __str__(self) -> str:
        return self.address


class AuditEvent(models.Model):
    """Who did what to which subject, such as "order:12". An order's events are its timeline."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=255)
    action = models.CharField(max_length=50)
    subject = models.CharField(max_length=60, db_index=True)
    summary = models.TextField()
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.summary
