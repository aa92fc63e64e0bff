"""Opens a file in whichever format it has. Only `open_stored` uses the database."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.json_input import without_leading_comments
from portal.exchange.document_types import COVERED_FORMATS, DOCUMENT_TYPES, FORMATS, Origin, Parcel, Source
from portal.exchange.models import InboundFile
from portal.exchange.wrapping.members import Member
from portal.exchange.wrapping.unwrapping import unwrap
from portal.partners.profiles import Profile
from portal.x12 import allowance
from portal.x12.body import Body
from portal.x12.definitions.sets import OUTLINES
from portal.x12.envelopes import Group, Interchange, TransactionSet, envelope_errors, read_envelopes
from portal.x12.faults import Fault, errors_in, first_faults, quoted
from portal.x12.grammar import MOST_FAULTS, check_elements

# Of a document past a limit, only this many characters are kept beside the file's own bytes.
_KEPT_OF_TOO_LONG = 100_000
_HEADING = 20_000
_TOO_MANY = f"The file has more than {allowance.MOST_SETS:,} documents, which is the limit. Split it."
_TOO_MANY_GROUPS = f"The file has more than {allowance.MOST_GROUPS:,} groups (GS), which is the limit. Split it."
NO_DOCUMENT = "The file has an envelope, but no document in it"


def require_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise Refusal(f"The file is larger than the limit of {limits.FILE_MEGABYTES} MB. Split it and send the parts.")


def open_source(data: bytes, profile: Profile | None = None) -> Source:
    """With a profile, documents of the kinds that the portal sends are checked against it too."""
    require_size(len(data))
    members = unwrap(data)
    # An archive's own bytes need not stay in memory while its members are read.
    del data
    if len(members) == 1 and not members[0].problem:
        return _open_plain(members[0].data, profile)
    return Bundle(members, profile)


def open_stored(file: InboundFile) -> Source:
    return COVERED_FORMATS[file.cover["format"]](file.read(), file.cover) if file.cover else open_source(file.read())


def _open_plain(data: bytes, profile: Profile | None, after_document: int = 0, after_segment: int = 0) -> Source:
    uncommented = without_leading_comments(data)
    for opener in FORMATS:
        if source := opener(uncommented):
            if source.count > allowance.MOST_SETS:
                return Bundle([Member("", problem=_TOO_MANY)], profile)
            return source
    return X12Source(data, profile, after_document=after_document, after_segment=after_segment)


def x12_parts(source: Source) -> Iterator["X12Source"]:
    """The source itself if it is X12, or those of its members that are."""
    parts = source.parts() if isinstance(source, Bundle) else [source]
    # Unlike a loop, `filter` does not keep one member open while it opens the next.
    return cast(Iterator[X12Source], filter(lambda part: isinstance(part, X12Source), parts))


def unclaimed_errors(source: Source) -> list[Fault]:
    """Errors with no document inside them to be held for it."""
    return source.unclaimed_errors() if isinstance(source, X12Source | Bundle) else errors_in(source.faults)


class Bundle:
    """The members of an archive or a mail, as one file: documents and segments are numbered through them all.

    Only one member is open at a time, so each is opened once to be counted and again to be read.
    """

    def __init__(self, members: list[Member], profile: Profile | None) -> None:
        self.profile = profile
        self.format = ""
        self.count = 0
        self.faults: list[Fault] = []
        self._unclaimed: list[Fault] = []
        self._last_segment = 0
        self._envelopes = 0
        # Each member that has documents or envelopes, with the documents and segments before it.
        self._places: list[tuple[Member, int, int]] = []
        for member in members:
            self._add(member)
            if self.count > allowance.MOST_SETS or self._envelopes > allowance.MOST_GROUPS:
                message = _TOO_MANY if self.count > allowance.MOST_SETS else _TOO_MANY_GROUPS
                self.faults = self._unclaimed = [Fault("error", message)]
                self.count = 0
                self._places = []
                break

    def _add(self, member: Member) -> None:
        if member.note:
            self._record(member, [Fault("warning", member.note)], [])
            return
        if member.problem:
            errors = [Fault("error", member.problem)]
            self._record(member, errors, errors)
            return
        part = _open_plain(member.data, self.profile, self.count, self._last_segment)
        errors = unclaimed_errors(part)
        if not errors and not part.count:
            errors = [Fault("error", NO_DOCUMENT)]
        self._record(member, part.faults, errors)
        self._places.append((member, self.count, self._last_segment))
        self.count += part.count
        if part.count:
            self.format = part.format if self.format in ("", part.format) else "mixed"
        if isinstance(part, X12Source):
            self._last_segment = part.contents.last_position
            self._envelopes += max(len(part.enclosures), len(part.contents.interchanges))

    def _record(self, member: Member, faults: list[Fault], unclaimed: list[Fault]) -> None:
        def named(fault: Fault) -> Fault:
            return replace(fault, message=f"{member.name}: {fault.message}") if member.name else fault

        self.faults += map(named, first_faults(faults, MOST_FAULTS if len(self.faults) < MOST_FAULTS else 1))
        self._unclaimed += map(named, unclaimed[:3])

    def unclaimed_errors(self) -> list[Fault]:
        return self._unclaimed

    def parts(self) -> Iterator[Source]:
        for member, documents, segments in self._places:
            yield _open_plain(member.data, self.profile, documents, segments)

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]:
        for member, documents, segments in self._places:
            yield from _numbered_after(documents, _open_plain(member.data, self.profile, documents, segments), skip)


def _numbered_after(documents: int, part: Source, skip: frozenset[int]) -> Iterator[Parcel]:
    if isinstance(part, X12Source):
        yield from part.parcels(skip)
        return
    own = frozenset(position for position in range(1, part.count + 1) if documents + position in skip)
    for parcel in part.parcels(own):
        parcel.position += documents
        yield parcel


@dataclass(frozen=True, slots=True)
class Enclosure:
    """A group, and the position in the file of its first set."""

    interchange: Interchange
    group: Group
    origin: Origin
    first: int


class X12Source:
    """Its parcels are the transaction sets, then each TA1. The `after_` arguments place it in a `Bundle`."""

    format = "x12"

    def __init__(
        self, data: bytes, profile: Profile | None = None, *, after_document: int = 0, after_segment: int = 0
    ) -> None:
        self.contents = read_envelopes(data, after=after_segment)
        self.after_document = after_document
        self.profile = profile
        self.faults = self.contents.outer_faults()
        self.enclosures: list[Enclosure] = []
        self.set_count = 0
        for interchange in self.contents.interchanges:
            for group in interchange.groups:
                self.enclosures.append(
                    Enclosure(interchange, group, self.origin(interchange, group), after_document + self.set_count + 1)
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
                    # Kept in no variable, so that a large document is let go before the next is read.
                    yield replace(self._read(position, transaction, enclosure), outer_errors=outer_errors)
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
            if allowance.excess_of_set(transaction.text, transaction.separator):
                parcel.text = _first_segments(transaction.text, _KEPT_OF_TOO_LONG)
            return parcel
        if excess := _excess(transaction):
            heading = replace(transaction, text=_first_segments(transaction.text, _HEADING))
            parcel.reading = self._read(position, heading, enclosure).reading
            parcel.text = _first_segments(transaction.text, _KEPT_OF_TOO_LONG)
            parcel.faults = [*transaction.faults, excess]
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
        position = self.after_document + self.set_count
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


def _excess(transaction: TransactionSet) -> Fault | None:
    """Counted before the set is taken apart, which for millions of segments costs gigabytes."""
    tag = "POC" if transaction.kind in ("860", "865") else "PO1"
    text = transaction.text
    marker = f"\n{tag}{transaction.separator}"
    if (count := text.count(marker)) > limits.ORDER_LINES:
        first_line = transaction.position + text.count("\n", 0, text.index(marker)) + 1
        return Fault(
            "error", f"There are {count:,} lines; the limit is {limits.ORDER_LINES:,}", first_line, tag, code="4"
        )
    if message := allowance.excess_of_set(text, transaction.separator):
        return Fault("error", message, transaction.position)
    return None


def _first_segments(text: str, characters: int) -> str:
    """Whole segments only, unless the very first is longer."""
    if len(text) <= characters:
        return text
    start = text[:characters]
    return start.rpartition("\n")[0] or start
