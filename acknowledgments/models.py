"""What suppliers promised, and the drafts that lead there."""

import uuid
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone

from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer
from portal.core import stored_json
from portal.core.fields import DecimalField, ExactDecimal, OptionalDecimalField
from portal.exchange.models import OutboundDocument
from portal.orders.lifecycle import Status
from portal.orders.models import Line, Order
from portal.partners.models import Organisation, Partnership, User


class Acknowledgment(models.Model):
    """A submitted answer to one revision. It never changes; a later one takes its place."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="acknowledgments")
    sequence = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    is_current = models.BooleanField(default=True)
    outcome = models.CharField(max_length=20, choices=Status)
    # The answer without its lines.
    header = models.JSONField()
    confirmed_total: DecimalField = ExactDecimal()
    # The 855 or 865 that carried it; null where the partnership sends none for a change.
    document = models.ForeignKey(OutboundDocument, models.PROTECT, null=True, related_name="acknowledgments")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    author = models.CharField(max_length=255)
    submitted_at = models.DateTimeField(default=timezone.now)
    # When the sweep should next try to make the PDF; null once it is made.
    pdf_due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["order", "sequence"], name="one_acknowledgment"),
            models.UniqueConstraint(fields=["order"], condition=models.Q(is_current=True), name="one_current_answer"),
        ]

    def __str__(self) -> str:
        return f"Answer {self.sequence}"

    def answer(self, keys: Iterable[int] | None = None) -> Answer:
        """With `keys`, only those lines."""
        promises = self.promises.all() if keys is None else self.promises.filter(key__in=keys)
        return replace(stored_json.load(Answer, self.header), lines=line_answers(promises))


class Promise(models.Model):
    """One action on one line. The line's own values stand on each of its rows."""

    acknowledgment = models.ForeignKey(Acknowledgment, models.PROTECT, related_name="promises", db_index=False)
    line = models.ForeignKey(Line, models.PROTECT, related_name="promises")
    key = models.PositiveIntegerField()
    position = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=12, choices=ActionStatus)
    quantity: DecimalField = ExactDecimal()
    ship_date = models.DateField(null=True)
    delivery_date = models.DateField(null=True)
    days_late = models.PositiveIntegerField(default=0)
    substitute = models.JSONField(null=True)
    reason = models.CharField(max_length=40, blank=True)
    note = models.TextField(blank=True)
    note_title = models.TextField(blank=True)
    # Pairs of a store and its quantity, as text.
    stores = models.JSONField(null=True)
    # Null unless it differs from the order's.
    price: OptionalDecimalField = ExactDecimal(null=True)
    list_price: OptionalDecimalField = ExactDecimal(null=True)
    multiplier: OptionalDecimalField = ExactDecimal(null=True)
    is_exception = models.BooleanField()
    agreed = models.BooleanField(default=False)
    # The facets that are agreed while others are not, with blanks between them.
    agreed_in = models.CharField(max_length=20, blank=True, default="", db_default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["acknowledgment", "key", "position"], name="one_promise")]
        indexes = [
            models.Index(
                fields=["acknowledgment"],
                condition=models.Q(status__in=("backordered", "onHold")),
                name="unfinished_promises",
            )
        ]

    def __str__(self) -> str:
        return f"{self.quantity} {self.status}"

    @property
    def action(self) -> Action:
        substitute = tuple((kind, value) for kind, value in self.substitute or ())
        dates = self.ship_date, self.delivery_date
        stores = tuple((store, Decimal(share)) for store, share in self.stores or ())
        return Action(self.status, self.quantity, *dates, substitute, self.reason, self.note, self.note_title, stores)


def line_answers(promises: models.QuerySet[Promise]) -> dict[int, LineAnswer]:
    """Of promises that belong to one acknowledgment."""
    by_key = defaultdict(list)
    for promise in promises.order_by("key", "position"):
        by_key[promise.key].append(promise)
    return {key: _line_answer(rows) for key, rows in by_key.items()}


def _line_answer(rows: list[Promise]) -> LineAnswer:
    first = rows[0]
    return LineAnswer(
        actions=tuple(row.action for row in rows),
        price=first.price,
        list_price=first.list_price,
        multiplier=first.multiplier,
        agreed=first.agreed,
        agreed_in=frozenset(first.agreed_in.split()),
    )


def current_acknowledgment(order: Order) -> Acknowledgment | None:
    return order.acknowledgments.filter(is_current=True).first() if order.first_answered_at else None


def current_promises(order: Order, keys: Iterable[int] | None = None) -> dict[int, LineAnswer]:
    if not order.first_answered_at:
        return {}
    promises = Promise.objects.filter(acknowledgment__order=order, acknowledgment__is_current=True)
    return line_answers(promises if keys is None else promises.filter(key__in=keys))


class Confirmation(models.Model):
    """An acknowledgment's PDF, made once."""

    acknowledgment = models.OneToOneField(Acknowledgment, models.PROTECT, primary_key=True, related_name="confirmation")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Confirmation {self.pk}"


class Draft(models.Model):
    """An answer being written, shared by the supplier's reps.

    `subject` is empty for the order itself. `version` rises with every save, and each part
    records the version that wrote it, which is how a save notices that it would undo another.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    order = models.ForeignKey(Order, models.CASCADE, related_name="drafts")
    subject = models.CharField(max_length=40, blank=True)
    revision = models.PositiveIntegerField()
    version = models.PositiveIntegerField(default=0)
    closed_at = models.DateTimeField(null=True)
    was_sent = models.BooleanField(default=False)
    notice = models.TextField(blank=True)

    supplier_order_number = models.TextField(blank=True)
    note = models.TextField(blank=True)
    fields = models.JSONField(default=dict, db_default={})
    header_version = models.PositiveIntegerField(default=0)
    header_user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    # From "set all dates": also given to lines that are accepted afterwards.
    ship_date = models.DateField(null=True)
    delivery_date = models.DateField(null=True)

    # Running totals, so that saving a line costs the same in an order of any size.
    answered_count = models.PositiveIntegerField(default=0)
    confirmed_value: DecimalField = ExactDecimal(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["order", "subject"], condition=models.Q(closed_at=None), name="one_open_draft"
            )
        ]

    def __str__(self) -> str:
        return f"Draft for {self.order}"

    def get_absolute_url(self) -> str:
        return reverse("draft", args=[self.pk])


class DraftLine(models.Model):
    """What a rep typed for one line, kept as text even where it is not yet a valid answer."""

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="lines", db_index=False)
    key = models.PositiveIntegerField()
    entry = models.JSONField()
    version = models.PositiveIntegerField()
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    is_started = models.BooleanField()
    is_answered = models.BooleanField()
    is_exception = models.BooleanField()
    confirmed_value: DecimalField = ExactDecimal()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["draft", "key"], name="one_draft_line")]

    def __str__(self) -> str:
        return f"Line {self.key} of a draft"


class ShipFrom(models.Model):
    """A supplier's default ship-from address and contact, as a party of the JSON acknowledgment."""

    supplier = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="+")
    party = models.JSONField()

    def __str__(self) -> str:
        return f"Ship-from defaults of {self.supplier}"


class PartnershipShipFrom(models.Model):
    """The ship-from defaults for one buyer, which take the place of the supplier's own."""

    partnership = models.OneToOneField(Partnership, models.CASCADE, primary_key=True, related_name="+")
    party = models.JSONField()

    def __str__(self) -> str:
        return f"Ship-from defaults of {self.partnership}"


class SupplierSettings(models.Model):
    """A supplier without a row has the defaults."""

    supplier = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="+")
    # For its PDFs: lines of text, and a PNG that Ackline encoded.
    address = models.TextField(blank=True)
    logo = models.BinaryField(default=b"")
    confirms_agreements = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Settings of {self.supplier}"
