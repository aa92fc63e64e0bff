"""A profile's layouts once they are read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from portal.partners.layouts.sources import Scope, Source
from portal.partners.layouts.templates import Pieces, Slot, Tables, slots_of

SECTIONS = {"header": Scope.DOCUMENT, "line": Scope.LINE, "action": Scope.ACTION, "summary": Scope.DOCUMENT}
# The named rows, and so what a section that is left out stands for.
STANDARD = {
    "855": {
        "header": ("BAK", "CUR", "REF", "FOB", "SAC", "ITD", "DTM", "N9", "N1"),
        "line": ("PO1", "CTP", "PID", "SAC", "FOB", "SDQ"),
        "action": ("ACK", "N9"),
        "summary": ("CTT",),
    },
    "865": {"header": ("BCA", "REF", "N9"), "line": ("POC", "CTP"), "action": ("ACK", "N9"), "summary": ("CTT",)},
}
LINE_TAGS = ("PO1", "POC")
# The segments that belong to the loop which another opens.
LOOPS = {
    "N1": ("N2", "N3", "N4", "REF", "PER"),
    "N9": ("DTM", "MSG", "MTX"),
    "PID": ("MEA",),
    "ACK": ("DTM",),
}


@dataclass(frozen=True, slots=True)
class LayoutFault:
    """`path` is such as `layout.855.header` or `tables.status`. `row` counts from 1, and is 0 outside a section."""

    path: str
    message: str
    row: int = 0

    def __str__(self) -> str:
        return f"{self.path}{f', row {self.row}' if self.row else ''}: {self.message}."


@dataclass(frozen=True, slots=True)
class Condition:
    source: Source
    values: frozenset[str]
    negated: bool = False


@dataclass(frozen=True, eq=False)
class Row:
    """`elements` are by position. Those of an echo take the place of the order's own, and `match` chooses the segment.

    `rank` orders the rows of a line with several parts: what X12 puts after the ACK loops waits for the last part.
    """

    form: Literal["write", "echo", "standard"]
    tag: str
    section: str
    number: int
    elements: Mapping[int, Pieces] = field(default_factory=dict)
    match: tuple[str, ...] = ()
    members: tuple[str, ...] = ()
    required: bool = False
    conditions: tuple[Condition, ...] = ()
    rank: int = 0

    @cached_property
    def slots(self) -> list[Slot]:
        return [slot for pieces in self.elements.values() for slot in slots_of(pieces)]

    @cached_property
    def filled_positions(self) -> list[int]:
        return [position for position, pieces in self.elements.items() if slots_of(pieces)]

    @cached_property
    def reads(self) -> frozenset[str]:
        """The names of the sources that decide whether it is written, and what it says."""
        return frozenset([*(slot.source.name for slot in self.slots), *(each.source.name for each in self.conditions)])


@dataclass(frozen=True, eq=False)
class Layout:
    """One document. `is_own` is false where the profile leaves all of it to the standard."""

    kind: str
    header: tuple[Row, ...]
    line: tuple[Row, ...]
    action: tuple[Row, ...]
    summary: tuple[Row, ...]
    lines_when: tuple[Condition, ...] = ()
    send_when: tuple[Condition, ...] = ()
    is_own: bool = False

    @property
    def rows(self) -> Iterator[Row]:
        for section in SECTIONS:
            yield from getattr(self, section)

    @cached_property
    def slots(self) -> list[Slot]:
        return [slot for row in self.rows for slot in row.slots]

    @cached_property
    def written_sources(self) -> frozenset[str]:
        return frozenset(slot.source.name for slot in self.slots)

    @cached_property
    def standard_rows(self) -> frozenset[tuple[str, str]]:
        """Each as its section and tag."""
        return frozenset((row.section, row.tag) for row in self.rows if row.form == "standard")

    @cached_property
    def depends_on_order(self) -> bool:
        """Whether the order's values, or a field's, decide which rows are written."""
        conditions = (*self.lines_when, *self.send_when, *(each for row in self.rows for each in row.conditions))
        return any(each.source.is_buyers or each.source.owner == "field" for each in conditions)

    @cached_property
    def has_acks(self) -> bool:
        return any(row.tag == "ACK" for row in self.action)

    @cached_property
    def states_dates(self) -> bool:
        return ("action", "ACK") in self.standard_rows or any(name.endswith("_date") for name in self.written_sources)

    @cached_property
    def states_outcome(self) -> bool:
        """Whether the header, or the mere sending of the document, tells one verdict from another."""
        verdicts = {"answer.outcome", "answer.cancels", "change.outcome"}
        is_standard = bool(self.header) and self.header[0].form == "standard"
        return is_standard or bool(self.send_when) or any(row.reads & verdicts for row in self.header)

    @cached_property
    def states_deletions(self) -> bool:
        """Whether a line that the buyer has just deleted is written once more."""
        names = ("action.status", "action.kind")
        tables = (slot.table or () for slot in self.slots if slot.source.name in names)
        conditions = (each for row in self.action for each in row.conditions if not each.negated)
        listed = (each.values for each in conditions if each.source.name in names)
        return any("deleted" in values for values in (*tables, *listed))


@dataclass(frozen=True, slots=True)
class Field:
    """A value that the profile asks for: once for a partnership, or with each answer."""

    name: str
    label: str
    per: Literal["partnership", "answer"]
    choices: Mapping[str, str] = field(default_factory=dict)
    default: str = ""


@dataclass(frozen=True, eq=False)
class Layouts:
    """`documents` always has the 855 and the 865."""

    documents: Mapping[str, Layout]
    tables: Tables
    fields: Mapping[str, Field]
    file_name: Pieces

    def fields_per(self, per: str) -> list[Field]:
        return [each for each in self.fields.values() if each.per == per]
