"""Opens a transport, to send through it or to test it."""

import errno
import json
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

from django.db import transaction

from portal.core.formats import counted
from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.transports import payloads
from portal.exchange.transports.deadlines import OnProgress
from portal.exchange.transports.failures import NotOpened, TransportFailure, UntrustedHost, describe
from portal.exchange.transports.folders import PROCESSED, Folder, LocalFolder, Upload, explained
from portal.partners import audit
from portal.partners.actors import SYSTEM

# paramiko and httpx are imported where they are needed, so that commands start without them.

Send = Callable[[OutboundDocument], None]
HOW = {"folder": "to the outgoing folder", "sftp": "by SFTP", "webhook": "by webhook", "as2": "by AS2"}
_TEST_CONTENT = b"Connection test\n"
_FINAL_NAMES = "“Write replies under their final names”"
_WHY_FINAL_NAME = {
    Upload.TAKEN: "the other side takes a file as soon as it is written",
    Upload.RENAME_FORBIDDEN: "the other side does not allow writing under a temporary name and renaming",
}


@dataclass(frozen=True, slots=True)
class Carrier:
    """A kind of transport that another app provides."""

    send: Callable[[Transport, OnProgress | None, OutboundDocument], None]
    check: "Callable[[Transport], list[Check]]"


CARRIERS: dict[str, Carrier] = {}


def open_folder(
    transport: Transport, path: str, *, to_send: bool = False, on_progress: OnProgress | None = None
) -> AbstractContextManager[Folder]:
    if transport.kind == Transport.Kind.FOLDER:
        return nullcontext(LocalFolder(path))
    from portal.exchange.transports import sftp

    return sftp.open_folder(transport, path, to_send=to_send, on_progress=on_progress)


@contextmanager
def open_sender(transport: Transport, *, on_progress: OnProgress | None = None) -> Iterator[Send]:
    """`on_progress` is called now and then during a transfer that may last over a minute."""
    if transport.kind in CARRIERS:
        yield partial(CARRIERS[transport.kind].send, transport, on_progress)
    elif transport.kind == Transport.Kind.WEBHOOK:
        yield partial(_post, transport)
    else:
        with open_folder(transport, transport.outgoing_folder, to_send=True, on_progress=on_progress) as folder:
            yield _FolderSender(transport, folder).send


class _FolderSender:
    def __init__(self, transport: Transport, folder: Folder) -> None:
        self._transport = transport
        self._folder = folder
        self._has_uploaded = False

    def send(self, document: OutboundDocument) -> None:
        put = partial(self._put, document)
        with explained(f"write to {self._transport.outgoing_folder}"):
            upload = self._folder.after_upload(put) if self._has_uploaded else put()
        self._has_uploaded = True
        tried_since = OutboundDocument.objects.filter(pk=document.pk).exclude(attempts=document.attempts)
        if upload is Upload.TAKEN and tried_since.exists():
            raise TransportFailure("Another worker took over, and may be what removed the temporary file.")
        if upload:
            _learn(self._transport, upload)

    def _put(self, document: OutboundDocument) -> Upload | None:
        """None where no temporary name is tried."""
        # Partnerships that share a folder may each have a document with this control number.
        name = document.given_name or f"{document.file_name.removesuffix('.edi')}-{document.pk}.edi"
        if self._transport.write_final_name:
            self._folder.put_directly(name, bytes(document.content))
            return None
        return self._folder.put(name, bytes(document.content), document.attempts)


def _learn(transport: Transport, upload: Upload) -> None:
    """Where temporary names do not work, later documents go straight under their own."""
    if upload in _WHY_FINAL_NAME and not transport.write_final_name:
        transport.write_final_name = True
        with transaction.atomic():
            Transport.objects.filter(pk=transport.pk).update(write_final_name=True)
            partnership = transport.partnership
            summary = f"Replies for {partnership} are now written under their final names: {_WHY_FINAL_NAME[upload]}"
            audit.record(SYSTEM, "transport.changed", partnership.subject, summary, after={"write_final_name": True})


def _post(transport: Transport, document: OutboundDocument) -> None:
    from portal.exchange.transports import webhook

    webhook.post(transport, payloads.message_id(document), *payloads.body_and_headers(document, transport))


@dataclass(frozen=True, slots=True)
class Check:
    """`fingerprint` is that of a host key which the admin has yet to trust. A `warning` qualifies a pass."""

    passed: bool
    words: str
    fingerprint: str = ""
    warning: str = ""


def check_connection(transport: Transport) -> list[Check]:
    """Tries each direction for real. It sends no document and takes none."""
    if transport.kind in CARRIERS:
        return CARRIERS[transport.kind].check(transport)
    steps = (
        (transport.incoming_folder, _check_incoming),
        (transport.outgoing_folder, _check_outgoing),
        (transport.url, _check_webhook),
    )
    checks = []
    for step in (step for wanted, step in steps if wanted):
        try:
            checks.append(step(transport))
        except UntrustedHost as failure:
            return [Check(passed=False, words=str(failure), fingerprint=failure.fingerprint)]
        except TransportFailure as failure:
            checks.append(Check(passed=False, words=str(failure)))
    return list(dict.fromkeys(checks))


def _check_incoming(transport: Transport) -> Check:
    path = transport.incoming_folder
    warning = ""
    with open_folder(transport, path) as folder:
        with explained(f"list {path}"):
            count = len(folder.entries())
        if not transport.delete_after_reading:
            try:
                with explained(f"make the folder {PROCESSED} in {path}"):
                    folder.make_folder(PROCESSED)
            except TransportFailure as failure:
                if not folder.may_give_once:
                    raise
                warning = (
                    f"{failure} That is fine if the server removes each file once it is downloaded. "
                    "If not, choose “Delete each incoming file once it is stored”."
                )
    return Check(passed=True, words=f"Read the incoming folder, which holds {counted(count, 'file')}.", warning=warning)


def _check_outgoing(transport: Transport) -> Check:
    # Both names are of the kind that a watcher leaves alone.
    name = f".ackline-test-{uuid.uuid4().hex}.tmp"
    path = transport.outgoing_folder
    with open_folder(transport, path, to_send=True) as folder, _explained_for_test(transport):
        try:
            upload = folder.put(name, _TEST_CONTENT, 1)
        except (PermissionError, NotOpened):
            name = name.removeprefix(".")
            folder.put_directly(name, _TEST_CONTENT)
            upload = Upload.RENAME_FORBIDDEN
        removed = upload is not Upload.TAKEN and folder.after_upload(partial(folder.discard, name))
    _learn(transport, upload)
    forwarded = f"The test file was taken or could not be removed, so the buyer may receive it: {name.lstrip('.')}."
    return Check(passed=True, words=_found(transport, upload, removed=removed), warning="" if removed else forwarded)


@contextmanager
def _explained_for_test(transport: Transport) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"Could not write to {transport.outgoing_folder}: {describe(error)}."
        if transport.kind == Transport.Kind.SFTP and error.errno != errno.ENOENT:
            problem += (
                " A server that takes only names ending in .edi refuses the test file, and may still take replies."
                f" For such a server, choose {_FINAL_NAMES}."
            )
        raise TransportFailure(problem) from None


def _found(transport: Transport, upload: Upload, *, removed: bool) -> str:
    wrote = "Wrote a test file in the outgoing folder"
    if upload in _WHY_FINAL_NAME:
        return f"{wrote}. Replies are written under their final names, because {_WHY_FINAL_NAME[upload]}."
    if upload is Upload.RENAME_FAILED:
        return f"{wrote}, but could not rename it. If that recurs, choose {_FINAL_NAMES}."
    did = f"{'Wrote, renamed and removed' if removed else 'Wrote and renamed'} a test file in the outgoing folder."
    if transport.write_final_name:
        return f"{did} Renaming works, so you could turn off {_FINAL_NAMES}."
    return did


def _check_webhook(transport: Transport) -> Check:
    from portal.exchange.transports import webhook

    headers = {"Content-Type": "application/json", "Ackline-Document-Type": "ping"}
    status = webhook.post(transport, str(uuid.uuid4()), json.dumps({"type": "ping"}).encode(), headers)
    return Check(passed=True, words=f"Sent a signed ping, and the receiver answered {status}.")
