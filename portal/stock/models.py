"""Each supplier's items, what has been promised of them, and what the list made of each order.

Rows name an item by its `key`, not by its id, because a load replaces every item.
"""

import hashlib
from datetime import timedelta
from decimal import ROUND_DOWN, Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.core import formats
from portal.core.fields import DecimalField, ExactDecimal, OptionalDecimalField
from portal.orders.models import Order
from portal.partners.models import Organisation, User
from portal.stock import units

NUMBER_LENGTH = 48
_SHOWN_PLACES = Decimal("0.0001")


def key_of(number: str) -> str:
    """Item numbers are the same whatever their capitals."""
    return " ".join(number.split()).casefold()


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def barcode_key(barcode: str) -> str:
    """A GTIN is the same number at any length."""
    return barcode.replace("-", "").replace(" ", "").lstrip("0").upper()


class ItemList(models.Model):
    """Its row is the lock on all of the supplier's stock."""

    supplier = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="item_list")
    # How many times it has been loaded, which is how the timeline names a list.
    number = models.PositiveIntegerField(default=0)
    # Rises with every load and edit.
    edition = models.PositiveIntegerField(default=0)
    file_name = models.CharField(max_length=255, blank=True)
    loaded_at = models.DateTimeField(default=timezone.now)
    loaded_by = models.CharField(max_length=255, blank=True)
    item_count = models.PositiveIntegerField(default=0)
    has_prices = models.BooleanField(default=False)

    price_tolerance: DecimalField = ExactDecimal(default=0)
    stale_after_days = models.PositiveIntegerField(null=True, default=7)
    value_limit: OptionalDecimalField = ExactDecimal(null=True)
    currency = models.CharField(max_length=3, blank=True)

    def __str__(self) -> str:
        return f"Item list {self.number}"

    @property
    def is_stale(self) -> bool:
        days = self.stale_after_days
        return days is not None and timezone.now() - self.loaded_at > timedelta(days=days)


def list_of(supplier: Organisation) -> ItemList | None:
    """Asks the database once for each instance of the supplier."""
    return getattr(supplier, "item_list", None)


class Item(models.Model):
    """`available` and `price` are by `unit`. `promised` is in pieces, so that part of a case stays exact."""

    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="items", db_index=False)
    key = models.TextField()
    number = models.CharField(max_length=NUMBER_LENGTH)
    barcode = models.CharField(max_length=14, blank=True)
    barcode_key = models.CharField(max_length=14, blank=True)
    description = models.TextField(blank=True)
    unit = models.CharField(max_length=3, default=units.EACH)
    pack: OptionalDecimalField = ExactDecimal(null=True)
    available: OptionalDecimalField = ExactDecimal(null=True)
    counted_at = models.DateTimeField()
    promised: DecimalField = ExactDecimal(default=0)
    restock_date = models.DateField(null=True)
    lead_days = models.PositiveIntegerField(null=True)
    price: OptionalDecimalField = ExactDecimal(null=True)
    is_discontinued = models.BooleanField(default=False)
    replacement = models.CharField(max_length=NUMBER_LENGTH, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["item_list", "key"], name="one_item")]
        indexes = [models.Index(fields=["item_list", "barcode_key"], name="items_by_barcode")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("stock-item", args=[self.item_list_id, self.pk])

    @property
    def pieces_per_unit(self) -> Decimal:
        return units.pieces_per_unit(self.unit, self.pack)

    @property
    def free_pieces(self) -> Decimal:
        """Below zero where more was promised than the list had."""
        return (self.available or 0) * self.pieces_per_unit - self.promised

    @property
    def free(self) -> Decimal | None:
        """What can still be promised, by `unit`. None where the list gives no figure."""
        if self.available is None or not self.promised:
            return self.available
        return self.in_units(self.free_pieces)

    @property
    def promised_units(self) -> Decimal:
        return self.in_units(self.promised)

    def in_units(self, pieces: Decimal) -> Decimal:
        return (pieces / self.pieces_per_unit).quantize(_SHOWN_PLACES, ROUND_DOWN, formats.EXACT)


class BuyerItem(models.Model):
    """One buyer's own number and price for an item."""

    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="buyer_items", db_index=False)
    item_key = models.TextField()
    buyer = models.ForeignKey(Organisation, models.CASCADE, related_name="+", db_index=False)
    number = models.CharField(max_length=NUMBER_LENGTH, blank=True)
    key = models.TextField(blank=True)
    price: OptionalDecimalField = ExactDecimal(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["item_list", "item_key", "buyer"], name="one_buyer_item")]
        indexes = [models.Index(fields=["item_list", "key"], name="items_by_buyers_number")]

    def __str__(self) -> str:
        return self.number or self.item_key


class Match(models.Model):
    """A rep's word on which item a buyer means. It outlasts a load.

    `ids` is a digest of all of the line's ids, and `main_id` of the one that the line is known by.
    """

    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="matches", db_index=False)
    buyer = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    ids = models.CharField(max_length=64)
    main_id = models.CharField(max_length=64)
    words = models.TextField()
    item_key = models.TextField()
    made_by = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["item_list", "main_id", "ids", "buyer"], name="one_match")]

    def __str__(self) -> str:
        return self.words


class StandingNote(models.Model):
    """Words that a buyer puts on every order, which a rep has read and need not read again."""

    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="standing_notes", db_index=False)
    buyer = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64)
    text = models.TextField()
    made_by = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["item_list", "buyer", "digest"], name="one_standing_note")]

    def __str__(self) -> str:
        return self.text


class Reservation(models.Model):
    """What one order holds of an item's present figure, in pieces. A new figure deletes it."""

    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="reservations", db_index=False)
    item_key = models.TextField()
    order = models.ForeignKey(Order, models.CASCADE, related_name="reservations", db_index=False)
    # Promised before the item was counted, so the figure allows for it already.
    before: DecimalField = ExactDecimal()
    taken: DecimalField = ExactDecimal()
    # How much of what the latest answer added was not there.
    short: DecimalField = ExactDecimal()
    # It holds more than `taken`, or may: on a line whose unit cannot be converted, or that could be several items.
    is_uncounted = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "item_key"], name="one_reservation")]
        indexes = [
            models.Index(fields=["item_list", "item_key"], name="reservations_by_item"),
            models.Index(fields=["item_list"], condition=models.Q(is_uncounted=True), name="reservations_uncounted"),
        ]

    def __str__(self) -> str:
        return f"{self.taken} of {self.item_key}"


class Cause(models.TextChoices):
    """Why an order is left for a person, the most pressing first."""

    MARKED = "marked", "Not a plain new order"
    NEWS = "news", "More from the buyer"
    NOTE = "note", "A note to read"
    UNKNOWN = "unknown", "Unknown item"
    AMBIGUOUS = "ambiguous", "Unclear which item"
    UNIT = "unit", "Another unit"
    PRICE = "price", "Price to check"
    STALE = "stale", "The list is out of date"
    NO_FIGURE = "noFigure", "No stock figure"
    DATE = "date", "A date to check"
    VALUE = "value", "Above the value limit"
    SUBSTITUTE = "substitute", "A substitute to offer"
    COMPLETE = "complete", "Must ship complete"
    REJECTION = "rejection", "Nothing can be supplied"
    REFUSED = "refused", "The buyer's rules need more"
    STARTED = "started", "Someone has started on it"
    FAILED = "failed", "Ackline failed on it"
    EXCEPTIONS = "exceptions", "Not all as ordered"
    READY = "ready", "Drafted, ready to send"


class Verdict(models.Model):
    """What the list made of an order. While `due` is set, the row is the order's place in the queue."""

    class Due(models.TextChoices):
        DRAFT = "draft"
        ANSWER = "answer"

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="verdict")
    item_list = models.ForeignKey(ItemList, models.CASCADE, related_name="verdicts", db_index=False)
    due = models.CharField(max_length=10, choices=Due, blank=True)
    # The file that brought the order or its change. The rest of that file may still alter or cancel it.
    file_id = models.BigIntegerField(null=True)
    sent_at = models.DateTimeField(null=True)
    cause = models.CharField(max_length=12, choices=Cause, blank=True)
    reasons = models.JSONField(default=list)
    # The draft as the list left it, so that any later save shows.
    draft_id = models.UUIDField(null=True)
    draft_version = models.PositiveIntegerField(default=0)
    draft_revision = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["item_list", "order"], condition=~models.Q(due=""), name="verdicts_due"),
            models.Index(fields=["item_list", "sent_at"], name="verdicts_by_sending"),
        ]

    def __str__(self) -> str:
        return f"Verdict on order {self.pk}"


class Upload(models.Model):
    """A file that is being previewed. `told` holds the rep's answers on how it writes numbers and dates."""

    supplier = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    content = models.BinaryField()
    told = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stock-preview", args=[self.supplier_id, self.pk])
