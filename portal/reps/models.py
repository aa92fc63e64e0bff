"""Uploaded answer sheets, kept while their questions are answered and their result is read."""

import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.orders.models import Order
from portal.partners.models import User


class SheetUpload(models.Model):
    """Only the person who uploaded it sees it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    # What the rep has said of it: the order that it is for, and how it writes numbers and dates.
    order = models.ForeignKey(Order, models.CASCADE, null=True, related_name="+")
    told = models.JSONField(default=dict)
    # Null until its answers are in drafts.
    outcome = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sheet", args=[self.pk])
