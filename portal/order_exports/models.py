"""Where each order stands in the feed of changes, and how far each organisation has exported it."""

from django.db import models
from django.utils import timezone

from portal.orders.models import Order
from portal.partners.models import Organisation


class FeedPlace(models.Model):
    """`position` is null from the order's latest change until the feed is next read."""

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="feed_place")
    position = models.BigIntegerField(null=True, db_index=True)

    def __str__(self) -> str:
        return f"Order {self.pk} at {self.position}"


class FeedEnd(models.Model):
    """The one row that holds the highest position given out. Its lock makes numberings take turns."""

    position = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.position)


class Export(models.Model):
    """The orders that had changed since the organisation's export before. `position` is how far the feed was read."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    author = models.CharField(max_length=255)
    made_at = models.DateTimeField(default=timezone.now)
    position = models.BigIntegerField()
    order_ids = models.JSONField()

    def __str__(self) -> str:
        return f"Export {self.pk}"
