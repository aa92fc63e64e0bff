"""Which values an admin can supply for a faulty document, and whether those that were typed will do."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace

from portal.core import stored_json
from portal.core.errors import Refusal
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import rulings
from portal.exchange.models import InboundDocument
from portal.x12.definitions.segments import SEGMENTS, element_label
from portal.x12.definitions.sets import OUTLINES
from portal.x12.faults import Fault, errors_in, quoted

# With more faults than this, the document is the buyer's to correct.
_MOST_BLANKS = 20
_LONGEST_VALUE = 80
_ENVELOPE = ("ISA", "GS", "ST", "SE", "GE", "IEA")


@dataclass(frozen=True, slots=True)
class Blank:
    """A value that is missing or unreadable. `segment` is the X12 around it."""

    place: str
    label: str
    problem: str
    segment: str = ""


class BadValue(Refusal):
    def __init__(self, place: str, reason: str) -> None:
        super().__init__(reason)
        self.place = place


def _errors_of(document: InboundDocument) -> list[Fault]:
    return errors_in(map(Fault.from_json, document.faults))


def blanks_of(document: InboundDocument) -> list[Blank]:
    """None unless supplying them, and accepting any wrong count, would leave nothing wrong."""
    if document.cause != Cause.FAULTY:
        return []
    errors = [fault for fault in _errors_of(document) if not rulings.is_wrong_count(fault)]
    if not 0 < len(errors) <= _MOST_BLANKS or not all(_is_about_a_value(document, fault) for fault in errors):
        return []
    lines = document.text.split("\n")
    blanks = {}
    for fault in errors:
        place = rulings.place_of(fault)
        if fault.segment and fault.element:
            label = f"{element_label(fault.tag, fault.element)}, in segment {fault.segment}"
            blanks[place] = Blank(place, label, fault.message, lines[fault.segment - (document.first_segment or 1)])
        else:
            blanks[place] = Blank(place, place, fault.message)
    return list(blanks.values())


def _is_about_a_value(document: InboundDocument, fault: Fault) -> bool:
    if not document.separator:
        return bool(fault.tag)
    return document.kind in OUTLINES and bool(fault.segment and fault.element) and fault.tag not in _ENVELOPE


def checked_values(document: InboundDocument, typed: Mapping[str, str]) -> dict[str, str]:
    """`typed` is by place. Where only one value is wanted, its place may be left empty."""
    blanks = {blank.place: blank for blank in blanks_of(document)}
    values = {place: value.strip() for place, value in typed.items()}
    if "" in values and len(blanks) == 1:
        values[next(iter(blanks))] = values.pop("")
    if values.keys() - blanks.keys():
        raise Refusal(f"Give each value with its place, which is one of: {', '.join(blanks)}.")
    for place, blank in blanks.items():
        value = values.get(place, "")
        if not value:
            raise BadValue(place, f"Give a value for {place}: {blank.problem}.")
        splits = document.separator and document.separator in value
        if splits or not value.isprintable() or len(value) > _LONGEST_VALUE:
            raise BadValue(place, f"{quoted(value)} cannot stand in {blank.label}.")
        if document.separator and _is_code(place):
            values[place] = value.upper()
    _require_readable(document, values)
    return values


def _is_code(place: str) -> bool:
    """A code such as a unit goes back in the reply, and X12 has its codes in capitals."""
    name = place.partition("@")[0]
    tag, position = name[:-2], int(name[-2:])
    elements = SEGMENTS[tag].elements if tag in SEGMENTS else ()
    return position <= len(elements) and elements[position - 1].kind == "ID"


def _require_readable(document: InboundDocument, values: Mapping[str, str]) -> None:
    trial = copy(document)
    trial.ruled = stored_json.dump(replace(document.ruling, values={**document.ruling.values, **values}))
    for fault in errors_in(rulings.stored_parcel(trial).faults):
        if rulings.place_of(fault) in values:
            raise BadValue(rulings.place_of(fault), f"That will not do: {fault.message}.")
