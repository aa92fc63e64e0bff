"""Reads a document the way that an admin, or the partnership's settings, said. The stored bytes never change."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from portal.exchange.document_types import DOCUMENT_TYPES, Parcel, Reading
from portal.exchange.models import InboundDocument
from portal.exchange.sources import open_stored
from portal.partners.models import Partnership
from portal.x12.body import Body
from portal.x12.definitions.segments import element_label
from portal.x12.envelopes import TransactionSet
from portal.x12.faults import Fault, quoted
from portal.x12.segments import Segment


def is_wrong_count(fault: Fault) -> bool:
    return fault.tag in ("SE", "GE", "IEA") and fault.element == 1


def with_counts_waived(faults: Sequence[Fault]) -> list[Fault]:
    return [replace(fault, severity="warning") if is_wrong_count(fault) else fault for fault in faults]


def counts_are_trusted(partnership: Partnership | None, faults: Sequence[Fault]) -> bool:
    """Trust ends where CTT counts other lines too: then some were probably lost."""
    if partnership is None or not any(map(is_wrong_count, faults)):
        return False
    lines_are_off = any((fault.tag, fault.element) == ("CTT", 1) for fault in faults)
    return partnership.profile.trust_counts and not lines_are_off


def place_of(fault: Fault) -> str:
    """Such as "PO102@7": the element, and the number in the file of its segment. Outside X12, a field's path."""
    return f"{fault.tag}{fault.element:02}@{fault.segment}" if fault.element else fault.tag


def stored_parcel(document: InboundDocument) -> Parcel:
    """Read again, with the supplied values. An X12 set is read from its own text, without its envelope's faults."""
    if not document.separator:
        source = open_stored(document.file)
        others = frozenset(range(1, source.count + 1)) - {document.position}
        return amended(next(source.parcels(others)), document.ruling.values)
    parcel = Parcel(
        document.position,
        document.kind,
        document.envelope,
        document.text,
        first_segment=document.first_segment,
        separator=document.separator,
    )
    parcel.reading, parcel.faults = _read(parcel)
    return amended(parcel, document.ruling.values)


def amended(parcel: Parcel, values: Mapping[str, str]) -> Parcel:
    """`values` are by `place_of`. Each leaves a warning that says what the buyer had written."""
    if not values:
        return parcel
    if parcel.with_values:
        return parcel.with_values(values)
    segments = _segments(parcel)
    notes = []
    supplied = set()
    for place, value in values.items():
        name, _, position = place.partition("@")
        tag, element = name[:-2], int(name[-2:])
        index = int(position) - (parcel.first_segment or 1)
        supplied.add((index, element))
        segment = segments[index]
        written = f"was {quoted(segment.at(element))}" if segment.at(element) else "was missing"
        message = f"{element_label(tag, element)} {written}; an admin supplied {quoted(value)}"
        notes.append(Fault("warning", message, int(position), tag, element))
        segment.extend([""] * (element + 1 - len(segment)))
        segment[element] = value
    result = replace(parcel, text="\n".join(map(parcel.separator.join, segments)))
    _, faults_as_written = _read(parcel)
    enveloping = [fault for fault in parcel.faults if fault not in faults_as_written]
    result.reading, faults = _read(result, frozenset(supplied))
    result.faults = [*enveloping, *notes, *faults]
    return result


def _segments(parcel: Parcel) -> list[Segment]:
    return [Segment(line.split(parcel.separator)) for line in parcel.text.split("\n")]


def _read(parcel: Parcel, supplied: frozenset[tuple[int, int]] = frozenset()) -> tuple[Reading, list[Fault]]:
    header = Segment(parcel.text.partition("\n")[0].split(parcel.separator))
    body = Body.of(TransactionSet(header, parcel.first_segment or 1, parcel.separator, parcel.text), parcel.component)
    body.supplied = supplied
    read = DOCUMENT_TYPES[parcel.kind].read
    return read(body) if read else Reading(), body.faults
