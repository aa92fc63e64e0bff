"""Changes that buyers asked for, and what became of each."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from acknowledgments.models import Acknowledgment
from changeorders.values import ChangeRequest, Doubt, Effect
from portal.core import stored_json
from portal.core.formats import first_few
from portal.core.subjects import subject_of
from portal.exchange.document_types import Origin
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.orders.models import Order
from portal.partners.models import User


class Change(models.Model):
    """What was asked never changes. Until it is answered, its effect is read again as the order moves."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        HELD = "held"
        PENDING = "pending", "Needs an answer"
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    OPEN = (Status.WAITING, Status.HELD, Status.PENDING)

    order = models.ForeignKey(Order, models.PROTECT, related_name="changes")
    # The buyer's own number, or P1, P2 and so on for changes made in the portal.
    sequence = models.CharField(max_length=8, blank=True)
    from_portal = models.BooleanField()
    is_decision = models.BooleanField(default=False)
    fingerprint = models.CharField(max_length=64, blank=True)
    asked = models.JSONField()
    source = models.ForeignKey(InboundDocument, models.PROTECT, null=True, related_name="changes")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    author = models.CharField(max_length=255)
    created_at = models.DateTimeField(default=timezone.now)

    # Empty only until the change has been read against its order.
    status = models.CharField(max_length=10, choices=Status)
    is_cancel = models.BooleanField(default=False)
    result = models.JSONField(null=True)
    # The result that it had when it was withdrawn, which is only ever shown.
    withdrawn_result = models.JSONField(null=True)
    questions = models.JSONField(default=list)
    choices = models.JSONField(default=dict)
    # What a person should know of how it was read and, once it is accepted, of what that did to the promises.
    warnings = models.JSONField(null=True)
    # Its effect was worked out by an earlier release, whose rules were different.
    needs_rereading = models.BooleanField(default=False, db_default=False)
    pending_since = models.DateTimeField(null=True)
    # The status that the order returns to if no pending change is accepted.
    resting_status = models.CharField(max_length=20, blank=True)

    # The acknowledgment in force when this change arrived, and from then on when it was answered.
    met = models.ForeignKey(Acknowledgment, models.PROTECT, null=True, related_name="+")
    # The acknowledgment that accepting this change made.
    acknowledgment = models.OneToOneField(Acknowledgment, models.PROTECT, null=True, related_name="change")
    # Lines on which the supplier refused it, by key.
    refused_keys = models.JSONField(default=list)
    has_differences = models.BooleanField(default=False)
    reply = models.ForeignKey(OutboundDocument, models.PROTECT, null=True, related_name="changes")
    reply_note = models.TextField(blank=True)
    answered_by = models.CharField(max_length=255, blank=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("change", args=[self.pk])

    @property
    def title(self) -> str:
        """As the JSON has it. People read `label`."""
        noun = "Cancellation" if self.is_cancel else "Decision" if self.is_decision else "Change"
        return f"{noun} {self.sequence}".strip()

    @property
    def label(self) -> str:
        if not self.from_portal:
            return self.title
        if self.is_cancel or self.is_decision:
            return "Cancellation" if self.is_cancel else "Buyer's decision"
        return f"Portal change {self.sequence.removeprefix('P')}"

    @property
    def name(self) -> str:
        """The label, for the middle of a sentence."""
        article = "the " if self.from_portal and (self.is_cancel or self.is_decision) else ""
        return article + self.label[0].lower() + self.label[1:]

    @property
    def is_withdrawn(self) -> bool:
        """Taken back by the buyer, which is stored as rejected."""
        return self.status == self.Status.REJECTED and not self.result

    @property
    def was_refused(self) -> bool:
        """Whole, or on some of its lines."""
        return self.status == self.Status.REJECTED or (self.status == self.Status.ACCEPTED and bool(self.refused_keys))

    @property
    def number(self) -> int | None:
        """Its place among the buyer's own changes."""
        return int(self.sequence) if self.sequence.isdecimal() else None

    @property
    def subject(self) -> str:
        """Of a draft that answers it."""
        return subject_of("change", self.pk)

    @cached_property
    def request(self) -> ChangeRequest:
        return stored_json.load(ChangeRequest, self.asked)

    @cached_property
    def effect(self) -> Effect | None:
        """None while it is held."""
        return stored_json.load(Effect, self.result) if self.result else None

    @cached_property
    def shown_effect(self) -> Effect | None:
        """What it does or, once withdrawn, what it would have done."""
        return stored_json.load(Effect, self.withdrawn_result) if self.withdrawn_result else self.effect

    @property
    def doubts(self) -> list[Doubt]:
        return [stored_json.load(Doubt, doubt) for doubt in self.questions]

    @property
    def shows_convention(self) -> bool:
        """Whether settling it would tell how this buyer writes such changes."""
        return any(option.remembered_as for doubt in self.doubts for option in doubt.options)

    @property
    def hold_reason(self) -> str:
        questions = [doubt.question for doubt in self.doubts]
        return " ".join(first_few(questions, 3))

    @property
    def origin(self) -> Origin:
        """The envelope to reply in: its own if it came as X12, otherwise the order's."""
        own = stored_json.load(Origin, self.source.origin) if self.source else Origin()
        return own if own.usage else self.order.origin
