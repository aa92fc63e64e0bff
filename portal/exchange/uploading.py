"""Takes files from a sender who waits for the result: they are stored, then read now or queued."""

from collections.abc import Sequence
from typing import Any

from portal.core.jobs import enqueue
from portal.exchange import tasks
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile
from portal.exchange.sources import require_size
from portal.exchange.wrapping.unwrapping import unpacked_size
from portal.partners.actors import Actor

# Up to this many bytes are read while a person waits; more show their progress.
READ_AT_ONCE = 200_000


def store_upload(sent: Any, *, by: Actor) -> InboundFile:
    """`sent` is a form's uploaded file. One that is too large is refused before it is read into memory."""
    require_size(sent.size)
    return inbox.store(sent.read(), sent.name, channel="upload", by=by)


def read_or_queue(files: Sequence[InboundFile], *, most_bytes: int | None = None) -> bool:
    """Whether the files were read now. If together they are over the limit, all are left to a worker.

    Call it once the transaction that stored them has committed, so that a failure in reading loses nothing.
    """
    limit = READ_AT_ONCE if most_bytes is None else most_bytes
    # A small archive can hold minutes of work.
    read_now = sum(file.size for file in files) <= limit and sum(unpacked_size(file.read()) for file in files) <= limit
    for file in files:
        if read_now:
            inbox.process_or_log(file.pk)
        else:
            enqueue(tasks.process_file, file.pk)
    return read_now
