"""Serves the portal from one process, with its Celery worker and its clock in threads."""

import logging
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.utilities import Error, RequestEntityTooLarge

from portal.core.errors import Refusal
from portal.site import outages, oversize
from portal.site.embedded_worker import EmbeddedWorker
from portal.site.garbage_collection import collect_less_often

logger = logging.getLogger(__name__)

# For requests, and then again for tasks: together less than the ten seconds that Docker allows.
_GRACE_SECONDS = 4


class _Unavailable(Error):
    code, reason = 503, "Service Unavailable"


class _Parser(HTTPRequestParser):
    """Waitress spools a body to disk before Django sees it, so two of our refusals must be made here."""

    outage: str | None = None
    dropped = 0

    def received(self, data: bytes) -> int:
        if self.outage:
            return self._drop(data)
        spooled = self.body_bytes_received
        try:
            consumed = super().received(data)
        except OSError as error:
            self.outage = outages.explain(error)
            self.dropped = spooled
            if not self.outage:
                raise
            return self._drop(data)
        if isinstance(self.error, RequestEntityTooLarge):
            self.error.body = oversize.TOO_LARGE
        return consumed

    def _drop(self, data: bytes) -> int:
        """A browser shows no answer until it has sent everything."""
        self.dropped += len(data)
        if self.dropped >= self.content_length:
            self.error = _Unavailable(str(self.outage))
            self.completed = True
        return len(data)

    def close(self) -> None:
        # Closing the spool flushes it, which fails again on a full disk.
        with suppress(OSError):
            super().close()


class _Channel(HTTPChannel):
    parser_class = _Parser


def address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Returns after Ctrl+C or SIGTERM, once the work in hand is done."""
    collect_less_often()
    sockets: dict[int, Any] = {}
    listeners = _listen(host, port, sockets)
    url = address(host, int(listeners[0].getsockname()[1]))
    if not os.environ.get("ACKLINE_URL"):
        settings.SITE_URL = url
    worker = EmbeddedWorker() if settings.EMBEDDED_WORKER else None
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    if worker:
        worker.start()
    announce(f"{url}/")
    while not signals:
        wasyncore.loop(timeout=0.5, use_poll=True, map=sockets, count=1)
    # A second Ctrl+C does not wait.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _finish_requests(listeners, sockets)
    connections.close_all()
    if worker and not worker.stop(_GRACE_SECONDS):
        logger.warning("Stopped before a background task had finished. It runs again after the next start.")
        # Python would otherwise wait for its thread, which may be waiting for a partner's server.
        os._exit(0)


def _listen(host: str, port: int, sockets: dict[int, Any]) -> list[BaseWSGIServer]:
    application = get_wsgi_application()
    try:
        if not 0 <= port <= 65535:
            raise ValueError("a port is a number from 0 to 65535")
        create_server(
            application,
            map=sockets,
            host=host,
            port=port,
            threads=8,
            max_request_body_size=oversize.REQUEST_BYTES,
            # Django's settings decide whether X-Forwarded-Proto is believed; waitress would drop it.
            clear_untrusted_proxy_headers=False,
        )
    except (OSError, ValueError) as error:
        raise Refusal(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from None
    listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = _Channel
    return listeners


def _finish_requests(listeners: list[BaseWSGIServer], sockets: dict[int, Any]) -> None:
    for listener in listeners:
        listener.accepting = False
    deadline = time.monotonic() + _GRACE_SECONDS
    while time.monotonic() < deadline and any(
        each.requests or each.total_outbufs_len for each in sockets.values() if isinstance(each, HTTPChannel)
    ):
        wasyncore.loop(timeout=0.1, use_poll=True, map=sockets, count=1)
