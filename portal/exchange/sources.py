"""Opens a file in whichever format it has. Uses no database."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from portal.core import limits
from portal.core.errors import Refusal
from portal.exchange.document_types import DOCUMENT_TYPES, FORMATS, Origin, Parcel, Source
from portal.partners.profiles import Profile
from portal.x12.body import Body
from portal.x12.definitions.sets import OUTLINES
from portal.x12.envelopes import Group, Interchange, TransactionSet, envelope_errors, read_envelopes
from portal.x12.faults import Fault, errors_in, quoted
from portal.x12.grammar import check_elements


def require_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise Refusal(f"The file is larger than the limit of {limits.FILE_MEGABYTES} MB. Split it and send the parts.")


def open_source(data: bytes, profile: Profile | None = None) -> Source:
    """With a profile, documents of the kinds that the portal sends are checked against it too."""
    require_size(len(data))
    for opener in FORMATS:
        if source := opener(data):
            return source
    return X12Source(data, profile)


@dataclass(frozen=True, slots=True)
class Enclosure:
    """A group, and the position in the file of its first set."""

    interchange: Interchange
    group: Group
    origin: Origin
    first: int


class X12Source:
    """Its parcels are the transaction sets, then each TA1."""

    format = "x12"

    def __init__(self, data: bytes, profile: Profile | None = None) -> None:
        self.contents = read_envelopes(data)
        self.profile = profile
        self.faults = self.contents.outer_faults()
        self.enclosures: list[Enclosure] = []
        self.set_count = 0
        for interchange in self.contents.interchanges:
            for group in interchange.groups:
                self.enclosures.append(
                    Enclosure(interchange, group, self.origin(interchange, group), self.set_count + 1)
                )
                self.set_count += len(group.sets)
        self.count = self.set_count + sum(len(each.receipts) for each in self.contents.interchanges)

    def origin(self, interchange: Interchange, group: Group | None = None) -> Origin:
        isa = interchange.header
        gs = group.header.at if group else lambda _: ""
        return Origin(
            sender=(isa.at(5), isa.at(6)),
            receiver=(isa.at(7), isa.at(8)),
            group_sender=gs(2),
            group_receiver=gs(3),
            version=gs(8) or isa.at(12) + "0",
            usage=interchange.usage,
            encoding="cp1252" if self.contents.encoding == "cp1252" else "utf-8",
            interchange_control=isa.at(13),
            group_control=gs(6),
        )

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]:
        for enclosure in self.enclosures:
            outer_errors = envelope_errors(enclosure.interchange, enclosure.group)
            for position, transaction in enumerate(enclosure.group.sets, enclosure.first):
                if position not in skip:
                    parcel = self._read(position, transaction, enclosure)
                    parcel.outer_errors = outer_errors
                    yield parcel
        yield from (parcel for parcel in self._interchange_receipts() if parcel.position not in skip)

    def unclaimed_errors(self) -> list[Fault]:
        """Errors with no document inside them to be held for it."""
        found = errors_in(self.contents.faults)
        for interchange in self.contents.interchanges:
            if not interchange.receipts and not any(group.sets for group in interchange.groups):
                found += errors_in(interchange.faults)
            found += [error for group in interchange.groups if not group.sets for error in errors_in(group.faults)]
        return found

    def _read(self, position: int, transaction: TransactionSet, enclosure: Enclosure) -> Parcel:
        kind = transaction.kind
        start = transaction.position
        parcel = Parcel(
            position, kind, enclosure.origin, transaction.text, first_segment=start, separator=transaction.separator
        )
        if kind not in OUTLINES:
            message = f"Ackline does not read documents of type {quoted(kind)}"
            parcel.faults = [*transaction.faults, Fault("warning", message, start, "ST", 1)]
            return parcel
        # Counted before the set is taken apart, which for millions of lines costs gigabytes.
        tag = "POC" if kind in ("860", "865") else "PO1"
        text = transaction.text
        marker = f"\n{tag}{transaction.separator}"
        if (count := text.count(marker)) > limits.ORDER_LINES:
            heading = replace(transaction, text=text[: text.index(marker)] + text[text.rindex("\n") :])
            parcel.reading = self._read(position, heading, enclosure).reading
            message = f"There are {count:,} lines; the limit is {limits.ORDER_LINES:,}"
            first_line = start + heading.text.count("\n")
            parcel.faults = [*transaction.faults, Fault("error", message, first_line, tag, code="4")]
            return parcel
        parcel.component = enclosure.interchange.delimiters.component
        body = Body.of(transaction, parcel.component)
        if document_type := DOCUMENT_TYPES.get(kind):
            if document_type.read:
                parcel.reading = document_type.read(body)
            if self.profile and document_type.check:
                document_type.check(body, enclosure.origin, self.profile)
        parcel.faults = [*transaction.faults, *sorted(body.faults, key=lambda f: (f.segment or 0, f.element or 0))]
        return parcel

    def _interchange_receipts(self) -> Iterator[Parcel]:
        position = self.set_count
        for interchange in self.contents.interchanges:
            separator = interchange.delimiters.element
            for start, segment in interchange.receipts:
                position += 1
                parcel = Parcel(position, "TA1", self.origin(interchange), separator.join(segment))
                parcel.reading.value = segment
                parcel.first_segment = start
                parcel.separator = separator
                parcel.faults = check_elements(segment, start)
                parcel.outer_errors = errors_in(interchange.faults)
                yield parcel
