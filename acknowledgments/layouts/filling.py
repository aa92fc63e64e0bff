"""Fills one row of a layout. A value is put in its element as it is, and never read again."""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from anyascii import anyascii

from acknowledgments.layouts import lacks
from acknowledgments.layouts.facts import Facts, OnlyLater
from acknowledgments.layouts.lacks import Lack
from acknowledgments.layouts.price_basis import basis_problem, on_basis
from portal.partners.layouts.model import LINE_TAGS, Condition, Layout, Layouts
from portal.partners.layouts.model import Row as LayoutRow
from portal.partners.layouts.templates import OTHER, Pieces, Slot
from portal.x12.definitions.segments import SEGMENTS, ElementDefinition
from portal.x12.grammar import check_elements, element_problem
from portal.x12.segments import Segment
from portal.x12.values import read_number, write_number
from portal.x12.writer import Prose, Row, message_lines

_NEVER_DROPPED = ("BAK", "BCA", "ACK", "CTT", *LINE_TAGS)
_WORDS = ("Name", "Address", "City", "Description", "Text", "More text", "Location", "Routing", "Title passage")
_MESSAGE_AT = {"MSG": 1, "MTX": 2, "NTE": 2}
# Where a line's price is. Its basis follows it.
_PRICE_AT = {"PO1": 4, "POC": 6}
_PRICE_DIGITS = 17
# Stands for a value that the facts cannot tell, in a row that is only being tried.
_UNKNOWN = Prose("?")
_PLAIN = re.compile(r"[A-Za-z0-9. -]*")


class Filler:
    """Gathers in `lacks` why the rows cannot be written, and in `told` the sources whose values they carried."""

    def __init__(self, layouts: Layouts, layout: Layout, facts: Facts) -> None:
        self.layout = layout
        self.facts = facts
        self.lacks: list[Lack] = []
        self.told: set[str] = set()
        # The names of the notes that did not fit whole.
        self.cut: set[str] = set()
        # Whether an empty source is let pass, as for a line that nobody is asked about.
        self.lenient = False
        self._fields = layouts.fields

    def holds(self, conditions: Iterable[Condition]) -> bool | None:
        """None where the facts cannot tell."""
        verdict: bool | None = True
        for each in conditions:
            value = self.facts.get(each.source)
            if value is None:
                verdict = None
            elif (value in each.values) == each.negated:
                return False
        return verdict

    def fill(self, row: LayoutRow) -> list[Row]:
        if row.form == "echo":
            return self._echo(row)
        values = [row.tag, *[""] * max(row.elements)]
        if self._set(values, row) and not _tidy(values, row):
            return []
        if row.tag in _MESSAGE_AT:
            return _wrapped(values)
        return [values]

    def _echo(self, row: LayoutRow) -> list[Row]:
        segments = self.facts.segments(of_line=row.section in ("line", "action"))
        if segments is None:
            self._set([row.tag, *[""] * max(row.elements, default=0)], row)
            return [(row.tag,)]
        rows: list[Row] = []
        for head, *loop in segments.units(row.tag):
            if not row.match or all(not code or head.at(at) == code for at, code in enumerate(row.match, 1)):
                values = _copied(head)
                if row.elements:
                    values += [""] * (max(row.elements) + 1 - len(values))
                    self._set(values, row)
                    _tidy(values, row)
                rows += [values, *(_copied(each) for each in loop if each[0] in row.members)]
        if row.required and not rows and not self.facts.makes_up:
            self.lacks.append(lacks.no_segment(row.tag, row.match))
        return rows

    def _set(self, values: list[str], row: LayoutRow) -> bool:
        """Says whether any element came out empty."""
        gaps = False
        for position, pieces in row.elements.items():
            values[position] = value = self._element(pieces, row.tag, position)
            gaps = gaps or not value
        if row.tag in _PRICE_AT and _PRICE_AT[row.tag] + 1 in row.elements:
            self._follow_basis(values, row, _PRICE_AT[row.tag])
        return gaps

    def _follow_basis(self, values: list[str], row: LayoutRow, at: int) -> None:
        """The line's price is on the order's basis, so under a constant basis it needs another figure."""
        answered, basis = self.facts.answered, values[at + 1]
        if not basis or basis == answered.line.basis or not _is_constant(row.elements[at + 1]):
            return
        price = read_number(values[at])
        if not price or (at in row.elements and _is_constant(row.elements[at])):
            return
        if not (problem := basis_problem(answered.line, basis)):
            converted = on_basis(answered.line, price, basis, _PRICE_DIGITS)
            values[at] = values[at] if converted == price else write_number(converted)
        elif not (self.lenient or answered.is_rejected):
            self.lacks.append(lacks.of_the_order(problem))

    def _element(self, pieces: Pieces, tag: str, position: int) -> str:
        text = ""
        slot = None
        is_typed = is_empty = is_unknown = False
        for piece in pieces:
            if isinstance(piece, str):
                text += piece
                continue
            value = self.value(piece, tag, position)
            is_empty = is_empty or not value
            is_unknown = is_unknown or value is _UNKNOWN
            text += value
            if not is_typed:
                slot, is_typed = piece, piece.source.kind == "text" and piece.table is None
        if is_empty or is_unknown:
            return "" if is_empty else _UNKNOWN
        definition = _definition(tag, position)
        if slot and definition and (is_typed or not _surely_fits(text, definition)):
            self._check(text, slot, definition, is_message=tag in _MESSAGE_AT)
        is_words = is_typed and (definition is None or definition.kind == "AN")
        return Prose(text) if text and (is_words or position in _prose_at(tag)) else text

    def value(self, slot: Slot, tag: str = "", position: int = 0) -> str:
        source = slot.source
        value = self.facts.get(source)
        if value is None:
            self.told.add(source.name)
            return _UNKNOWN
        if self.facts.makes_up and _must_be_made_up(slot, value):
            return next(iter(slot.table.values()), "") if slot.table else _example(_definition(tag, position))
        if value and slot.table is not None:
            value = self._look_up(slot, slot.table, value)
        elif not value and not slot.optional and not (self.lenient and not source.is_buyers):
            value = self._instead_of_nothing(slot)
        if value:
            self.told.add(source.name)
        return value

    def _instead_of_nothing(self, slot: Slot) -> str:
        """No rep is asked why a quantity is rejected that the buyer itself gave up."""
        if slot.source.name != "action.reason" or slot.table is None or not self.facts.is_given_up():
            self.lacks.append(lacks.empty(slot.source, is_partnerships=self._is_partnerships(slot)))
            return ""
        if OTHER not in slot.table:
            self.lacks.append(lacks.no_other_reason(slot.table_name))
        return slot.table.get(OTHER, "")

    def _look_up(self, slot: Slot, table: Mapping[str, str], value: str) -> str:
        found = table.get(value, table.get(OTHER))
        if found is None and isinstance(value, OnlyLater) and not self.layout.states_dates:
            # The date reaches the buyer only in the portal, so to its system nothing differs.
            found = table.get("accepted")
        if found is None and not slot.optional:
            self.lacks.append(lacks.unlisted(slot.source, value))
        return found or ""

    def _check(self, text: str, slot: Slot, definition: ElementDefinition, *, is_message: bool) -> None:
        source = slot.source
        if source.name.endswith((".note", ".reason_text")) and definition.kind == "AN":
            if len(anyascii(text)) > definition.longest and not is_message:
                self.cut.add(source.name)
            return
        if source.is_buyers and definition.name in _WORDS:
            return
        found = element_problem(anyascii(text) if source.kind == "text" else text, definition)
        problem = found[1] if found else ""
        if source.kind == "text" and definition.kind != "AN" and not _PLAIN.fullmatch(text):
            problem = "has a character that is neither a plain letter nor a digit"
        if problem:
            self.lacks.append(lacks.misfit(source, problem, is_partnerships=self._is_partnerships(slot)))

    def _is_partnerships(self, slot: Slot) -> bool:
        owner, _, name = slot.source.name.partition(".")
        return owner == "field" and self._fields[name].per == "partnership"


@cache
def _definition(tag: str, position: int) -> ElementDefinition | None:
    return SEGMENTS[tag].elements[position - 1] if tag in SEGMENTS else None


@cache
def _prose_at(tag: str) -> frozenset[int]:
    """The elements that hold words, which may be transliterated. An identifier never is."""
    elements = enumerate(SEGMENTS[tag].elements, 1) if tag in SEGMENTS else ()
    return frozenset(at for at, each in elements if each.kind == "AN" and each.name in _WORDS)


def _is_constant(pieces: Pieces) -> bool:
    return all(isinstance(piece, str) for piece in pieces)


def _must_be_made_up(slot: Slot, value: str) -> bool:
    is_usable = slot.optional or (value and (slot.table is None or value in slot.table))
    return not is_usable and (slot.source.is_buyers or slot.source.owner in ("field", "ship_from"))


def _example(definition: ElementDefinition | None) -> str:
    if definition is None:
        return "SAMPLE"
    by_type = {"DT": "20300101", "TM": "1200", "ID": "Z" * definition.shortest, "AN": "SAMPLE"[: definition.longest]}
    return min(definition.codes, default=by_type.get(definition.kind, "1").ljust(definition.shortest, "0"))


def _surely_fits(text: str, definition: ElementDefinition) -> bool:
    if definition.codes:
        return text in definition.codes
    is_of_its_type = definition.kind in ("ID", "AN") or (definition.kind == "R" and text.isdecimal())
    return is_of_its_type and definition.shortest <= len(text) <= definition.longest


def _copied(segment: Segment) -> list[str]:
    values = [value.strip(" ") for value in segment]
    for position in _prose_at(segment[0]):
        if position < len(values) and values[position]:
            values[position] = Prose(values[position])
    if segment[0] in LINE_TAGS:
        # A product id's type without its id, as many buyers pad a line.
        for position in range(6 if segment[0] == "PO1" else 8, len(values), 2):
            if not any(values[position + 1 : position + 2]):
                values[position] = ""
    return values


def _tidy(values: list[str], row: LayoutRow) -> bool:
    """Takes away each qualifier that has lost its value, and says whether the segment is still worth writing."""
    definition = SEGMENTS.get(row.tag)
    for letter, positions in definition.rules if definition else ():
        if letter == "R" or positions[0] >= len(values):
            continue
        if not all(at < len(values) and values[at] for at in positions):
            for at in positions if letter == "P" else positions[:1]:
                if at < len(values):
                    values[at] = ""
    if row.tag in _NEVER_DROPPED:
        return True
    if definition and any(fault.code in ("1", "2") for fault in check_elements(Segment(values), 0)):
        return False
    return sum(map(bool, values)) > 2 or any(values[at] for at in row.filled_positions)


def _wrapped(values: list[str]) -> list[Row]:
    """A long message takes as many segments as it needs."""
    at = _MESSAGE_AT[values[0]]
    if at >= len(values) or not values[at]:
        return [values]
    width = SEGMENTS[values[0]].elements[at - 1].longest
    return [[*values[:at], Prose(line), *values[at + 1 :]] for line in message_lines(values[at], width)]
