"""The events that other parts act on, and who listens to each. docs/events.md has the table.

An event is recorded in the audit log under its name, and its listeners run in the same transaction.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum

from portal.partners.models import AuditEvent


class Event(StrEnum):
    ORDER_RECEIVED = "order.received"
    ORDER_INCOMPLETE = "order.incomplete"
    ORDER_ANSWERED = "order.answered"
    ORDER_DECIDED = "order.decided"
    ORDER_CLOSED = "order.closed"
    ORDER_VOIDED = "order.voided"
    ORDER_REOPENED = "order.reopened"
    ORDER_NUDGED = "order.nudged"
    ORDER_COMMENTED = "order.commented"
    CHANGE_RECEIVED = "change.received"
    CHANGE_APPLIED = "change.applied"
    CHANGE_HELD = "change.held"
    CHANGE_CLARIFIED = "change.clarified"
    CHANGE_WITHDRAWN = "change.withdrawn"
    CHANGE_ANSWERED = "change.answered"
    DOCUMENT_HELD = "document.held"
    DOCUMENT_FAILED = "document.failed"
    DOCUMENT_REJECTED = "document.rejected"
    DOCUMENT_OVERDUE = "document.overdue"


Listener = Callable[[Sequence[AuditEvent]], None]
LISTENERS: dict[Listener, frozenset[Event]] = {}


def listen(listener: Listener, *, to: Iterable[Event]) -> None:
    LISTENERS[listener] = frozenset(to)


def announce(recorded: Sequence[AuditEvent]) -> None:
    for listener, wanted in LISTENERS.items():
        heard = [event for event in recorded if event.action in wanted]
        if heard:
            listener(heard)
