"""Ends an exchange with a partner's server that has stopped getting anywhere.

A socket's timeout covers one read, so it does not end an answer that trickles, nor a library's wait
for something other than the socket. Here a thread shuts the connection down, which ends every wait
on it. That needs no signal, so it works in the embedded worker's threads and in a request too.

    with deadline(host) as limit:
        client.post(url, extensions={"trace": limit.trace})  # or limit.watch(a_socket)
"""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings

from portal.core.formats import counted
from portal.exchange.transports.failures import TransportFailure

OnProgress = Callable[[], object]

_LONGEST_STALL_SECONDS = 60
_LONGEST_EXCHANGE_SECONDS = 15 * 60
_TIMEOUTS_IN_A_STALL = 4
# Fewer bytes than these are no progress, or a byte now and then would keep a worker.
_STEP_BYTES = 32 * 1024


class Deadline:
    def __init__(
        self, host: str, seconds: float = _LONGEST_STALL_SECONDS, on_progress: OnProgress | None = None
    ) -> None:
        self.host = host
        self._seconds = seconds
        self._on_progress = on_progress
        self._started = self._progressed = time.monotonic()
        self._bytes = 0
        self._connections: list[socket.socket] = []
        self._lock = threading.Lock()
        self._finished = threading.Event()
        self._overrun = ""

    def watch(self, connection: socket.socket) -> None:
        """Keeps a duplicate, which still reaches the connection after TLS has taken the socket over."""
        with self._lock:
            self._connections.append(socket.fromfd(connection.fileno(), connection.family, connection.type))
        self.require_time()

    def let_go(self) -> None:
        """Of the connections so far, which are over. Each would hold a descriptor until the exchange ends."""
        with self._lock:
            while self._connections:
                self._connections.pop().close()

    def trace(self, event: str, details: dict[str, Any]) -> None:
        """For httpx's `trace` extension."""
        if event == "connection.connect_tcp.started":
            self.require_time()
        elif event == "connection.connect_tcp.complete":
            self.watch(details["return_value"].get_extra_info("socket"))

    def progress(self) -> None:
        """A whole step is done, such as a listing or a file, and the next gets its own time."""
        self._progressed = time.monotonic()
        self._bytes = 0
        if self._on_progress:
            self._on_progress()

    def moved(self, count: int) -> None:
        """So many bytes of a file were sent or received."""
        self._bytes += count
        if self._bytes >= _STEP_BYTES:
            self.progress()

    def require_time(self) -> None:
        if self._overrun:
            raise TransportFailure(f"{self.host} gave no usable answer: {self._overrun}, so Ackline hung up.")

    def _keep_watch(self) -> None:
        latest = self._started + _LONGEST_EXCHANGE_SECONDS
        while (left := min(self._progressed + self._seconds, latest) - time.monotonic()) > 0:
            if self._finished.wait(left):
                return
        with self._lock:
            if time.monotonic() >= latest:
                self._overrun = f"the exchange was not over after {_LONGEST_EXCHANGE_SECONDS // 60} minutes"
            else:
                self._overrun = f"there was no progress for {counted(max(round(self._seconds), 1), 'second')}"
            for connection in self._connections:
                with suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)

    def _finish(self) -> None:
        self._finished.set()
        self.let_go()


@contextmanager
def deadline(host: str, seconds: float | None = None, *, on_progress: OnProgress | None = None) -> Iterator[Deadline]:
    """Allows `seconds` without progress, and never more than a minute.

    A TransportFailure that follows the cut is replaced by one that names the real cause.
    """
    wanted = seconds or settings.TRANSPORT_TIMEOUT_SECONDS * _TIMEOUTS_IN_A_STALL
    limit = Deadline(host, min(wanted, _LONGEST_STALL_SECONDS), on_progress)
    threading.Thread(target=limit._keep_watch, name="deadline", daemon=True).start()
    try:
        yield limit
    except TransportFailure:
        limit.require_time()
        raise
    finally:
        limit._finish()


def step_seconds() -> float:
    """The wait for a step that no deadline can cut short: looking a name up, or connecting."""
    return min(float(settings.TRANSPORT_TIMEOUT_SECONDS), _LONGEST_STALL_SECONDS)
