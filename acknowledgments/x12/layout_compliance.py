"""Checks an 855 against a layout: each segment must be one that some row could have written."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from portal.partners.layouts.model import Layout, Layouts, Row
from portal.partners.layouts.templates import OTHER, Pieces, Slot, constant_of, slots_of
from portal.partners.profiles import Profile
from portal.x12.body import Body
from portal.x12.faults import quoted
from portal.x12.segments import Segment

# What a named row writes besides its own segment.
_WITH_STANDARD = {"ACK": ("DTM",), "N9": ("MSG", "MTX"), "N1": ("N2", "N3", "N4", "PER")}
_PLAIN = re.compile(r"[A-Za-z0-9._-]*")


@dataclass(frozen=True, slots=True)
class _Shape:
    """`codes` are what an element may be, where that is a closed list. An echo may have any other elements."""

    row: Row
    codes: Mapping[int, frozenset[str]]
    needed: frozenset[int]
    is_closed: bool

    def misfits(self, segment: Segment) -> Iterator[tuple[int, str, str]]:
        """Each with its position, its AK403 code and the words, which go on after the profile's title."""
        for position in sorted({*self.codes, *self.needed}):
            value = segment.at(position)
            if not value and position in self.needed:
                yield position, "1", "is missing; {} needs it"
            elif value and position in self.codes and value not in self.codes[position]:
                allowed = ", ".join(sorted(self.codes[position])).replace("{", "{{").replace("}", "}}")
                yield position, "7", f"is {{value}}; {{}} takes only {allowed}"
        if self.is_closed:
            for position, value in enumerate(segment):
                if value and position and position not in self.row.elements:
                    yield position, "3", "is filled in, but {} does not use it"


def check_layout(body: Body, profile: Profile) -> None:
    header, line, summary = _shapes(profile.layouts)
    segments = body.segments
    starts = [index for index, segment in enumerate(segments) if segment[0] == "PO1"]
    end = body.find("CTT") or len(segments) - 1
    ends = [*starts, end]
    _check_part(body, range(1, ends[0]), header, profile)
    sound: set[tuple[str, ...]] = set()
    for start, stop in zip(starts, ends[1:], strict=True):
        _check_part(body, range(start, stop), line, profile, sound)
    _check_part(body, range(end, len(segments) - 1), summary, profile)


@dataclass(frozen=True, slots=True)
class _Part:
    """`free` are the tags that may hold anything, and `needed` the rows that are always written."""

    shapes: Mapping[str, Sequence[_Shape]]
    free: frozenset[str]
    needed: Sequence[_Shape]


def _check_part(
    body: Body, indexes: range, part: _Part, profile: Profile, sound: set[tuple[str, ...]] | None = None
) -> None:
    """`sound` remembers the segments that have passed, since a long reply repeats itself."""
    for index in indexes:
        segment = body.segments[index]
        tag = segment[0]
        if tag in part.free or (sound and tuple(segment) in sound):
            continue
        if tag not in part.shapes:
            body.report("error", index, f"{profile.title} does not take the {quoted(tag)} segment here", code="6")
            continue
        nearest = min((list(shape.misfits(segment)) for shape in part.shapes[tag]), key=_distance)
        for position, code, words in nearest:
            body.fail(index, position, code, words.format(profile.title, value=quoted(segment.at(position))))
        if not nearest and sound is not None:
            sound.add(tuple(segment))
    present = [body.segments[index] for index in indexes]
    for shape in part.needed:
        tag, codes = shape.row.tag, shape.codes.get(1, ()) if shape.row.tag in ("REF", "N9", "N1", "DTM") else ()
        if not any(each[0] == tag and (not codes or each.at(1) in codes) for each in present):
            named = f"{tag}*{next(iter(codes))}" if len(codes) == 1 else tag
            body.report("error", max(indexes.stop - 1, 0), f"{profile.title} needs {named} here", tag=tag, code="3")


def _distance(misfits: list[tuple[int, str, str]]) -> tuple[bool, int]:
    """A row with another qualifier is about something else."""
    return any(position == 1 for position, _, _ in misfits), len(misfits)


@lru_cache(maxsize=128)
def _shapes(layouts: Layouts) -> tuple[_Part, _Part, _Part]:
    layout = layouts.documents["855"]
    return _part(layout.header, layout), _part((*layout.line, *layout.action), layout), _part(layout.summary, layout)


def _part(rows: Sequence[Row], layout: Layout) -> _Part:
    shapes: dict[str, list[_Shape]] = {}
    free: set[str] = set()
    needed = []
    for row in rows:
        if row.form == "standard":
            free.update((row.tag, *_WITH_STANDARD.get(row.tag, ())))
            continue
        free.update(row.members)
        shape = _shape(row, layout)
        shapes.setdefault(row.tag, []).append(shape)
        is_certain = row.required or (
            row.form == "write" and not any(_may_be_empty(slot, layout) for slot in row.slots)
        )
        is_member = row.tag in ("N2", "N3", "N4", "MSG", "MTX", "MEA") or (
            row.tag in ("REF", "PER", "DTM") and _follows_loop(row, rows)
        )
        if is_certain and not row.conditions and not is_member:
            needed.append(shape)
    return _Part(shapes, frozenset(free), needed)


def _follows_loop(row: Row, rows: Sequence[Row]) -> bool:
    """Then it is left out with a loop that is."""
    return any(each.tag in ("N1", "N9", "ACK") for each in rows[: rows.index(row)])


def _shape(row: Row, layout: Layout) -> _Shape:
    codes = {position: frozenset((code,)) for position, code in enumerate(row.match, 1) if code}
    codes = {position: each for position, each in codes.items() if position not in row.elements}
    codes |= {position: found for position, pieces in row.elements.items() if (found := _codes(pieces))}
    # An optional source takes its qualifier with it, so only a row without any is sure to be whole.
    is_whole = not any(_may_be_empty(slot, layout) for slot in row.slots)
    needed = {position for position, pieces in row.elements.items() if pieces and is_whole}
    if row.tag == "BAK":
        slots = {position: slots_of(pieces) for position, pieces in row.elements.items() if pieces}
        needed = {position for position in slots if not any(_may_be_empty(slot, layout) for slot in slots[position])}
    return _Shape(row, codes, frozenset(needed), is_closed=row.form == "write")


def _may_be_empty(slot: Slot, layout: Layout) -> bool:
    """A reply to a deletion or a cancel goes without what only a rep could have given."""
    source = slot.source
    is_reps = source.kind in ("date", "text", "price") or source.name.endswith((".reason", "_id", "_type", "]"))
    is_waived = is_reps and not source.is_buyers and source.name != "today" and source.owner != "sum"
    return slot.optional or (is_waived and layout.states_deletions) or "" in (slot.table or {}).values()


def _codes(pieces: Pieces) -> frozenset[str]:
    """Empty where the element is open. Words may have been transliterated, so only plain codes are compared."""
    slots = slots_of(pieces)
    if not slots:
        values = [constant_of(pieces) or ""]
    elif len(pieces) == 1 and (table := slots[0].table) is not None:
        keys = (*slots[0].source.values, OTHER) if slots[0].source.values else table
        values = [table[key] for key in keys if key in table]
    else:
        return frozenset()
    return frozenset(filter(None, values)) if all(map(_PLAIN.fullmatch, values)) else frozenset()
