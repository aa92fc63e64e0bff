"""Finds the field that an element was written from, when the buyer's system names that element as at fault."""

from collections.abc import Sequence
from functools import cached_property

from portal.exchange.outbound.receipt_errors import Finding
from portal.exchange.viewer import interchange_text
from portal.partners.layouts.model import Row
from portal.partners.layouts.templates import slots_of
from portal.reissues.corrections import FIELD
from portal.reissues.reasons import REASON, REASON_SOURCES
from portal.reissues.sources import Source

_FIRST_ID = 7
_WRITTEN_FROM = {("BAK", 8): "supplier_order_number", ("BCA", 9): "supplier_order_number", ("N9", 3): "note_title"}
_FIELDS_OF_SOURCES = {
    "answer.number": "supplier_order_number",
    "answer.note": "note",
    "action.note": "note",
    "action.substitute_type": "type0",
    "action.substitute_id": "id0",
    **dict.fromkeys(REASON_SOURCES, REASON),
}


class FaultFinder:
    def __init__(self, source: Source) -> None:
        self._content = source.document.content
        layout = source.order.partnership.profile.layouts.documents[source.document.kind]
        self._own_rows = [row for row in layout.rows if row.form != "standard"]

    def fields_at(self, findings: Sequence[Finding]) -> set[str]:
        """A line's fields are named without the line, and any reason as `REASON`."""
        return {name for finding in findings for name in self._fields_at(finding)}

    def _fields_at(self, finding: Finding) -> list[str]:
        element = finding.element or 0
        rows = [row for row in self._own_rows if element in row.elements and self._could_have_written(row, finding)]
        if not rows:
            return [_standard_field(finding.tag, element)]
        return [_field_of(slot.source.name) for row in rows for slot in slots_of(row.elements[element])]

    def _could_have_written(self, row: Row, finding: Finding) -> bool:
        """Rows with one tag differ in their first element, as REF*VN and REF*ZZ do."""
        if row.tag != finding.tag:
            return False
        first = row.elements.get(1, ())
        if not finding.segment or len(first) != 1 or not isinstance(first[0], str):
            return True
        return self._sent[finding.segment - 1][1:2] == [first[0]]

    @cached_property
    def _sent(self) -> list[list[str]]:
        text, separator = interchange_text(bytes(self._content))
        return [raw.split(separator) for raw in text.split("\n")]


def _field_of(source_name: str) -> str:
    if source_name.startswith("field."):
        return FIELD + source_name.removeprefix("field.")
    return "id0" if source_name.startswith("action.substitute[") else _FIELDS_OF_SOURCES.get(source_name, "")


def _standard_field(tag: str, element: int) -> str:
    if tag == "ACK" and element >= _FIRST_ID:
        position, is_value = divmod(element - _FIRST_ID, 2)
        return f"{'id' if is_value else 'type'}{position}"
    return "note" if tag in ("MSG", "MTX") else _WRITTEN_FROM.get((tag, element), "")
