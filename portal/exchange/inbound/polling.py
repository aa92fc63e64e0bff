"""Collects files from watched folders. None is read half-written, or moved before it is committed."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import limits
from portal.core.jobs import enqueue
from portal.exchange import servers
from portal.exchange.claims import claiming, unclaimed
from portal.exchange.inbound import backlog, inbox
from portal.exchange.inbound.collecting import Collector, LeftBehind, TooLarge, key_of, printable
from portal.exchange.models import Mailbox, Transport
from portal.exchange.transports.connections import open_folder
from portal.exchange.transports.encryption import unseal
from portal.exchange.transports.failures import SignInRefused, TransportFailure, describe
from portal.exchange.transports.folders import Entry, Folder, explained
from portal.partners.models import Partnership

logger = logging.getLogger(__name__)

_TEMPORARY = re.compile(r"^[.~]|(\.(tmp|temp|part|partial|filepart|crdownload|writing|lock)|~)$", re.IGNORECASE)
# A writer can stall for longer than the settling time. A file that looks cut short is given this
# long to be finished; then it is taken as it is, and held with the reason.
CUT_SHORT_SECONDS = 15 * 60
_LONGEST_WAIT = 15 * 60
_MOST_IN_A_RUN = 200
# Added to the sighting of a file whose size only a download showed.
_TOO_LARGE = "too large"
# Added to the sighting of a file that is stored, and could not be moved or deleted.
_LEFT_BEHIND = "left behind"
# Added to a file's sighting each time that the connection breaks over it.
_BROKE_OFF = "broke off"
# Files are taken in order, so one keeps its place through a single break. After the second, the others go ahead.
_KEEPS_ITS_PLACE = 1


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
    # Each file is read by a task of its own, behind whatever an earlier poll left unread.
    if _waiting().filter(mailbox=mailbox_id).exists() and (stored := _collect(mailbox_id)):
        backlog.queue_next_from_sender_of(stored[0])


def poll(mailbox_id: int) -> None:
    """Collects and reads at once, for a caller with no worker. Safe to run twice."""
    for file_id in _collect(mailbox_id):
        inbox.process_or_log(file_id)


def _collect(mailbox_id: int) -> list[int]:
    """Stores what has stood still since the last look, and returns the ids of the new files."""
    row = Mailbox.objects.filter(pk=mailbox_id)
    with claiming(row) as claim:
        transport = _watching().filter(mailbox=mailbox_id).order_by("pk").first()
        if not claim or not transport:
            return []
        with servers.taking_turn(transport, claim) as turn:
            if not turn:
                return []
            run = _Run(row.get(), transport, turn)
            run.collect()
    neighbour = servers.next_in_line(transport, _waiting().exclude(mailbox=mailbox_id))
    if neighbour and neighbour.mailbox_id:
        enqueue(poll_task, neighbour.mailbox_id)
    return run.stored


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
            with self._open() as folder:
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
            self.turn.failed(self.problems[-1], again=mailbox.failures > 1)
            # The wait starts now, not before a failure that may have taken a minute.
            self.now = timezone.now()
        mailbox.next_poll_at = self.now + timedelta(seconds=self._seconds_to_wait())
        mailbox.problem = " ".join(self.problems[:5])
        mailbox.failing_since = (mailbox.failing_since or self.now) if self.problems else None
        mailbox.save(
            update_fields=["failures", "failing_since", "read_as", "polled_at", "next_poll_at", "problem", "sightings"]
        )

    @contextmanager
    def _open(self) -> Iterator[Folder]:
        """With the first credentials that the server takes, of those that the mailbox's partnerships have."""
        refusals = []
        with ExitStack() as stack:
            for transport in _sign_ins(self.mailbox):
                opening = open_folder(transport, transport.incoming_folder, on_progress=self.turn.keep)
                try:
                    folder = stack.enter_context(opening)
                except SignInRefused as refusal:
                    refusals.append(refusal)
                else:
                    self.mailbox.read_as_id = transport.pk
                    yield folder
                    return
        raise refusals[0] if refusals else TransportFailure("No partnership uses this folder any more.")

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

    def _take_all(self, folder: Folder, listed: list[Entry]) -> None:
        # A VAN may list several files under one name, and give out the oldest.
        namesakes = Counter(map(key_of, listed))
        entries: dict[str, Entry] = {}
        for entry in listed:
            entries.setdefault(key_of(entry), entry)
        settled = self._note_sightings(entries)
        collector = Collector(self.mailbox, self.transport, folder, self.stored)
        collector.rescue_fragments(entries)
        for key in sorted(entries, key=self._place):
            entry = entries[key]
            if key not in settled or len(self.stored) >= _MOST_IN_A_RUN or self.turn.is_over:
                self.look_again_soon = True
            elif entry.size > limits.FILE_BYTES or _TOO_LARGE in self.mailbox.sightings[key]:
                self._leave_large(entry)
            elif not self.turn.renew():
                return
            else:
                try:
                    self._take(collector, entry, has_namesake=namesakes[key] > 1)
                except TransportFailure as failure:
                    self._note_break(entry, failure)
                    return
                self.turn.answered()

    def _place(self, key: str) -> tuple[bool, int]:
        """Files that are stored already come last, or enough of them would use up every run before a new one."""
        sighting = self.mailbox.sightings[key]
        return _LEFT_BEHIND in sighting, max(sighting.count(_BROKE_OFF) - _KEEPS_ITS_PLACE, 0)

    def _note_break(self, entry: Entry, failure: TransportFailure) -> None:
        """A file that has lost its place fails alone: backing off from its mailbox would delay the sound ones."""
        sighting = self.mailbox.sightings[key_of(entry)]
        had_its_place = sighting.count(_BROKE_OFF) <= _KEEPS_ITS_PLACE
        sighting.append(_BROKE_OFF)
        problem = f"Could not collect {printable(entry.name)}. {failure}"
        if had_its_place:
            raise TransportFailure(problem)
        self.problems.append(problem)

    def _note_sightings(self, entries: dict[str, Entry]) -> set[str]:
        """Returns the keys of the files that have stood still for long enough."""
        # A sighting is a file's size, its time of change, and when we first saw it with those two.
        # Times are compared with themselves and with our own clock, never the server's with ours.
        before = self.mailbox.sightings
        now = self.now.timestamp()
        self.mailbox.sightings = {}
        settled = set()
        for key, entry in entries.items():
            look = [entry.size, entry.modified]
            unchanged = before.get(key, [])[:2] == look
            self.mailbox.sightings[key] = before[key] if unchanged else [*look, now]
            if unchanged and now - before[key][2] >= settings.SETTLE_SECONDS:
                settled.add(key)
        return settled

    def _take(self, collector: Collector, entry: Entry, *, has_namesake: bool) -> None:
        sightings = self.mailbox.sightings
        key = key_of(entry)
        may_be_growing = self.now.timestamp() - sightings[key][2] < CUT_SHORT_SECONDS
        self.look_again_soon |= has_namesake
        try:
            if collector.take(entry, may_be_growing=may_be_growing, has_namesake=has_namesake):
                del sightings[key]
        except TooLarge:
            sightings[key].append(_TOO_LARGE)
            self._leave_large(entry)
        except OSError as error:
            if isinstance(error, LeftBehind) and _LEFT_BEHIND not in sightings[key]:
                sightings[key].append(_LEFT_BEHIND)
            self.problems.append(f"Could not collect {printable(entry.name)}: {describe(error)}.")

    def _leave_large(self, entry: Entry) -> None:
        limit = f"the limit of {limits.FILE_MEGABYTES} MB"
        self.problems.append(f"{printable(entry.name)} is larger than {limit}, and was left in the folder.")


def _sign_ins(mailbox: Mailbox) -> list[Transport]:
    """A transport for each different set of credentials, since a wrong password tried often locks an account.

    The one that last worked, or was last saved, comes first, and then the newest partnership's.
    """
    transports = _watching().filter(mailbox=mailbox).order_by("-pk")
    different: dict[object, Transport] = {}
    for transport in sorted(transports, key=lambda each: each.pk != mailbox.read_as_id):
        credentials: object = None
        with suppress(SignInRefused):
            secrets = unseal(transport.sealed_secrets)
            credentials = (secrets.password, secrets.private_key, transport.host_fingerprint)
        different.setdefault(credentials, transport)
    return list(different.values())
