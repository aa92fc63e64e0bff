"""Checks a file without storing it, and lays its faults out on their segments."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

from acknowledgments.x12.compliance import envelope_faults
from portal.core import limits
from portal.exchange.inspection import Report, Sink, inspect
from portal.exchange.sources import open_source, x12_parts
from portal.exchange.viewer import SegmentRow, segment_rows
from portal.exchange.wrapping.unwrapping import unwrap
from portal.partners.profiles import Profile
from portal.x12 import scanner
from portal.x12.decoding import decode
from portal.x12.faults import Fault

# A longer file shows only what stands near a fault.
WHOLE_UP_TO = 400
FAULTS_SHOWN = 200
_CONTEXT = 1


@dataclass(frozen=True, slots=True)
class Listing:
    rows: list[SegmentRow]
    segment_count: int

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == self.segment_count


def check(data: bytes, profile: Profile | None, *, sink: Sink | None = None) -> Report:
    """`inspect`, and what a profile asks of the envelopes around an 855."""
    report = inspect(data, profile, sink=sink)
    if not profile or not profile.closed or all(each["type"] != "855" for each in report.documents):
        return report
    found = [fault for part in x12_parts(open_source(data)) for fault in envelope_faults(part.contents, profile)]
    # The profile's word on an element takes the place of the standard's warning about it.
    spots = {(fault.segment, fault.element) for fault in found}
    faults = [f for f in report.faults if f.severity == "error" or (f.segment, f.element) not in spots] + found
    return Report(report.documents, sorted(faults, key=lambda fault: fault.segment or 0))


def listing(data: bytes, faults: list[Fault]) -> Listing:
    placed: dict[int, list[Fault]] = {}
    for fault in faults[:FAULTS_SHOWN]:
        placed.setdefault(fault.segment or 0, []).append(fault)
    near = {position + step for position in placed if position for step in range(-_CONTEXT, _CONTEXT + 1)}
    rows = []
    count = 0
    for count, (text, separator) in enumerate(_segments(data), 1):
        if count <= WHOLE_UP_TO or count in near:
            rows += segment_rows(text, separator, count, placed.get(count, ()))
    if count > WHOLE_UP_TO and near:
        rows = [row for row in rows if row.position in near]
    return Listing(rows, count)


def _segments(data: bytes) -> Iterator[tuple[str, str]]:
    """Of every interchange, each with its separator."""
    for member in unwrap(data):
        yield from _segments_of_plain(member.data)


def _segments_of_plain(data: bytes) -> Iterator[tuple[str, str]]:
    text = decode(data).text
    # Replacing NUL copies the text, and one as large as this has no room for that.
    if sys.getsizeof(text) > 2.5 * limits.FILE_BYTES and "\0" in text:
        return
    text = scanner.without_nul(text)
    for span in scanner.find_interchanges(text):
        separator = span.delimiters.element
        yield separator.join(span.header), separator
        yield from ((raw, separator) for batch in scanner.segments_of(text, span) for raw in batch)
