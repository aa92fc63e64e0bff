"""What the two sides say to each other about an order. None of it goes into a document."""

from django.db import models
from django.utils import timezone

from portal.orders.models import Order
from portal.partners.models import Organisation, User


class Comment(models.Model):
    """A nudge is a comment too, so that it shows as unread to a rep who takes no e-mail."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="comments")
    # Null for the whole order. The label is the line's number and item when the comment was made.
    line_key = models.PositiveIntegerField(null=True)
    line_label = models.CharField(max_length=120, blank=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    author = models.CharField(max_length=255)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    text = models.TextField()
    is_nudge = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.text


class Unread(models.Model):
    """A comment that a person has yet to see. Opening the order deletes the row."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    order = models.ForeignKey(Order, models.CASCADE, related_name="+", db_index=False)
    comment = models.ForeignKey(Comment, models.CASCADE, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "order", "comment"], name="one_unread_mark")]

    def __str__(self) -> str:
        return f"Unread comment {self.comment_id}"
