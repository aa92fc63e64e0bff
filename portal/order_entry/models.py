"""Orders that a buyer has entered, and has yet to review and send."""

from django.db import models
from django.utils import timezone

from portal.exchange.models import InboundFile
from portal.partners.models import Partnership, User


class Entry(models.Model):
    """`content` and `cover` are the file as it will go to the inbox. `typed` is the form, to go back to."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    cover = models.JSONField(null=True)
    typed = models.JSONField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    sent_as = models.ForeignKey(InboundFile, models.CASCADE, null=True, related_name="+")

    def __str__(self) -> str:
        return self.name
