"""Figures worked out from production orders, stored so that a report never reads the orders themselves.

All of it can be made again with the `rebuild_reports` command.
"""

from decimal import Decimal

from django.db import models

from acknowledgments.models import Promise
from portal.core.fields import DecimalField, ExactDecimal
from portal.orders.models import Order
from portal.partners.models import Partnership


class Performance(models.Model):
    """How a supplier did, as amounts that can be added up over any orders."""

    orders = models.IntegerField(default=0)
    on_time = models.IntegerField(default=0)
    late = models.IntegerField(default=0)
    answered = models.IntegerField(default=0)
    answer_seconds = models.BigIntegerField(default=0)
    lines = models.BigIntegerField(default=0)
    units_ordered: DecimalField = ExactDecimal(default=0)
    units_short: DecimalField = ExactDecimal(default=0)
    price_changes = models.BigIntegerField(default=0)
    date_slips = models.BigIntegerField(default=0)

    class Meta:
        abstract = True


class Exposure(models.Model):
    """What is open now, as amounts that can be added up over orders in one currency."""

    waiting = models.IntegerField(default=0)
    overdue = models.IntegerField(default=0)
    to_decide = models.IntegerField(default=0)
    backorders = models.IntegerField(default=0)
    unanswered_risk: DecimalField = ExactDecimal(default=0)
    exception_risk: DecimalField = ExactDecimal(default=0)

    class Meta:
        abstract = True


PERFORMANCE = tuple(field.name for field in Performance._meta.fields)
EXPOSURE = tuple(field.name for field in Exposure._meta.fields)


class OrderFigures(Performance, Exposure):
    """One order's share of the totals."""

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="figures")
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+", db_index=False)
    # The day it arrived, in the partnership's time zone.
    day = models.DateField()
    currency = models.CharField(max_length=3, blank=True)
    is_at_risk = models.BooleanField(default=False)
    # The answer in force: its id, how many of its lines await a decision, and the first of those in words.
    answer_id = models.BigIntegerField(null=True)
    exception_count = models.IntegerField(default=0)
    exceptions = models.JSONField(default=list)
    # When these figures go out of date with no event: at the order's next deadline.
    expires_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["partnership", "day"], name="figures_by_day"),
            models.Index(fields=["expires_at"], condition=models.Q(expires_at__isnull=False), name="figures_expiring"),
            models.Index(fields=["order"], condition=models.Q(is_at_risk=True), name="figures_at_risk"),
            # The orders to blame for a score may be a few among many.
            *(
                models.Index(fields=["day"], condition=models.Q(**{f"{name}__gt": 0}), name=f"figures_{name}")
                for name in ("late", "units_short", "price_changes", "date_slips")
            ),
        ]

    def __str__(self) -> str:
        return f"Figures of order {self.pk}"

    @property
    def risk(self) -> Decimal:
        return self.unanswered_risk + self.exception_risk

    @property
    def more_exceptions(self) -> int:
        return self.exception_count - len(self.exceptions)


class WeekTotals(Performance):
    """Of the orders that arrived in the week that starts on the Monday `week`."""

    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+", db_index=False)
    week = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["partnership", "week"], name="one_week_of_totals")]

    def __str__(self) -> str:
        return f"Week of {self.week}"


class OpenTotals(Exposure):
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+", db_index=False)
    currency = models.CharField(max_length=3, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["partnership", "currency"], name="one_open_total")]

    def __str__(self) -> str:
        return f"Open totals of partnership {self.partnership_id}"


class Backorder(models.Model):
    """A backordered part of the answer in force on an open order."""

    promise = models.OneToOneField(Promise, models.CASCADE, primary_key=True, related_name="+")
    order = models.ForeignKey(Order, models.CASCADE, related_name="+")
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+", db_index=False)
    # The delivery date, or else the ship date.
    promised = models.DateField(null=True)
    value: DecimalField = ExactDecimal()

    class Meta:
        indexes = [
            models.Index(fields=["promised", "promise"], name="backorders_by_date"),
            models.Index(fields=["partnership", "promised"], name="backorders_by_partnership"),
        ]

    def __str__(self) -> str:
        return f"Backorder {self.pk}"


class ChangedOrders(models.Model):
    """Orders whose figures are out of date. One row for a whole batch, so that ingest hardly pays."""

    order_ids = models.JSONField()

    def __str__(self) -> str:
        return f"Changed orders {self.pk}"
