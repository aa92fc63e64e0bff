"""Reads a partner's 997, 999 or TA1 into what it says about the documents that it was sent."""

from dataclasses import dataclass, field

from portal.x12.body import Body
from portal.x12.faults import quoted
from portal.x12.segments import Segment
from portal.x12.values import read_count, same_number

_ACCEPTING = ("A", "E")
_SET_VERDICTS = (*_ACCEPTING, "M", "R", "W", "X")
DUPLICATE_INTERCHANGE = "025"


@dataclass(frozen=True, slots=True)
class ElementNote:
    """An AK4."""

    position: int | None
    code: str
    value: str


@dataclass(slots=True)
class SegmentNote:
    """An AK3. `position` counts from the ST, which is 1."""

    tag: str
    position: int | None
    code: str
    elements: list[ElementNote] = field(default_factory=list)


@dataclass(slots=True)
class SetVerdict:
    """AK2 to AK5."""

    kind: str
    control: str
    verdict: str = ""
    codes: tuple[str, ...] = ()
    notes: list[SegmentNote] = field(default_factory=list)


@dataclass(slots=True)
class GroupVerdict:
    """A whole 997."""

    group_code: str
    control: int | None
    verdict: str = ""
    accepted_count: int | None = None
    codes: tuple[str, ...] = ()
    sets: list[SetVerdict] = field(default_factory=list)

    def on_set(self, kind: str, control: str) -> SetVerdict | None:
        return next((each for each in self.sets if each.kind == kind and same_number(each.control, control)), None)

    def accepts(self, on_set: SetVerdict | None) -> bool:
        """For a group of one set. Either level can reject it; with no AK2, the AK9 speaks for it."""
        if on_set and on_set.verdict not in _ACCEPTING:
            return False
        return self.verdict in _ACCEPTING or (self.verdict == "P" and bool(on_set or self.accepted_count))


def read_997(body: Body) -> GroupVerdict | None:
    """Reads a 999 too, which differs only in saying IK3, IK4 and IK5 for AK3, AK4 and AK5."""
    first = body.need_segment("AK1")
    last = body.need_segment("AK9")
    if first is None or last is None:
        return None
    header = body.segments[first]
    trailer = body.segments[last]
    group = GroupVerdict(header.at(1), read_count(header.at(2)), trailer.at(1), read_count(trailer.at(4)))
    group.codes = _codes(trailer, 5)
    if group.control is None:
        body.fail(first, 2, "6", f"is {quoted(header.at(2))}, which is not a number")
    if group.verdict not in (*_SET_VERDICTS, "P"):
        body.fail(last, 1, "7", f"is {quoted(group.verdict)}, which is not a verdict")
    opened = []
    for index, segment in enumerate(body.segments):
        if segment[0] == "AK2":
            group.sets.append(SetVerdict(segment.at(1), segment.at(2)))
            opened.append(index)
        elif group.sets:
            _add(group.sets[-1], segment, body.first_component(index, 1))
    for index, each in zip(opened, group.sets, strict=True):
        if each.verdict not in _SET_VERDICTS:
            tag = "IK5" if body.kind == "999" else "AK5"
            body.report("error", index, f"Set {quoted(each.control)} has no readable verdict ({tag})", code="3")
    return group


def _add(verdict: SetVerdict, segment: Segment, first_component: str) -> None:
    if segment[0] in ("AK3", "IK3"):
        verdict.notes.append(SegmentNote(segment.at(1), read_count(segment.at(2)), segment.at(4)))
    elif segment[0] in ("AK4", "IK4") and verdict.notes:
        verdict.notes[-1].elements.append(ElementNote(read_count(first_component), segment.at(3), segment.at(4)))
    elif segment[0] in ("AK5", "IK5"):
        verdict.verdict = segment.at(1)
        verdict.codes = _codes(segment, 2)


def _codes(segment: Segment, start: int) -> tuple[str, ...]:
    return tuple(filter(None, map(segment.at, range(start, start + 5))))
