"""Collects files from watched folders. None is read half-written, or moved before it is committed."""

import hashlib
import logging
import re
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import limits
from portal.core.downloads import safe_name
from portal.core.jobs import enqueue
from portal.exchange import servers
from portal.exchange.claims import claiming, unclaimed
from portal.exchange.inbound import inbox
from portal.exchange.inbound.routing import buyers_of
from portal.exchange.models import InboundFile, Mailbox, Transport
from portal.exchange.transports.connections import open_folder
from portal.exchange.transports.failures import TransportFailure, describe
from portal.exchange.transports.folders import PROCESSED, Entry, Folder, explained
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.x12.decoding import decode

logger = logging.getLogger(__name__)

_TEMPORARY = re.compile(r"^[.~]|(\.(tmp|temp|part|partial|filepart|crdownload|writing|lock)|~)$", re.IGNORECASE)
# A writer can stall for longer than the settling time. A file that looks cut short is given this
# long to be finished; then it is taken as it is, and held with the reason.
CUT_SHORT_SECONDS = 15 * 60
_LONGEST_WAIT = 15 * 60
_MOST_IN_A_RUN = 200


def _watching() -> QuerySet[Transport]:
    return Transport.objects.exclude(partnership__state=Partnership.State.PAUSED)


def mailboxes_due() -> list[int]:
    return list(dict.fromkeys(each.mailbox_id for each in servers.with_room(_waiting()) if each.mailbox_id))


def _waiting() -> QuerySet[Transport]:
    """The longest wait comes first."""
    due = Mailbox.objects.filter(unclaimed(), next_poll_at__lte=timezone.now())
    return _watching().filter(mailbox__in=due).order_by("mailbox__next_poll_at", "pk")


def troubled_transports() -> QuerySet[Transport]:
    troubled = _watching().filter(mailbox__problem__gt="").order_by("pk")
    return troubled.select_related("mailbox", "partnership__buyer", "partnership__supplier")


# A poll queues the next on the same server, so its task is here. Queues know it by its released name.
@shared_task(name="portal.exchange.tasks.poll_mailbox")
def poll_task(mailbox_id: int) -> None:
    if _waiting().filter(mailbox=mailbox_id).exists():
        poll(mailbox_id)


def poll(mailbox_id: int) -> None:
    """Stores what has stood still since the last look, then reads it. Safe to run twice."""
    row = Mailbox.objects.filter(pk=mailbox_id)
    with claiming(row) as claim:
        transport = _watching().filter(mailbox=mailbox_id).order_by("pk").first()
        if not claim or not transport:
            return
        with servers.taking_turn(transport, claim) as turn:
            if not turn:
                return
            run = _Run(row.get(), transport, turn)
            run.collect()
    neighbour = servers.next_in_line(transport, _waiting().exclude(mailbox=mailbox_id))
    if neighbour and neighbour.mailbox_id:
        enqueue(poll_task, neighbour.mailbox_id)
    for file_id in run.stored:
        inbox.process(file_id)


class _Run:
    def __init__(self, mailbox: Mailbox, transport: Transport, turn: servers.Turn) -> None:
        self.mailbox = mailbox
        self.transport = transport
        self.turn = turn
        self.now = timezone.now()
        self.stored: list[int] = []
        self.problems: list[str] = []
        self.look_again_soon = False

    def collect(self) -> None:
        mailbox = self.mailbox
        path = self.transport.incoming_folder
        try:
            with open_folder(self.transport, path, on_progress=self.turn.keep) as folder:
                with explained(f"list {path}"):
                    entries = [entry for entry in folder.entries() if not _TEMPORARY.search(entry.name)]
                self.turn.answered()
                self._take_all(folder, sorted(entries, key=lambda entry: (entry.modified, entry.name)))
            mailbox.failures = 0
            mailbox.polled_at = self.now
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            mailbox.failures += 1
            if isinstance(error, TransportFailure):
                self.problems.append(str(error))
            else:
                logger.exception("Could not poll mailbox %s", mailbox.pk)
                self.problems.append(f"Collecting failed ({type(error).__name__}); see the log.")
            self.turn.failed(self.problems[-1])
            # The wait starts now, not before a failure that may have taken a minute.
            self.now = timezone.now()
        mailbox.next_poll_at = self.now + timedelta(seconds=self._seconds_to_wait())
        mailbox.problem = " ".join(self.problems[:5])
        mailbox.failing_since = (mailbox.failing_since or self.now) if self.problems else None
        mailbox.save(update_fields=["failures", "failing_since", "polled_at", "next_poll_at", "problem", "sightings"])

    def _seconds_to_wait(self) -> float:
        """Each failure in a row doubles the wait, up to a limit."""
        usual: float = settings.POLL_SECONDS
        if self.mailbox.failures:
            doublings = min(self.mailbox.failures - 1, 10)
            backed_off: float = min(usual * 2**doublings, _LONGEST_WAIT)
            return max(usual, backed_off)
        if self.look_again_soon:
            return min(usual, settings.SETTLE_SECONDS)
        return usual

    def _take_all(self, folder: Folder, entries: list[Entry]) -> None:
        # A sighting is a file's size, its time of change, and when we first saw it with those two.
        # Times are compared with themselves and with our own clock, never the server's with ours.
        before = self.mailbox.sightings
        now = self.now.timestamp()
        sightings = self.mailbox.sightings = {}
        for entry in entries:
            key = ascii(entry.name)
            look = [entry.size, entry.modified]
            sightings[key] = before[key] if before.get(key, [])[:2] == look else [*look, now]
        for entry in entries:
            key = ascii(entry.name)
            still_for = now - sightings[key][2]
            settled = sightings[key] is before.get(key) and still_for >= settings.SETTLE_SECONDS
            if not settled or len(self.stored) >= _MOST_IN_A_RUN or self.turn.is_over:
                self.look_again_soon = True
            elif entry.size > limits.FILE_BYTES:
                limit = f"the limit of {limits.FILE_MEGABYTES} MB"
                self.problems.append(f"{_printable(entry.name)} is larger than {limit}, and was left in the folder.")
            elif not self.turn.renew():
                return
            else:
                try:
                    if self._take(folder, entry, still_for):
                        del sightings[key]
                except FileNotFoundError:
                    del sightings[key]
                except TimeoutError:
                    raise
                except OSError as error:
                    self.problems.append(f"Could not collect {_printable(entry.name)}: {describe(error)}.")

    def _take(self, folder: Folder, entry: Entry, still_for: float) -> bool:
        data = folder.read(entry.name, entry.size)
        if len(data) != entry.size or folder.entry(entry.name) != entry:
            return False
        if still_for < CUT_SHORT_SECONDS and _looks_cut_short(data):
            return False
        file_id = self._store(entry, data)
        # The sender may have put another file under this name while the first was being stored.
        if folder.entry(entry.name) != entry:
            return False
        if self.transport.delete_after_reading:
            folder.remove(entry.name)
        else:
            folder.make_folder(PROCESSED)
            folder.rename(entry.name, f"{PROCESSED}/{file_id}-{safe_name(entry.name)[-200:]}")
        return True

    def _store(self, entry: Entry, data: bytes) -> int:
        stamp = hashlib.sha256(f"{entry.name!a} {entry.modified} ".encode() + data).hexdigest()
        if known := self.mailbox.files.filter(stamp=stamp).values_list("pk", flat=True).first():
            return known
        buyers = frozenset(buyers_of(self.mailbox.pk))
        sender = Actor(str(self.transport), buyers=buyers, acts_for=buyers)
        with transaction.atomic():
            file = inbox.store(data, _printable(entry.name), channel=self.transport.kind, by=sender)
            InboundFile.objects.filter(pk=file.pk).update(mailbox=self.mailbox, stamp=stamp)
        self.stored.append(file.pk)
        return file.pk


def _printable(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name)


def _looks_cut_short(data: bytes) -> bool:
    """Whether the file stops before the end that its format has."""
    text = decode(data).text.strip(" \t\r\n\0\x1a")
    if text.startswith("{"):
        return text.count("{") > text.count("}")
    if text.startswith("["):
        return not text.endswith("]")
    if text.startswith("<"):
        root = re.search(r"<([^?!\s>/]+)", text)
        return not root or f"</{root[1]}" not in text
    if text.startswith("ISA") or "ISA".startswith(text):
        return not re.search(r"IEA\W[0-9 ]+\W[0-9 ]+\W*$", re.sub(r"[\r\n]", "", text[-200:]))
    return False
