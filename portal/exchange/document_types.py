"""The registry through which apps take their documents, with the types that its entries speak in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from portal.exchange.arrivals import Arrival
from portal.exchange.models import OutboundDocument
from portal.exchange.readings import Origin as Origin
from portal.exchange.readings import Parcel as Parcel
from portal.exchange.readings import Reading as Reading
from portal.partners.models import Partnership
from portal.partners.profiles import Profile
from portal.x12.body import Body
from portal.x12.faults import Fault

JsonAcknowledgment = Callable[[OutboundDocument], Any]
Forwarder = Callable[[Parcel], Partnership | None]


@dataclass(frozen=True, slots=True)
class DocumentType:
    """How one kind of document is read, shown by `inspect`, and applied.

    read: from a checked X12 set, recording faults on it. Uses no database.
    check: adds the faults that a profile finds, for documents that the portal sends.
    apply: takes arrivals in file order inside a transaction, and settles or holds each.
    choose: picks among partnerships that share their ids, where no vendor number does.
    forwarder: for a partnership, what finds where a document's order has been moved to.
    json_acknowledgment: for a webhook, the answer that a sent document of this kind carries.
    """

    kind: str
    read: Callable[[Body], Reading] | None = None
    describe: Callable[[Any], dict[str, Any]] | None = None
    check: Callable[[Body, Origin, Profile], None] | None = None
    apply: Callable[[Sequence[Arrival]], None] | None = None
    choose: Callable[[Parcel, Sequence[Partnership]], Sequence[Partnership]] | None = None
    opens_partnerships: bool = False
    json_acknowledgment: JsonAcknowledgment | None = None
    forwarder: Callable[[Partnership], Forwarder] | None = None


class Source(Protocol):
    """A file, opened. Positions run from 1 to `count` and are the same each time it is opened."""

    format: str
    count: int
    faults: list[Fault]

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]: ...


DOCUMENT_TYPES: dict[str, DocumentType] = {}
# Each opens the files that it recognises and returns None for the rest. X12 takes what is left.
FORMATS: list[Callable[[bytes], Source | None]] = []
# By name, the formats that are not recognised but declared: each opens a file's bytes with its cover.
COVERED_FORMATS: dict[str, Callable[[bytes, dict[str, Any]], Source]] = {}
_SUPPLIED: dict[str, JsonAcknowledgment] = {}


def register(document_type: DocumentType) -> None:
    if supplied := _SUPPLIED.get(document_type.kind):
        document_type = replace(document_type, json_acknowledgment=supplied)
    DOCUMENT_TYPES[document_type.kind] = document_type


def supply(kind: str, *, json_acknowledgment: JsonAcknowledgment) -> None:
    """Fills in the field from an app above the one that registers the kind. Either app may start first."""
    _SUPPLIED[kind] = json_acknowledgment
    if kind in DOCUMENT_TYPES:
        register(DOCUMENT_TYPES[kind])
