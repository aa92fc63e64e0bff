"""The log as CSV, written a batch at a time so that its length does not matter."""

import codecs
import json
from collections.abc import Iterator
from datetime import UTC

from django.db.models import QuerySet

from portal.audit_log.entries import Entry, entries
from portal.audit_log.search import older_than
from portal.core.tables.writing import write_csv
from portal.partners.models import AuditEvent

_BATCH = 900
_HEADER = ("Event", "Time (UTC)", "Who", "E-mail", "Action", "Subject", "Subject name", "What", "Before", "After")


def as_csv(events: QuerySet[AuditEvent]) -> Iterator[bytes]:
    """`events` run newest first."""
    yield write_csv([_HEADER])
    rest = events = events.select_related("user")
    while batch := list(rest[:_BATCH]):
        yield write_csv(map(_row, entries(batch))).removeprefix(codecs.BOM_UTF8)
        rest = older_than(events, batch[-1].pk)


def _row(entry: Entry) -> tuple[object, ...]:
    event = entry.event
    return (
        event.pk,
        f"{event.at.astimezone(UTC):%Y-%m-%d %H:%M:%S}",
        event.actor_name,
        event.user.email if event.user else "",
        event.action,
        event.subject,
        entry.subject.name,
        event.summary,
        *(None if side is None else json.dumps(side, ensure_ascii=False) for side in (event.before, event.after)),
    )
