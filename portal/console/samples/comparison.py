"""Writes our 855 for a sample's order and answer, and sets it beside the buyer's."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import TypeVar

from acknowledgments.x12.writing import write_855
from portal.console.samples.answers import Case
from portal.console.samples.pairs import Pair
from portal.console.samples.replies import qualifier_of
from portal.console.samples.typed_values import read_back
from portal.core.errors import Refusal
from portal.partners.profiles import Profile, SamplePair
from portal.x12.definitions.segments import SEGMENTS, element_label
from portal.x12.definitions.sets import RELEASES
from portal.x12.segments import Segment
from portal.x12.values import read_number

_T = TypeVar("_T")
# An element, and whether it differs.
Cell = tuple[str, bool]


@dataclass(frozen=True, slots=True)
class Beside:
    """One segment on both sides. `difference` is empty where they agree."""

    theirs: list[Cell]
    ours: list[Cell]
    difference: str = ""

    @property
    def sides(self) -> tuple[list[Cell], list[Cell]]:
        return self.theirs, self.ours


@dataclass(frozen=True, slots=True)
class Comparison:
    """`refusals` are why the profile could not give the sample's answer at all. `said` is that answer in words."""

    number: str
    rows: list[Beside] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    said: list[str] = field(default_factory=list)

    @property
    def differences(self) -> list[str]:
        return [*self.refusals, *(row.difference for row in self.rows if row.difference)]


def compare(sample: SamplePair, profile: Profile) -> Comparison:
    try:
        pair = Pair(sample)
        case = Case(pair, sample.meanings)
    except Refusal as refusal:
        return Comparison("?", refusals=refusal.reasons)
    said = read_back(case, profile)
    words = [f"Line {each.line.label}: {each.summary}" for each in said.lines]
    try:
        rows = write_855(
            pair.order.header,
            said.lines,
            said.answer,
            said.profile,
            version=profile.version or RELEASES[0],
            revised=case.facts.revised,
            today=said.today,
            originals=pair.originals,
        )
    except Refusal as refusal:
        return Comparison(pair.number, [Beside(_cells(each), []) for each in pair.reply], refusal.reasons, words)
    return Comparison(pair.number, list(_aligned(pair.reply, [Segment(row) for row in rows])), said=words)


def new_differences(profile: Profile, before: Profile) -> list[str]:
    """What a revision breaks in the samples that both keep. A difference that was there already is not news."""
    found = []
    for sample in (each for each in profile.samples if each in before.samples):
        known, now = compare(sample, before).differences, compare(sample, profile)
        found += [f"PO {now.number}: {each}" for each in now.differences if each not in known]
    return list(dict.fromkeys(found))


def _aligned(theirs: Sequence[Segment], ours: Sequence[Segment]) -> Iterator[Beside]:
    """Line by line, so that a segment is never set beside one of another line."""
    for left, right in _side_by_side(_loops(theirs), _loops(ours), lambda loop: (loop[0][0], loop[0].at(1))):
        yield from _aligned_loop(left or [], right or [])


def _side_by_side(
    theirs: list[_T], ours: list[_T], key: Callable[[_T], Hashable]
) -> Iterator[tuple[_T | None, _T | None]]:
    matcher = SequenceMatcher(None, [*map(key, theirs)], [*map(key, ours)], autojunk=False)
    for _, start, stop, our_start, our_stop in matcher.get_opcodes():
        yield from zip_longest(theirs[start:stop], ours[our_start:our_stop])


def _loops(segments: Sequence[Segment]) -> list[list[Segment]]:
    loops: list[list[Segment]] = []
    for segment in segments:
        if not loops or segment[0] in ("PO1", "CTT"):
            loops.append([])
        loops[-1].append(segment)
    return loops


def _aligned_loop(theirs: list[Segment], ours: list[Segment]) -> Iterator[Beside]:
    for left, right in _side_by_side(theirs, ours, lambda segment: (segment[0], qualifier_of(segment))):
        if left and right and left[0] == right[0]:
            yield _beside(left, right)
            continue
        if left:
            yield Beside(_cells(left, range(len(left))), [], f"Ours lacks {_text(left)}.")
        if right:
            yield Beside([], _cells(right, range(len(right))), f"Only ours has {_text(right)}.")


def _beside(theirs: Segment, ours: Segment) -> Beside:
    differing = [at for at in range(1, max(len(theirs), len(ours))) if not _is_same(theirs, ours, at)]
    words = (
        f"{element_label(theirs[0], at)} is {_shown(theirs.at(at))} in theirs and {_shown(ours.at(at))} in ours."
        for at in differing
    )
    return Beside(_cells(theirs, differing), _cells(ours, differing), " ".join(words))


def _is_same(theirs: Segment, ours: Segment, position: int) -> bool:
    """To X12, 12.50 and 12.5 are one number."""
    if theirs.at(position) == ours.at(position):
        return True
    elements = SEGMENTS[theirs[0]].elements if theirs[0] in SEGMENTS else ()
    number = read_number(theirs.at(position))
    is_number = position <= len(elements) and elements[position - 1].kind in ("R", "N0")
    return is_number and number is not None and number == read_number(ours.at(position))


def _cells(segment: Segment, differing: Sequence[int] = ()) -> list[Cell]:
    last = max(at for at in range(max(len(segment), 1)) if not at or segment.at(at))
    return [(segment.at(at), at in differing) for at in range(last + 1)]


def _text(segment: Segment) -> str:
    return "*".join(segment).rstrip("*")


def _shown(value: str) -> str:
    return f'"{value}"' if value else "empty"
