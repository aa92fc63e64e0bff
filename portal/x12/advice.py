"""Reads an 824, in which a partner's business system says what it made of documents that it was sent."""

from dataclasses import dataclass, field, replace

from portal.x12.body import Body
from portal.x12.faults import quoted
from portal.x12.segments import Segment
from portal.x12.values import read_count

# OTI01 is a level (batch, group, item or set) and then a result.
_LEVELS, _RESULTS = "BGIT", "ACEPR"
_WITHDRAWING = ("01", "03")
# What an OTI03 or a REF02 is the number of, where that is a document of another kind.
_OTHER_DOCUMENTS = {"IV": "810", "OI": "810", "SI": "856", "BM": "856", "MA": "856"}
# What senders write in a required element when they have nothing to say.
_NOTHING = ("NA", "N/A", "NONE")


@dataclass(frozen=True, slots=True)
class Complaint:
    """A TED, or a note. `position` counts from the ST of the document complained of, which is 1."""

    text: str
    code: str = ""
    tag: str = ""
    position: int | None = None
    element: int | None = None
    value: str = ""


@dataclass(slots=True)
class Opinion:
    """An OTI and what follows it: one document, as far as it is named, and the verdict on it.

    `order_number` is stated to be a PO number; `reference` is OTI03, which may be anything.
    """

    verdict: str
    reference: str
    order_number: str
    group_control: int | None
    set_control: str
    kind: str
    complaints: list[Complaint] = field(default_factory=list)

    @property
    def rejects(self) -> bool:
        """A partial acceptance leaves the partner without the whole answer, so it counts."""
        return self.verdict[1:] in ("R", "P")

    @property
    def is_on_an_item(self) -> bool:
        return self.verdict.startswith("I")

    @property
    def is_summary(self) -> bool:
        """Says only that the verdicts on a group's documents differ."""
        return self.verdict in ("GP", "BP")


@dataclass(slots=True)
class Advice:
    """A whole 824. `notes` stand before the first verdict, and hold for all."""

    withdraws: bool = False
    notes: list[Complaint] = field(default_factory=list)
    verdicts: list[Opinion] = field(default_factory=list)

    @property
    def decisive(self) -> list[Opinion]:
        """A summary adds nothing to the verdicts under it."""
        return [each for each in self.verdicts if not each.is_summary] or self.verdicts


def read_824(body: Body) -> Advice:
    advice, headed_orders = Advice(), set()
    for index, segment in enumerate(body.segments):
        tag = segment[0]
        current = advice.verdicts[-1] if advice.verdicts else None
        if tag == "BGN":
            advice.withdraws = segment.at(1) in _WITHDRAWING
        elif tag == "OTI":
            advice.verdicts.append(_opinion(body, index))
        elif tag == "REF" and segment.at(1) == "PO" and current:
            current.order_number = current.order_number or segment.at(2)
        elif tag == "REF" and segment.at(1) in _OTHER_DOCUMENTS and current:
            current.kind = current.kind or _OTHER_DOCUMENTS[segment.at(1)]
        elif tag == "REF" and segment.at(1) == "PO":
            headed_orders.add(segment.at(2))
        elif complaint := _complaint(body, index):
            (current.complaints if current else advice.notes).append(complaint)
    if not advice.verdicts:
        body.report("error", len(body.segments) - 1, "The 824 has no verdict (OTI)", tag="OTI", code="3")
    on_documents = [each for each in advice.verdicts if not each.is_on_an_item] or advice.verdicts
    if len(on_documents) == len(headed_orders) == 1:
        on_documents[0].order_number = on_documents[0].order_number or headed_orders.pop()
    _place_items(advice.verdicts)
    return advice


def _place_items(verdicts: list[Opinion]) -> None:
    """A verdict on an item that names no document is about the transaction set above it."""
    above: Opinion | None = None
    for index, each in enumerate(verdicts):
        if not each.is_on_an_item:
            above = each if each.verdict.startswith("T") else None
        elif above and not (each.order_number or each.group_control) and each.kind in ("", above.kind):
            verdicts[index] = replace(above, verdict=each.verdict, complaints=each.complaints)


def _opinion(body: Body, index: int) -> Opinion:
    segment = body.segments[index]
    verdict, qualifier = segment.leading(2)
    if len(verdict) != 2 or verdict[0] not in _LEVELS or verdict[1] not in _RESULTS:
        body.fail(index, 1, "7", f"is {quoted(verdict)}, which is not a verdict")
    group = read_count(segment.at(8))
    if group is None and _stated(segment, 8):
        body.fail(index, 8, "6", f"is {quoted(segment.at(8))}, which is not a number")
    reference = _stated(segment, 3)
    order_number = reference if qualifier == "PO" else ""
    kind = segment.at(10) or _OTHER_DOCUMENTS.get(qualifier, "")
    return Opinion(verdict, reference, order_number, group or None, _stated(segment, 9).lstrip("0"), kind)


def _complaint(body: Body, index: int) -> Complaint | None:
    segment = body.segments[index]
    if segment[0] == "TED":
        position, element = read_count(segment.at(4)), read_count(body.first_component(index, 5))
        return Complaint(segment.at(2), segment.at(1), segment.at(3), position, element, segment.at(7))
    text_at = {"NTE": 2, "MTX": 2, "MSG": 1, "RED": 1}.get(segment[0])
    text = _stated(segment, text_at) if text_at else ""
    return Complaint(text) if text else None


def _stated(segment: Segment, position: int) -> str:
    return "" if segment.at(position).upper() in _NOTHING else segment.at(position)
