"""Shares the workers out among partners' servers, and backs off from one that does not answer.

Sixty partnerships may use one VAN. If it falls silent, each must not find that out for itself while
other partners wait. So a server gets two workers at most. After a failure that kept a worker waiting
it rests, and then gets one worker until something goes through. A quick failure, such as a wrong
password, is one partnership's own affair.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.exchange.claims import Claim, claiming
from portal.exchange.models import Mailbox, OutboundDocument, Server, Transport

_SLOW_SECONDS = 5
# Shorter than a document's or a mailbox's own wait, so that one stalled account does not shut out its neighbours.
_FIRST_REST = timedelta(seconds=10)
_LONGEST_REST = timedelta(minutes=5)
# All the servers that are known to be failing share this many workers.
_WORKERS_FOR_FAILING = 2
# A run then starts nothing new, and queues the rest.
_RUN_SECONDS = 60


class Turn:
    """One worker's use of a server. A folder on this machine has no server, and its turn records nothing."""

    def __init__(self, address: str, claims: list[Claim]) -> None:
        self._address = address
        self._claims = claims
        self._started = self._answered = time.monotonic()

    @property
    def is_over(self) -> bool:
        return time.monotonic() - self._started > _RUN_SECONDS

    def renew(self) -> bool:
        """False if another worker has taken over."""
        return all(claim.renew() for claim in self._claims)

    def keep(self) -> None:
        """Cheap enough to call at each step of a long transfer."""
        for claim in self._claims:
            claim.keep()

    def answered(self) -> None:
        self._answered = time.monotonic()
        _end_rest(self._address)

    def failed(self, problem: str, *, again: bool = False) -> None:
        """`again` says that this partnership failed before. That tells nothing new about the server."""
        waited = time.monotonic() - self._answered
        if not self._address or waited < min(settings.TRANSPORT_TIMEOUT_SECONDS, _SLOW_SECONDS):
            return
        server = Server.objects.get(address=self._address)
        server.failures = max(server.failures, 1) if again else server.failures + 1
        server.resting_until = timezone.now() + min(_FIRST_REST * 2 ** min(server.failures - 1, 10), _LONGEST_REST)
        server.problem = problem
        server.save(update_fields=["failures", "resting_until", "problem"])
        _tell_those_waiting(server)


@contextmanager
def taking_turn(transport: Transport, claim: Claim) -> Iterator[Turn | None]:
    """None if the server is resting or has its share of workers. The turn keeps the caller's `claim` alive too."""
    address = _address_of(transport)
    if not address:
        yield Turn("", [claim])
        return
    server = Server.objects.get_or_create(address=address)[0]
    with ExitStack() as stack:
        for place in _free_places(server):
            if taken := stack.enter_context(claiming(Server.objects.filter(pk=server.pk), place)):
                yield Turn(address, [claim, taken])
                return
    yield None


def with_room(transports: Iterable[Transport]) -> list[Transport]:
    """Those that could have a turn now. For a failing server that is only the first, so give the longest wait first."""
    troubled_or_busy = Server.objects.filter(Q(failures__gt=0) | Q(also_claimed_until__gt=timezone.now()))
    servers = {server.address: server for server in troubled_or_busy}
    closed = {address for address, server in servers.items() if not _free_places(server)}
    chosen = []
    for transport in transports:
        address = _address_of(transport)
        if address not in closed:
            chosen.append(transport)
        if address in servers and servers[address].failures:
            closed.add(address)
    return chosen


def next_in_line(transport: Transport, waiting: Iterable[Transport]) -> Transport | None:
    """Who gets the turn that `transport` has given back. Tasks that found the server busy gave up."""
    address = _address_of(transport)
    if not address:
        return None
    return next(iter(with_room(each for each in waiting if _address_of(each) == address)), None)


def try_again_now(transport: Transport) -> None:
    """An admin has mended something, or asks for another try."""
    Server.objects.filter(address=_address_of(transport)).update(resting_until=None)


def _address_of(transport: Transport) -> str:
    """The host that it connects to, and any port but a URL's usual one. Empty for a folder on this machine."""
    if transport.url:
        parts = urlsplit(transport.url)
        usual_port = ":80" if parts.scheme == "http" else ":443"
        return parts.netloc.rpartition("@")[2].lower().removesuffix(usual_port)
    return f"{transport.host.lower()}:{transport.port}" if transport.host else ""


def _end_rest(address: str) -> None:
    failing = Server.objects.filter(address=address, failures__gt=0)
    # Asked first, because on SQLite even an update of nothing waits for the write lock.
    if address and failing.exists():
        failing.update(failures=0, resting_until=None, problem="")


def _free_places(server: Server) -> list[str]:
    now = timezone.now()
    places = ["claimed_until", "also_claimed_until"]
    free = [place for place in places if (getattr(server, place) or now) <= now]
    if not server.failures:
        return free
    resting = server.resting_until is not None and server.resting_until > now
    if resting or free != places or _being_tried_again().count() >= _WORKERS_FOR_FAILING:
        return []
    return free[:1]


def _being_tried_again() -> QuerySet[Server]:
    return Server.objects.filter(failures__gt=0, claimed_until__gt=timezone.now())


def _tell_those_waiting(server: Server) -> None:
    """They are not tried while it rests, and would otherwise show no problem."""
    remote = Transport.objects.exclude(kind=Transport.Kind.FOLDER)
    users = [each for each in remote if _address_of(each) == server.address]
    problem = f"Waiting for a server that does not answer. {server.problem}"
    documents = OutboundDocument.objects.filter(partnership__in=[each.pk for each in users if each.pushes])
    documents.filter(delivered_at=None, closed_at=None, problem="").update(problem=problem)
    mailboxes = Mailbox.objects.filter(pk__in=[each.mailbox_id for each in users if each.mailbox_id])
    mailboxes.filter(problem="").update(problem=problem, failing_since=timezone.now())
