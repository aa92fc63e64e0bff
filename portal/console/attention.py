"""What needs an admin, oldest first. A new kind is one function for its item and one row in `KINDS`."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from django.db.models import Min, QuerySet
from django.urls import reverse
from django.utils import timezone

from changeorders.models import Change
from portal.as2 import rollover, troubles
from portal.as2.models import Pair
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import backlog, polling
from portal.exchange.models import InboundDocument, InboundFile, OutboundDocument, Transport
from portal.exchange.outbound import delivery, needs_attention, progress
from portal.holds import finding
from portal.holds.finding import Hold
from portal.partners.models import Partnership

_NEXT_STEPS: dict[str, str] = {
    Cause.UNKNOWN_SENDER: "Say whose it is",
    Cause.UNCLEAR: "Say what it means",
    Cause.FAULTY: "See the fault",
}


@dataclass(frozen=True, slots=True)
class Item:
    """`step` is what to do next, on the page at `url`."""

    since: datetime
    title: str
    partnership: Partnership | None
    problem: str
    step: str
    url: str


@dataclass(frozen=True, slots=True)
class Kind:
    """`rows` gives them oldest first, and `item` puts one into words. Kinds that share a `key` share a tab."""

    key: str
    label: str
    rows: Callable[[], QuerySet[Any] | Sequence[Any]]
    item: Callable[[Any], Item]

    def count(self) -> int:
        rows = self.rows()
        return rows.count() if isinstance(rows, QuerySet) else len(rows)


def _of_hold(hold: Hold) -> Item:
    step = _NEXT_STEPS.get(hold.cause, "Settle it")
    return Item(hold.since, hold.title, hold.partnership, hold.reason, step, hold.url)


def _held_document(document: InboundDocument) -> Item:
    return _of_hold(Hold.of_document(document))


def _held_change(change: Change) -> Item:
    return _of_hold(Hold.of_change(change))


def _unread_file(file: InboundFile) -> Item:
    if file.attempts:
        problem = "Reading it failed, or was interrupted. It is tried again, and held if that keeps failing."
    else:
        problem = "It is stored, but no worker has begun to read it. Check that one is running."
    return Item(file.received_at, file.name, None, problem, "See the file", reverse("inbox-file", args=[file.pk]))


def _failing_mailboxes() -> QuerySet[Transport]:
    """One transport for each, however many partnerships share it."""
    troubled = polling.troubled_transports()
    first_of_each = troubled.order_by().values("mailbox").annotate(first=Min("pk")).values("first")
    return troubled.filter(pk__in=first_of_each).order_by("mailbox__failing_since")


def _failing_mailbox(transport: Transport) -> Item:
    mailbox = transport.mailbox
    assert mailbox is not None
    since = mailbox.failing_since or mailbox.polled_at or timezone.now()
    url = reverse("transport", args=[transport.pk])
    return Item(since, "The mailbox has a problem", transport.partnership, mailbox.problem, "Check the transport", url)


def _outgoing(find: Callable[[], QuerySet[OutboundDocument]], by: str) -> Callable[[], QuerySet[OutboundDocument]]:
    sides = ("partnership__buyer", "partnership__supplier")
    return lambda: find().select_related(*sides).defer(*delivery.BYTES).order_by(by, "pk")


def _of_outgoing(document: OutboundDocument, since: datetime | None, problem: str, step: str, route: str) -> Item:
    title = f"{document.title} {document.reference}".strip()
    url = reverse(route, args=[document.pk])
    return Item(since or document.created_at, title, document.partnership, problem, step, url)


def _failing_delivery(document: OutboundDocument) -> Item:
    step = "Send it again" if document.failed_at else "See the delivery"
    return _of_outgoing(document, document.created_at, document.problem, step, "outbound")


def _rejected_reply(document: OutboundDocument) -> Item:
    found = " ".join(map(str, progress.findings_of(document)[:2]))
    problem = f"The buyer's system did not take it. {found}".strip()
    return _of_outgoing(document, document.settled_at, problem, "Correct and reissue", "reissue")


def _overdue_receipt(document: OutboundDocument) -> Item:
    problem = "It was delivered, but the buyer's system has not confirmed it. Ask the buyer whether they have it."
    return _of_outgoing(document, document.overdue_at, problem, "Resend or set aside", "outbound")


def _as2_trouble(pair: Pair) -> Item:
    partnership = pair.transports().earliest("pk").partnership
    url = reverse("as2", args=[partnership.pk])
    title = f"AS2 from {pair.partner_id}"
    return Item(pair.problem_at or timezone.now(), title, partnership, pair.problem, "Check the connection", url)


def _expiring_certificate(expiry: rollover.Expiry) -> Item:
    url = reverse("as2", args=[expiry.partnership.pk])
    since = expiry.expires_at - rollover.NOTICE
    return Item(since, "AS2 certificate", expiry.partnership, expiry.words, "Replace it", url)


KINDS = (
    Kind("held", "Held", finding.held_documents, _held_document),
    Kind("held", "Held", finding.held_portal_changes, _held_change),
    Kind("unread", "Unread file", backlog.stuck_files, _unread_file),
    Kind("mailbox", "Mailbox failing", _failing_mailboxes, _failing_mailbox),
    Kind("delivery", "Not delivered", _outgoing(needs_attention.undeliverable, "created_at"), _failing_delivery),
    Kind("rejected", "Not taken", _outgoing(needs_attention.to_reissue, "settled_at"), _rejected_reply),
    Kind("overdue", "Not confirmed", _outgoing(needs_attention.overdue, "overdue_at"), _overdue_receipt),
    Kind("as2", "AS2 failing", troubles.troubled_pairs, _as2_trouble),
    Kind("certificate", "Certificate expiring", rollover.expiring, _expiring_certificate),
)


def total() -> int:
    return sum(kind.count() for kind in KINDS)


class Listing:
    """The items of some kinds as one list, oldest first, which Django's `Paginator` can page."""

    def __init__(self, counts: dict[Kind, int]) -> None:
        self._counts = counts

    def __len__(self) -> int:
        return sum(self._counts.values())

    def __getitem__(self, part: slice) -> list[tuple[Kind, Item]]:
        each_kind = (self._oldest(kind, part.stop) for kind, count in self._counts.items() if count)
        return list(islice(heapq.merge(*each_kind, key=lambda entry: entry[1].since), part.start, part.stop))

    def _oldest(self, kind: Kind, most: int) -> Iterable[tuple[Kind, Item]]:
        return ((kind, kind.item(row)) for row in kind.rows()[:most])
