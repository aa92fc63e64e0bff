"""Every file that came in and every document that goes out.

A `thread` ties documents to what they are about, such as "order:12", without this app knowing
what that is.
"""

import io

from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.core import stored_json
from portal.core.downloads import safe_name
from portal.core.subjects import split_subject, subject_of
from portal.exchange.readings import NO_RULING, Origin, Ruling
from portal.partners.actors import Actor
from portal.partners.models import Partnership, User
from portal.x12.definitions.sets import NAMES

RECEIPTS = ("997", "TA1")
_PIECE_BYTES = 1024 * 1024


def thread_url(thread: str) -> str:
    """A thread's kind, such as "order", is the name of its page's route."""
    kind, number = split_subject(thread)
    return "" if number is None else reverse(kind, args=[number])


class Server(models.Model):
    """A host and port that transports connect to. `servers` has the rules."""

    address = models.CharField(max_length=1000, unique=True)
    # Its two places for a worker.
    claimed_until = models.DateTimeField(null=True)
    also_claimed_until = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    resting_until = models.DateTimeField(null=True)
    problem = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.address


class Mailbox(models.Model):
    """A folder that is watched, here or over SFTP. Several partnerships may share one, as at a VAN."""

    address = models.CharField(max_length=900, unique=True)
    claimed_until = models.DateTimeField(null=True)
    next_poll_at = models.DateTimeField(default=timezone.now)
    polled_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    problem = models.TextField(blank=True)
    failing_since = models.DateTimeField(null=True)
    # Of the partnerships that share it, the one whose credentials are tried first.
    read_as = models.ForeignKey(Partnership, models.SET_NULL, null=True, related_name="+", db_index=False)
    # For each file that may still be growing: its size, its time, and since when both have stood still.
    sightings = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.address


class Fragment(models.Model):
    """A piece of a download that stopped short, kept in case the server gives each file out only once."""

    mailbox = models.ForeignKey(Mailbox, models.PROTECT, related_name="fragments")
    # The file's name as the mailbox's sightings have it, and as people read it.
    key = models.TextField()
    name = models.TextField()
    start = models.PositiveIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.name}, from byte {self.start}"


class Transport(models.Model):
    """How a partnership's documents travel. Without one, the buyer uploads and collects them."""

    class Kind(models.TextChoices):
        FOLDER = "folder", "Watched folder"
        SFTP = "sftp", "SFTP"
        WEBHOOK = "webhook", "Webhook"
        AS2 = "as2", "AS2"

    class Payload(models.TextChoices):
        X12 = "x12", "X12"
        JSON = "json", "JSON"

    partnership = models.OneToOneField(Partnership, models.CASCADE, primary_key=True, related_name="transport")
    kind = models.CharField(max_length=10, choices=Kind)
    incoming_folder = models.CharField(max_length=400, blank=True)
    outgoing_folder = models.CharField(max_length=400, blank=True)
    delete_after_reading = models.BooleanField(default=False)
    write_final_name = models.BooleanField(default=False, db_default=False)
    mailbox = models.ForeignKey(Mailbox, models.PROTECT, null=True, related_name="transports")
    host = models.CharField(max_length=253, blank=True)
    port = models.PositiveIntegerField(default=22)
    username = models.CharField(max_length=150, blank=True)
    # Where the server has another account for sending.
    outgoing_username = models.CharField(max_length=150, blank=True, default="", db_default="")
    host_fingerprint = models.CharField(max_length=60, blank=True)
    url = models.CharField(max_length=1000, blank=True)
    payload = models.CharField(max_length=4, choices=Payload, default=Payload.X12)
    # These name the AS2 pair that holds the rest of its settings.
    as2_own_id = models.CharField(max_length=128, blank=True, default="", db_default="")
    as2_partner_id = models.CharField(max_length=128, blank=True, default="", db_default="")
    # Encrypted: see `transports.encryption`.
    sealed_secrets = models.TextField(blank=True)
    # One worker at a time sends for a partnership, so a dead partner can tie up only one.
    claimed_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def pushes(self) -> bool:
        return bool(self.outgoing_folder or self.url)


def pushing(path: str = "partnership__transport") -> models.Q:
    """`Transport.pushes`, as a filter for rows whose transport lies at `path`."""
    return models.Q(**{f"{path}__outgoing_folder__gt": ""}) | models.Q(**{f"{path}__url__gt": ""})


class InboundFile(models.Model):
    """A file with no `finished_at` is still to be read."""

    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    digest = models.CharField(max_length=64, db_index=True)
    channel = models.CharField(max_length=20)
    received_at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    sender_name = models.CharField(max_length=255)
    # The buying organisations that the file may speak for; null for any.
    allowed_buyers = models.JSONField(null=True)
    # The terms for partnerships that the file may open; null if it may open none.
    new_partner_terms = models.JSONField(null=True)
    # What its sender said of a file that has no envelope, such as a sheet. Its "format" names the reader.
    cover = models.JSONField(null=True)
    format = models.CharField(max_length=20, blank=True)
    faults = models.JSONField(default=list)
    document_count = models.PositiveIntegerField(default=0)
    worked_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    # The attempts to read it since it last got any further, and the kind of error that ended the latest.
    attempts = models.PositiveIntegerField(default=0, db_default=0)
    failure = models.CharField(max_length=100, blank=True, default="", db_default="")
    # When reading it was given up. Its document at position 0 then stands for what was not read.
    held_at = models.DateTimeField(null=True)
    # For a collected file: where from, and a hash of its name, time and bytes, by which it is known
    # again if the worker died before moving it away.
    mailbox = models.ForeignKey(Mailbox, models.PROTECT, null=True, related_name="files", db_index=False)
    stamp = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["mailbox", "stamp"], name="collected_once")]
        indexes = [models.Index(fields=["worked_at"], condition=models.Q(finished_at=None), name="unfinished_files")]

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        """The bytes as they came."""
        content = io.BytesIO()
        for piece_id in self.pieces.order_by("start").values_list("pk", flat=True):
            content.write(FilePiece.objects.values_list("content", flat=True).get(pk=piece_id))
        return content.getvalue()

    def write(self, content: bytes) -> None:
        for start in range(0, len(content), _PIECE_BYTES):
            self.pieces.create(start=start, content=content[start : start + _PIECE_BYTES])

    def is_open_to(self, actor: Actor) -> bool:
        """It can hold several suppliers' orders, so only admins and its sender, while still a buyer, see it."""
        spoke_for = set(self.allowed_buyers or ())
        is_sender = self.user_id is not None and actor.user is not None and self.user_id == actor.user.pk
        return actor.is_admin or (is_sender and bool(spoke_for) and spoke_for <= actor.buyers)


class FilePiece(models.Model):
    """Part of a file's bytes.

    They are kept out of the file's row, which SQLite would rewrite whole at every update, and in
    pieces because a value passes to and from PostgreSQL as several copies of twice its size.
    """

    file = models.ForeignKey(InboundFile, models.PROTECT, related_name="pieces", db_index=False)
    start = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "start"], name="one_piece_per_start")]

    def __str__(self) -> str:
        return f"File {self.file_id}, from byte {self.start}"


def outbound_for(actor: Actor) -> models.Q:
    """A receipt can cover the orders of several suppliers that share an id, so suppliers see only their replies."""
    return (
        models.Q()
        if actor.is_admin
        else actor.sees() & (~models.Q(kind__in=RECEIPTS) | models.Q(partnership__buyer__in=actor.buyers))
    )


class OutboundDocument(models.Model):
    """Its bytes and control numbers never change."""

    class Receipt(models.TextChoices):
        AWAITED = "awaited"
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    partnership = models.ForeignKey(Partnership, models.PROTECT, related_name="outbound")
    kind = models.CharField(max_length=3)
    reference = models.CharField(max_length=60, blank=True, db_index=True)
    thread = models.CharField(max_length=60, blank=True, db_index=True)
    is_test = models.BooleanField()
    content = models.BinaryField()
    interchange_control = models.PositiveIntegerField(db_index=True)
    group_control = models.PositiveIntegerField(null=True, db_index=True)
    profile_label = models.CharField(max_length=60)
    created_at = models.DateTimeField(default=timezone.now)
    delivered_at = models.DateTimeField(null=True)
    receipt = models.CharField(max_length=10, choices=Receipt, default=Receipt.AWAITED)
    # For a 997 or TA1: the file, and the position in it of the GS or ISA that it reports on.
    answers_file = models.ForeignKey(InboundFile, models.PROTECT, null=True, related_name="receipts")
    answers_segment = models.PositiveIntegerField(null=True)
    # What a JSON webhook was sent, fixed at the first try so that every repeat is the same.
    json_content = models.BinaryField(null=True)

    # How it was delivered, as the words after "Delivered".
    delivered_how = models.CharField(max_length=300, blank=True)
    attempts = models.PositiveIntegerField(default=0)
    resends = models.PositiveIntegerField(default=0)
    first_attempt_at = models.DateTimeField(null=True)
    next_attempt_at = models.DateTimeField(default=timezone.now)
    problem = models.TextField(blank=True)
    failed_at = models.DateTimeField(null=True)

    # Null once a receipt has come, and where none is expected.
    receipt_due_at = models.DateTimeField(null=True)
    overdue_at = models.DateTimeField(null=True)
    settled_at = models.DateTimeField(null=True)
    settled_by = models.ForeignKey("InboundDocument", models.PROTECT, null=True, related_name="+")
    # What the buyer's system found, each as a `findings.Finding`.
    findings = models.JSONField(default=list)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    # The file's name, where the profile has a pattern for it.
    given_name = models.CharField(max_length=255, blank=True, db_default="", db_index=True)
    # What a reissue corrected, if anything. `portal.reissues.corrections` explains the keys.
    corrections = models.JSONField(null=True)
    # When its trouble stopped needing anyone: it was reissued, or an admin set it aside.
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["answers_file", "answers_segment"], name="one_receipt")]
        indexes = [
            models.Index(
                fields=["partnership", "id"], condition=models.Q(delivered_at=None, closed_at=None), name="undelivered"
            ),
            models.Index(
                fields=["partnership", "id"], condition=models.Q(receipt="rejected", closed_at=None), name="to_reissue"
            ),
            models.Index(
                fields=["receipt_due_at"], condition=models.Q(receipt_due_at__isnull=False), name="receipts_due"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.control_number}"

    @property
    def title(self) -> str:
        return NAMES.get(self.kind, self.kind)

    @property
    def control_number(self) -> str:
        return f"{self.interchange_control:09}"

    @property
    def thread_url(self) -> str:
        return thread_url(self.thread)

    @property
    def subject(self) -> str:
        """For its audit events."""
        return self.thread or subject_of("partnership", self.partnership_id)

    @property
    def label(self) -> str:
        """For the middle of a sentence."""
        return f"{self.title.lower()} ({self.kind}, number {self.interchange_control})"

    @property
    def is_receipt(self) -> bool:
        return self.kind in RECEIPTS

    @property
    def file_name(self) -> str:
        usual = "-".join(filter(None, (self.kind, self.reference, self.control_number))) + ".edi"
        return self.given_name or safe_name(usual)


class InboundDocument(models.Model):
    """One document of a file. Position 0 stands for what in the file could not be read as a document."""

    class Status(models.TextChoices):
        APPLIED = "applied"
        DUPLICATE = "duplicate"
        HELD = "held"
        DUE = "due", "Waiting to run again"
        DISMISSED = "dismissed"

    file = models.ForeignKey(InboundFile, models.PROTECT, related_name="documents")
    position = models.PositiveIntegerField()
    kind = models.CharField(max_length=10, blank=True)
    partnership = models.ForeignKey(Partnership, models.PROTECT, null=True, related_name="inbound")
    reference = models.CharField(max_length=60, blank=True, db_index=True)
    thread = models.CharField(max_length=60, blank=True, db_index=True)
    origin = models.JSONField(default=dict)
    interchange_control = models.CharField(max_length=9, blank=True)
    text = models.TextField(blank=True)
    first_segment = models.PositiveIntegerField(null=True)
    separator = models.CharField(max_length=1, blank=True)
    faults = models.JSONField(default=list)
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    # Why it is held: a word for programs, and a sentence for people.
    cause = models.CharField(max_length=30, blank=True)
    reason = models.TextField(blank=True)
    receipt = models.ForeignKey(OutboundDocument, models.PROTECT, null=True, related_name="+")
    # An admin accepted it although a count in SE, GE or IEA is wrong.
    counts_waived = models.BooleanField(default=False)
    # A `Ruling`, if there is one.
    ruled = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "position"], name="one_document_per_position")]
        indexes = [models.Index(fields=["interchange_control", "partnership", "file"], name="documents_by_control")]

    def __str__(self) -> str:
        return f"{self.title} {self.reference}".strip()

    @property
    def title(self) -> str:
        return NAMES.get(self.kind) or (f"Document {self.kind}" if self.kind else "Unreadable content")

    @property
    def envelope(self) -> Origin:
        return stored_json.load(Origin, self.origin)

    @property
    def ruling(self) -> Ruling:
        return stored_json.load(Ruling, self.ruled) if self.ruled else NO_RULING

    def rule(self, ruling: Ruling) -> None:
        """Saves it at once."""
        self.ruled = stored_json.dump(ruling) or None
        self.save(update_fields=["ruled"])

    @property
    def thread_url(self) -> str:
        return thread_url(self.thread)


class ControlCounter(models.Model):
    """The next control numbers for a pair of ISA ids, which several partnerships may share."""

    # The address of the row that says where new counters start. A restore leaves one, since ids that were first
    # used after the backup have no counter in it.
    START = "*"

    address = models.CharField(max_length=90, unique=True)
    next_interchange = models.PositiveIntegerField(default=1)
    next_group = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return self.address
