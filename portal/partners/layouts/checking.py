"""Checks a layout against X12, as far as that can be done without an order."""

from collections.abc import Iterator, Mapping, Sequence

from portal.partners.layouts.model import LINE_TAGS, STANDARD, Field, Layout, LayoutFault, Row
from portal.partners.layouts.templates import OTHER, Pieces, Slot, constant_of
from portal.x12.definitions.segments import SEGMENTS, ElementDefinition, element_label
from portal.x12.grammar import check_elements, element_problem
from portal.x12.outlines import Place, first_place
from portal.x12.segments import Segment

# The types of element that each kind of source can fill. Those not listed depend on the order.
_FITS = {
    "date": ("DT", "AN"),
    "price": ("R", "AN"),
    "quantity": ("R", "N0", "AN"),
    "word": ("AN",),
    "id": ("ID", "AN", "R", "N0"),
}
_TYPE_WORDS = {"ID": "a code", "DT": "a date", "TM": "a time", "R": "a number", "N0": "a whole number", "N2": "cents"}


def layout_faults(layout: Layout, fields: Mapping[str, Field]) -> Iterator[LayoutFault]:
    for row in layout.rows:
        if problem := next(_row_problems(row, fields), ""):
            yield _fault(layout, row, problem)
    yield from dict.fromkeys(_order_faults(layout))


def _fault(layout: Layout, row: Row, message: str) -> LayoutFault:
    return LayoutFault(f"layout.{layout.kind}.{row.section}", message, row.number)


def _row_problems(row: Row, fields: Mapping[str, Field]) -> Iterator[str]:
    if row.form == "standard" or row.tag not in SEGMENTS:
        return
    definitions = SEGMENTS[row.tag].elements
    for position, pieces in row.elements.items():
        if position > len(definitions):
            yield f"{row.tag} has only {len(definitions)} elements"
        elif problem := next(_element_problems(pieces, definitions[position - 1], fields), ""):
            yield f"{element_label(row.tag, position)} {problem}"
    if row.form == "write":
        filled = Segment([row.tag, *("x" if row.elements.get(n) else "" for n in range(1, len(definitions) + 1))])
        yield from (fault.message for fault in check_elements(filled, 0) if fault.code in ("1", "2"))


def _element_problems(pieces: Pieces, definition: ElementDefinition, fields: Mapping[str, Field]) -> Iterator[str]:
    if (constant := constant_of(pieces)) is not None:
        if problem := element_problem(constant.strip(" "), definition):
            yield problem[1]
        return
    slot = pieces[0]
    if len(pieces) > 1 or not isinstance(slot, Slot):
        return
    source, declared = slot.source, fields.get(slot.source.name.removeprefix("field."))
    if slot.table is not None:
        used = [value for key, value in slot.table.items() if not source.values or key in (*source.values, OTHER)]
        origin = f"the table {slot.table_name}"
    elif declared and source.owner == "field":
        used, origin = [*declared.choices, declared.default], source.name
    else:
        if definition.kind not in _FITS.get(source.kind, (definition.kind,)):
            advice = "; look it up in a table" if source.kind == "word" else ""
            yield f"takes {_TYPE_WORDS[definition.kind]}, which {source.name} is not{advice}"
        return
    for value in filter(None, used):
        if problem := element_problem(value, definition):
            yield f"{problem[1]} (from {origin})"


def _order_faults(layout: Layout) -> Iterator[LayoutFault]:
    begin, line_tag = STANDARD[layout.kind]["header"][0], STANDARD[layout.kind]["line"][0]
    body = [*layout.line, *sorted(layout.action, key=lambda row: row.rank)]
    if not layout.header or layout.header[0].tag != begin:
        yield LayoutFault(f"layout.{layout.kind}.header", f"it must start with {begin}", min(len(layout.header), 1))
    elif body and body[0].tag not in LINE_TAGS:
        yield _fault(layout, body[0], f"a line must start with {line_tag}")
    elif layout.summary and layout.summary[0].tag != "CTT":
        yield _fault(layout, layout.summary[0], "the summary must start with CTT")
    else:
        rows = [*layout.header, *body, *layout.summary]
        # Rows under different conditions may never meet, so each condition is tried alone.
        for conditions in dict.fromkeys(row.conditions for row in rows):
            yield from _walk(layout, [row for row in rows if row.conditions in ((), conditions) or _opens(row)])


def _opens(row: Row) -> bool:
    return bool(row.conditions) and row.tag in ("BAK", "BCA", "ACK", "N1", "N9", "CTT", *LINE_TAGS)


def _walk(layout: Layout, rows: Sequence[Row]) -> Iterator[LayoutFault]:
    place: Place = first_place(layout.kind).move("ST")[0] or Place()
    uses = 0
    for row in rows:
        following, _ = place.move(row.tag)
        if following is None:
            yield _fault(layout, row, f"{row.tag} cannot follow {place.tag} in an {layout.kind}")
            return
        uses = (uses if following is place else 0) + (not row.conditions)
        if uses > following.most:
            yield _fault(layout, row, f"{row.tag} may stand only {following.most} in a row here")
            return
        place = following
