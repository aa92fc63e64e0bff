"""Opens a transport, to send through it or to test it."""

import json
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

from portal.core.formats import counted
from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.transports import payloads
from portal.exchange.transports.deadlines import OnProgress
from portal.exchange.transports.failures import TransportFailure, UntrustedHost
from portal.exchange.transports.folders import PROCESSED, Folder, LocalFolder, explained

# paramiko and httpx are imported where they are needed, so that commands start without them.

Send = Callable[[OutboundDocument], None]
HOW = {"folder": "to the outgoing folder", "sftp": "by SFTP", "webhook": "by webhook"}


def open_folder(
    transport: Transport, path: str, *, on_progress: OnProgress | None = None
) -> AbstractContextManager[Folder]:
    if transport.kind == Transport.Kind.FOLDER:
        return nullcontext(LocalFolder(path))
    from portal.exchange.transports import sftp

    return sftp.open_folder(transport, path, on_progress=on_progress)


@contextmanager
def open_sender(transport: Transport, *, on_progress: OnProgress | None = None) -> Iterator[Send]:
    """`on_progress` is called now and then during a transfer that may last over a minute."""
    if transport.kind == Transport.Kind.WEBHOOK:
        yield partial(_post, transport)
    else:
        with open_folder(transport, transport.outgoing_folder, on_progress=on_progress) as folder:
            yield partial(_put, transport, folder)


def _put(transport: Transport, folder: Folder, document: OutboundDocument) -> None:
    # Partnerships that share a folder may each have a document with this control number.
    name = f"{document.file_name.removesuffix('.edi')}-{document.pk}.edi"
    with explained(f"write to {transport.outgoing_folder}"):
        folder.put(name, bytes(document.content), document.attempts)


def _post(transport: Transport, document: OutboundDocument) -> None:
    from portal.exchange.transports import webhook

    webhook.post(transport, payloads.message_id(document), *payloads.body_and_headers(document, transport))


@dataclass(frozen=True, slots=True)
class Check:
    """`fingerprint` is that of a host key which the admin has yet to trust."""

    passed: bool
    words: str
    fingerprint: str = ""


def check_connection(transport: Transport) -> list[Check]:
    """Tries each direction for real. It sends no document and takes none."""
    steps = (
        (transport.incoming_folder, _check_incoming),
        (transport.outgoing_folder, _check_outgoing),
        (transport.url, _check_webhook),
    )
    checks = []
    for step in (step for wanted, step in steps if wanted):
        try:
            checks.append(Check(passed=True, words=step(transport)))
        except UntrustedHost as failure:
            return [Check(passed=False, words=str(failure), fingerprint=failure.fingerprint)]
        except TransportFailure as failure:
            checks.append(Check(passed=False, words=str(failure)))
    return list(dict.fromkeys(checks))


def _check_incoming(transport: Transport) -> str:
    path = transport.incoming_folder
    with open_folder(transport, path) as folder:
        with explained(f"list {path}"):
            count = len(folder.entries())
        if not transport.delete_after_reading:
            with explained(f"make the folder {PROCESSED} in {path}"):
                folder.make_folder(PROCESSED)
    return f"Read the incoming folder, which holds {counted(count, 'file')}."


def _check_outgoing(transport: Transport) -> str:
    # Both names are of the kind that a watcher leaves alone.
    name = f".ackline-test-{uuid.uuid4().hex}.tmp"
    with (
        open_folder(transport, transport.outgoing_folder) as folder,
        explained(f"write to {transport.outgoing_folder}"),
    ):
        folder.put(name, b"Connection test\n", 1)
        folder.remove(name)
    return "Wrote, renamed and removed a test file in the outgoing folder."


def _check_webhook(transport: Transport) -> str:
    from portal.exchange.transports import webhook

    headers = {"Content-Type": "application/json", "Ackline-Document-Type": "ping"}
    status = webhook.post(transport, str(uuid.uuid4()), json.dumps({"type": "ping"}).encode(), headers)
    return f"Sent a signed ping, and the receiver answered {status}."
