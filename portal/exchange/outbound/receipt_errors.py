"""Puts a receipt's codes into plain words, against the line and field of what was sent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from portal.exchange.viewer import interchange_text
from portal.x12.advice import Complaint
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.faults import Fault, Severity, quoted
from portal.x12.segments import Segment
from portal.x12.verdicts import ElementNote, GroupVerdict, SegmentNote, SetVerdict

MOST_FINDINGS = 200
# ISA and GS stand before the ST, from which a 997 counts.
_BEFORE_SET = 2

_ELEMENT_FAULTS = {
    "1": "is missing",
    "2": "is missing, and another value needs it",
    "3": "is one value more than their system expects there",
    "4": "is too short",
    "5": "is too long",
    "6": "has a character that their system does not take",
    "7": "is a code that their system does not know",
    "8": "is not a date that their system takes",
    "9": "is not a time that their system takes",
    "10": "may not be sent together with another value there",
    "12": "is repeated too often",
    "13": "has too many parts",
    "I6": "is a code that their guide does not use",
    "I9": "is missing, and their guide needs it here",
    "I10": "is one that their guide does not use",
    "I11": "is not repeated as often as their guide asks",
    "I12": "is not in the form that their guide asks for",
    "I13": "is one that their guide does not use here",
}
_SEGMENT_FAULTS = {
    "1": "is not known to their system",
    "2": "is not expected there",
    "3": "is missing",
    "4": "starts a section that is repeated too often",
    "5": "is repeated too often",
    "6": "is not one that their system takes in this document",
    "7": "is out of order",
    "8": "has a value that their system does not take",
    "I4": "is one that their guide does not use",
    "I6": "is missing, and their guide needs it here",
    "I7": "starts a section that is not repeated as often as their guide asks",
    "I8": "is not repeated as often as their guide asks",
    "I9": "is one that their guide does not use here",
}
_SET_FAULTS = {
    "1": "Their system is not set up for this type of document",
    "2": "The document arrived without its last segment",
    "3": "The control numbers at the start and end of the document differ",
    "4": "The document's count of segments is wrong",
    "5": "One or more segments have errors",
    "6": "Their system could not read the document's type",
    "7": "Their system does not accept the document's control number",
    "23": "Their system has seen this document's control number before",
    "I5": "One or more segments do not follow their guide",
    "I6": "Their system does not take this guide",
}
_ADVICE_FAULTS = {
    "006": "Their system has this document already",
    "007": "A value is missing",
    "008": "A value is out of range",
    "009": "A date is not valid",
    "010": "The total does not add up",
    "011": "A value does not match their records",
    "012": "Some values may not be sent together",
    "848": "A value is wrong",
}
# These say only that there is a fault.
_UNSPECIFIC = ("", "024", "OTH", "ZZZ")
_GROUP_FAULTS = {
    "1": "Their system is not set up for this type of document",
    "2": "Their system does not take this version of X12",
    "3": "The group arrived without its last segment",
    "4": "The control numbers at the start and end of the group differ",
    "5": "The group's count of documents is wrong",
    "6": "Their system does not accept the group's control number",
}
_ENVELOPE_FAULTS = {
    "001": "The control numbers at the start and end of the envelope differ",
    "002": "Their system does not take this envelope standard",
    "003": "Their system does not take this envelope version",
    "004": "Their system does not take the character that ends each segment",
    "005": "Their system does not accept the type of the sender's id",
    "006": "Their system does not know the sender's id",
    "007": "Their system does not accept the type of the receiver's id",
    "008": "Their system does not accept the receiver's id",
    "009": "Their system does not know the receiver's id",
    "014": "Their system does not accept the envelope's date",
    "015": "Their system does not accept the envelope's time",
    "017": "Their system does not accept the envelope's version",
    "018": "Their system does not accept the envelope's control number",
    "020": "Their system does not accept the test or production flag",
    "021": "The envelope's count of groups is wrong",
    "022": "The envelope is not built as their system expects",
    "023": "The file arrived cut short",
    "024": "The envelope's content could not be read",
    "025": "Their system has seen this control number before",
    "026": "Their system does not take the character between values",
    "027": "Their system does not take the character between parts of a value",
}
# What a rep calls the values that they type. Any other goes by its name in the standard.
_FIELDS = {
    ("BAK", 8): "your order number",
    ("BCA", 9): "your order number",
    ("ACK", 1): "the line's status",
    ("ACK", 2): "the quantity",
    ("ACK", 5): "the ship date",
    ("MSG", 1): "the note",
    ("MTX", 2): "the note",
    **{("ACK", n): "the substitute's id type" if n % 2 else "the substitute's id" for n in range(7, 27)},
}


@dataclass(frozen=True, slots=True)
class Finding:
    """`segment` counts from the ISA of what was sent. `line` is its line number, and `ordinal` its place among them."""

    message: str
    segment: int | None = None
    tag: str = ""
    element: int | None = None
    line: str = ""
    ordinal: int | None = None

    def __str__(self) -> str:
        return f"Line {self.line}: {self.message}." if self.line else f"{self.message[0].upper()}{self.message[1:]}."

    def as_fault(self, severity: Severity) -> Fault:
        return Fault(severity, str(self), self.segment, self.tag, self.element)


def of_997(group: GroupVerdict, on_set: SetVerdict | None, content: bytes) -> list[Finding]:
    found: list[Finding] = []
    if on_set:
        if on_set.notes:
            sent = _segments(content)
            found += [each for note in on_set.notes[:MOST_FINDINGS] for each in _of_segment(note, sent)]
        # "Segments have errors" adds nothing once they are named.
        found += [_coded(_SET_FAULTS, code, "AK502") for code in on_set.codes if code not in ("5", "I5") or not found]
    found += [_coded(_GROUP_FAULTS, code, "AK905") for code in group.codes]
    return list(dict.fromkeys(found))[:MOST_FINDINGS]


def of_824(complaints: Sequence[Complaint], content: bytes) -> list[Finding]:
    """In the buyer's own words where there are any. `content` is what was sent, or empty if that is not known."""
    sent = _segments(content) if content else []
    found = (_of_complaint(each, sent) for each in complaints[:MOST_FINDINGS])
    return list(dict.fromkeys(filter(None, found)))


def _of_complaint(complaint: Complaint, sent: Sequence[Segment]) -> Finding | None:
    words = complaint.text.rstrip(". ")
    if not words and complaint.code not in _UNSPECIFIC:
        words = _coded(_ADVICE_FAULTS, complaint.code, "TED01").message
    tag, position = complaint.tag[:3], (complaint.position or 0) + _BEFORE_SET
    there = sent[position - 1] if _BEFORE_SET < position <= len(sent) and sent[position - 1][0] == tag else None
    value = complaint.value or (there.at(complaint.element) if there and complaint.element else "")
    field = _field_name(tag, complaint.element) if tag and complaint.element else ""
    reference = f"{tag}{complaint.element:02}" if field else tag
    where = ", ".join(filter(None, (f"{field} {quoted(value) if value else ''}".strip(), reference)))
    if not words and not where:
        return None
    message = f"{words or 'Their system found a fault'} ({where})" if where else words
    line, ordinal = _line_at(sent[:position]) if there else ("", None)
    return Finding(message, position if there else None, tag, complaint.element, line, ordinal)


def _segments(content: bytes) -> list[Segment]:
    text, separator = interchange_text(content)
    return [Segment(raw.split(separator)) for raw in text.split("\n")]


def of_ta1(code: str) -> list[Finding]:
    return [_coded(_ENVELOPE_FAULTS, code.zfill(3), "TA105")] if code.strip("0") else []


def _coded(table: dict[str, str], code: str, element: str) -> Finding:
    return Finding(table.get(code) or f"Their system gave the fault code {quoted(code)} ({element})")


def _of_segment(note: SegmentNote, sent: Sequence[Segment]) -> Iterator[Finding]:
    position = (note.position or 0) + _BEFORE_SET
    inside = _BEFORE_SET < position <= len(sent)
    there = sent[position - 1] if inside and sent[position - 1][0] == note.tag else None
    # A missing segment is reported at the place where it should have been. Any other report that
    # does not fit what was sent is not pinned on a line: it might be the wrong one.
    missing = inside and note.code in ("3", "I6") and not note.elements
    place = position if there or missing else None
    last_segment = position - 1 if missing else position
    line, ordinal = _line_at(sent[:last_segment]) if place else ("", None)
    tag = note.tag[:3]
    for element in note.elements:
        yield Finding(_element_words(tag, element, there), place, tag, element.position, line, ordinal)
    if not note.elements:
        name = f"{SEGMENTS[tag].name.lower()} segment ({tag})" if tag in SEGMENTS else f"segment {quoted(tag)}"
        problem = _SEGMENT_FAULTS.get(note.code) or _unlisted(note.code)
        yield Finding(f"the {name} {problem}", place, tag, None, line, ordinal)


def _field_name(tag: str, position: int) -> str:
    standard = SEGMENTS[tag].element_name(position).lower() if tag in SEGMENTS else ""
    return _FIELDS.get((tag, position)) or (f"the {standard}" if standard else "a value")


def _element_words(tag: str, note: ElementNote, sent: Segment | None) -> str:
    position = note.position or 0
    name = _field_name(tag, position)
    value = (sent.at(position) if sent and position else "") or note.value
    problem = _ELEMENT_FAULTS.get(note.code) or _unlisted(note.code)
    reference = f"{tag}{position:02}" if position else tag
    return " ".join(filter(None, (name, quoted(value) if value else "", problem, f"({reference})")))


def _unlisted(code: str) -> str:
    return f"was refused with the code {quoted(code)}" if code else "was refused"


def _line_at(before: Sequence[Segment]) -> tuple[str, int | None]:
    """The line that is open after these segments."""
    lines = [segment for segment in before if segment[0] in ("PO1", "POC")]
    if not lines or any(segment[0] in ("CTT", "SE") for segment in before[-4:]):
        return "", None
    last = lines[-1]
    # In an 865, POC01 may be only a counter, with the order's line after "PL".
    named = dict(last.pairs(8)).get("PL") if last[0] == "POC" else None
    return named or last.at(1) or str(len(lines)), len(lines)
