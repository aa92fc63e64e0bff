"""Mail on its way: news becomes a notice for each reader, and a reader's notices become one message."""

from django.db import models
from django.utils import timezone

from portal.orders.models import Order
from portal.partners.models import Partnership, User


class Frequency(models.TextChoices):
    IMMEDIATE = "immediate", "As it happens"
    DIGEST = "digest", "One digest a day"
    NONE = "none", "No e-mail"


class Preference(models.Model):
    """A person without a row has the defaults."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="mail_preference")
    frequency = models.CharField(max_length=10, choices=Frequency, default=Frequency.IMMEDIATE)
    digest_hour = models.PositiveSmallIntegerField(default=7)

    def __str__(self) -> str:
        return self.get_frequency_display()


class News(models.Model):
    """Audit events that nobody has been told of. One row for a whole batch, so that ingest hardly pays."""

    event_ids = models.JSONField()
    # The inbound file that they came from, whose end they wait for.
    file_id = models.BigIntegerField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"News {self.pk}"


class Notice(models.Model):
    """One thing to tell one person. It is deleted as it goes into a message."""

    user = models.ForeignKey(User, models.CASCADE, related_name="mail_notices")
    topic = models.CharField(max_length=20)
    partnership = models.ForeignKey(Partnership, models.CASCADE, related_name="+", db_index=False)
    order = models.ForeignKey(Order, models.CASCADE, null=True, related_name="+", db_index=False)
    # The outgoing document that it is about, if any.
    document_id = models.BigIntegerField(null=True)
    text = models.TextField(blank=True)
    # For a reminder: the deadline that it is about.
    deadline = models.DateTimeField(null=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.topic


class Reminder(models.Model):
    """That a deadline has been announced, as coming or as missed, so that it is announced once."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="+", db_index=False)
    deadline = models.DateTimeField()
    missed = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "deadline", "missed"], name="one_reminder")]

    def __str__(self) -> str:
        return f"Reminder {self.pk}"


class PromiseReminder(models.Model):
    """The same for a day that the supplier promised on an order."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="+", db_index=False)
    day = models.DateField()
    passed = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "day", "passed"], name="one_promise_reminder")]

    def __str__(self) -> str:
        return f"Reminder of {self.day}"


class Message(models.Model):
    """Written once, so that a retry sends the same words under the same Message-ID.

    With neither `sent_at` nor `next_attempt_at`, it has been given up.
    """

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    subject = models.TextField()
    text = models.TextField()
    html = models.TextField()
    message_id = models.CharField(max_length=320)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    next_attempt_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    first_failed_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)
    # It tells an admin of stuck work, and was not made from notices.
    is_alert = models.BooleanField(default=False, db_default=False)

    def __str__(self) -> str:
        return self.subject


class DemoLetter(models.Model):
    """What the demo would have sent."""

    recipients = models.TextField()
    subject = models.TextField()
    text = models.TextField()
    sent_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.subject
