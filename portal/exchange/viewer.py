"""Lays a document out segment by segment, with the name of each element and each fault in its place."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from portal.x12 import scanner
from portal.x12.decoding import decode
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.faults import Fault

# ISA04 is a password where partners use one.
_HIDDEN = {("ISA", 2), ("ISA", 4)}
_LONGEST_SHOWN = 5000
_MOST_ELEMENTS = 99


@dataclass(frozen=True, slots=True)
class ElementView:
    reference: str
    name: str
    value: str
    severity: str


@dataclass(frozen=True, slots=True)
class SegmentRow:
    position: int
    tag: str
    name: str
    elements: list[ElementView]
    faults: list[Fault]

    @property
    def severity(self) -> str:
        return _worst(self.faults)


def segment_rows(
    text: str, separator: str, first_segment: int | None, faults: Iterable[Fault | Mapping[str, Any]] = ()
) -> list[SegmentRow]:
    """`text` has one segment a line and no terminators. Faults of segments outside it are left out."""
    placed = defaultdict(list)
    for each in faults:
        fault = each if isinstance(each, Fault) else Fault.from_json(dict(each))
        placed[fault.segment].append(fault)
    lines = enumerate(text.split("\n"), first_segment or 1) if text and separator else ()
    return [_row(position, _values(line, separator), placed[position]) for position, line in lines]


def interchange_text(data: bytes) -> tuple[str, str]:
    """A file's first interchange from ISA to IEA, and its separator, as `segment_rows` takes them."""
    text = scanner.without_nul(decode(data).text)
    for span in scanner.find_interchanges(text):
        separator = span.delimiters.element
        segments = (raw for batch in scanner.segments_of(text, span) for raw in batch)
        return "\n".join([separator.join(span.header), *segments]), separator
    return "", ""


def _values(line: str, separator: str) -> list[str]:
    """No real segment is cut. The original can be downloaded."""
    shown = line if len(line) <= _LONGEST_SHOWN else f"{line[:_LONGEST_SHOWN]}..."
    return shown.split(separator, _MOST_ELEMENTS)


def _row(position: int, values: list[str], faults: list[Fault]) -> SegmentRow:
    tag = values[0]
    definition = SEGMENTS.get(values[0])
    at_fault = {fault.element for fault in faults if fault.element and fault.tag in ("", tag)}
    elements = []
    for index in sorted({*range(1, len(values)), *at_fault}):
        value = values[index].strip(" ") if index < len(values) else ""
        if value or index in at_fault:
            severity = _worst([fault for fault in faults if fault.element == index]) if index in at_fault else ""
            name = definition.element_name(index) if definition else ""
            shown = "(hidden)" if value and (tag, index) in _HIDDEN else value
            elements.append(ElementView(f"{tag[:3]}{index:02}", name, shown, severity))
    return SegmentRow(position, tag, definition.name if definition else "", elements, faults)


def _worst(faults: list[Fault]) -> str:
    if any(fault.severity == "error" for fault in faults):
        return "error"
    return "warning" if faults else ""
