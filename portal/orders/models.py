"""What buyers asked for. Nothing here is overwritten: a change adds a revision."""

from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from portal.core import stored_json
from portal.core.fields import DecimalField, ExactDecimal, OptionalDecimalField
from portal.core.prepared import Prepared
from portal.core.subjects import ORDER, subject_of
from portal.exchange.document_types import Origin
from portal.exchange.models import InboundDocument
from portal.orders import lifecycle
from portal.orders.asked import SAME, Asked
from portal.orders.lifecycle import Status
from portal.orders.values import NO_DETAILS, Details, OrderHeader, OrderLine
from portal.partners.actors import Actor
from portal.partners.models import Partnership


class OrderQuerySet(models.QuerySet["Order"]):
    def visible_to(self, actor: Actor) -> "OrderQuerySet":
        return self.filter(actor.sees()).select_related("partnership__buyer", "partnership__supplier")


class Order(models.Model):
    """The order's identity and present standing. Its content is in its revisions and lines."""

    partnership = models.ForeignKey(Partnership, models.PROTECT, related_name="orders")
    is_test = models.BooleanField()
    number = models.CharField(max_length=22, db_index=True)
    release = models.CharField(max_length=30, blank=True)
    # How many earlier orders of the partnership had this number and release.
    reuse = models.PositiveIntegerField(default=0, db_default=0)
    fingerprint = models.CharField(max_length=64)
    envelope = models.JSONField()
    received_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=20, choices=Status, default=Status.AWAITING_RESPONSE)
    revision = models.PositiveIntegerField(default=1)
    # The deadline for whatever the supplier has to answer now; null when that is nothing.
    respond_by = models.DateTimeField(null=True)
    first_due_at = models.DateTimeField()
    first_answered_at = models.DateTimeField(null=True)
    change_refused = models.BooleanField(default=False)
    # A void order has the status "cancelled", but no document says so: an admin withdrew it, or moved it.
    voided_at = models.DateTimeField(null=True)
    moved_to = models.ForeignKey(Partnership, models.PROTECT, null=True, related_name="+", db_index=False)
    # Some of the promise in force is on hold, so the supplier has yet to finish it.
    has_holds = models.BooleanField(default=False, db_default=False)
    # Figures of the revision and the answer in force, for lists.
    ship_to = models.CharField(max_length=80, blank=True)
    wanted_on = models.DateField(null=True)
    wanted_to_ship = models.BooleanField(default=False, db_default=False)
    # For the search: its ship-tos, and the supplier's own order number and substitutes.
    place_words = models.TextField(blank=True, default="", db_default="")
    answer_words = models.TextField(blank=True, default="", db_default="")
    currency = models.CharField(max_length=3, blank=True)
    line_count = models.PositiveIntegerField()
    total: DecimalField = ExactDecimal()
    # False where `total` must not be shown as the order's value; the note says why, or what to know of it.
    has_total = models.BooleanField(default=True, db_default=True)
    total_note = models.TextField(blank=True, default="", db_default="")
    confirmed_total: OptionalDecimalField = ExactDecimal(null=True)

    objects = OrderQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["partnership", "number", "release", "is_test", "reuse"], name="one_order_per_use"
            )
        ]
        indexes = [
            models.Index(fields=["partnership", "status", "respond_by"], name="orders_by_deadline"),
            models.Index(fields=["partnership", "-received_at"], name="orders_by_arrival"),
            models.Index(fields=["received_at", "id"], name="orders_in_sequence"),
            models.Index(fields=["status", "received_at", "id"], name="orders_by_status"),
            models.Index(fields=["respond_by", "id"], condition=models.Q(respond_by__isnull=False), name="orders_owed"),
            models.Index(fields=["received_at", "id"], condition=models.Q(is_test=True), name="test_orders"),
            models.Index(fields=["moved_to"], condition=models.Q(moved_to__isnull=False), name="moved_orders"),
        ]

    def __str__(self) -> str:
        return f"PO {self.number}" + (f", release {self.release}" if self.release else "")

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def thread(self) -> str:
        """The subject of its audit events, and the thread of its documents."""
        return subject_of(ORDER, self.pk)

    @property
    def origin(self) -> Origin:
        return stored_json.load(Origin, self.envelope)

    @property
    def standing(self) -> lifecycle.Standing:
        choreography = self.partnership.profile.choreography
        answered = self.first_answered_at is not None
        return lifecycle.Standing(
            self.status, choreography, answered=answered, change_refused=self.change_refused, has_holds=self.has_holds
        )

    @property
    def is_overdue(self) -> bool:
        return self.respond_by is not None and self.respond_by < timezone.now()

    @cached_property
    def header(self) -> OrderHeader:
        """Of the revision in force."""
        return self.header_at(self.revision)

    def header_at(self, revision: int) -> OrderHeader:
        return stored_json.load(OrderHeader, _headers(order_id=self.pk, number=revision)[0])

    @cached_property
    def asked(self) -> Asked:
        """Where the buyer's system differs from the revision in force."""
        return self.asked_at(self.revision)

    def asked_at(self, revision: int) -> Asked:
        stored = self.revisions.values_list("asked", flat=True).get(number=revision) if revision > 1 else None
        return stored_json.load(Asked, stored) if stored else SAME

    def lines_at(self, revision: int | None = None) -> models.QuerySet["Line"]:
        """Cancelled lines too. Without a number, those of the revision in force."""
        return self.lines.filter(_in_force_at(revision or self.revision)).order_by("key")

    def open_lines(self) -> list[OrderLine]:
        return [line.value for line in _open_lines(order_id=self.pk, revision=self.revision)]

    def open_line(self, key: int) -> OrderLine | None:
        row = _open_lines.first(order_id=self.pk, revision=self.revision, key=key)
        return row.value if row else None


class Revision(models.Model):
    order = models.ForeignKey(Order, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    header = models.JSONField()
    # An `Asked`; null where the buyer's system has this very revision.
    asked = models.JSONField(null=True)
    source = models.ForeignKey(InboundDocument, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "number"], name="one_revision")]

    def __str__(self) -> str:
        return f"Revision {self.number}"


class Line(models.Model):
    """One state of a line, in force from revision `since` up to, but not in, revision `until`."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="lines", db_index=False)
    key = models.PositiveIntegerField()
    since = models.PositiveIntegerField(default=1)
    until = models.PositiveIntegerField(null=True)
    line_id = models.CharField(max_length=20, blank=True)
    quantity: DecimalField = ExactDecimal()
    unit = models.CharField(max_length=3)
    price: OptionalDecimalField = ExactDecimal(null=True)
    basis = models.TextField(blank=True)
    item = models.CharField(max_length=80, blank=True, db_index=True)
    ids = models.JSONField()
    description = models.TextField(blank=True)
    cancelled = models.BooleanField(default=False)
    details = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "key", "since"], name="one_line_state")]

    def __str__(self) -> str:
        return f"Line {self.line_id or self.key}"

    @classmethod
    def of(cls, line: OrderLine, order: Order, since: int = 1) -> "Line":
        details: Any = None if line.details is NO_DETAILS else stored_json.dump(line.details)
        return cls(
            order_id=order.pk,
            key=line.key,
            since=since,
            line_id=line.line_id,
            quantity=line.quantity,
            unit=line.unit,
            price=line.price,
            basis=line.basis,
            item=line.item[:80],
            ids=line.ids,
            description=line.description,
            cancelled=line.cancelled,
            details=details or None,
        )

    @property
    def value(self) -> OrderLine:
        return OrderLine(
            key=self.key,
            line_id=self.line_id,
            quantity=self.quantity,
            unit=self.unit,
            price=self.price,
            basis=self.basis,
            ids=tuple((kind, value) for kind, value in self.ids),
            description=self.description,
            cancelled=self.cancelled,
            details=stored_json.load(Details, self.details) if self.details else NO_DETAILS,
        )


@Prepared
def order_by_id(*, pk: Any) -> QuerySet[Order]:
    """With its partnership's two sides."""
    return Order.objects.select_related("partnership__buyer", "partnership__supplier").filter(pk=pk)


@Prepared
def _headers(*, order_id: Any, number: Any) -> QuerySet[Revision, Any]:
    return Revision.objects.filter(order_id=order_id, number=number).values_list("header", flat=True)


@Prepared
def _open_lines(*, order_id: Any, revision: Any, **only: Any) -> QuerySet[Line]:
    return Line.objects.filter(_in_force_at(revision), order_id=order_id, cancelled=False, **only).order_by("key")


def _in_force_at(revision: Any) -> models.Q:
    return models.Q(models.Q(until=None) | models.Q(until__gt=revision), since__lte=revision)
