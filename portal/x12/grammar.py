"""Checks segments against their definitions, and a set against its outline.

Every fault found here is a warning: only a document's reader knows which values it cannot do
without. Outgoing documents may have no fault at all.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import count, starmap

from portal.x12.definitions.segments import SEGMENTS, ElementDefinition, element_label
from portal.x12.definitions.sets import OUTLINES
from portal.x12.faults import Fault, quoted
from portal.x12.outlines import Place, first_place
from portal.x12.segments import Segment
from portal.x12.values import hash_total, read_count, read_date, read_number

MOST_FAULTS = 200
_TAG = re.compile(r"[A-Z][A-Z0-9]{1,2}")
_TIME = r"(?:[01][0-9]|2[0-3])[0-5][0-9](?:[0-5][0-9][0-9]{0,2})?"
_SURE_DATE = r"(?:19|20)[0-9][0-9](?:0[1-9]|1[0-2])(?:0[1-9]|1[0-9]|2[0-8])"


def check_set(kind: str, text: str, separator: str, start: int) -> tuple[list[Segment], list[Fault]]:
    """Splits a set's text into segments, and finds its faults. `start` is the ST's position."""
    raws = text.split("\n")
    segments = [Segment(raw.split(separator)) for raw in raws]
    faults: list[Fault] = []
    place = first_place(kind)
    uses = 0
    quick = _quick_checks(separator)
    for position, raw, segment in zip(count(start), raws, segments):
        tag = segment[0]
        following, skipped = place.moves.get(tag) or place.move(tag)
        uses = uses + 1 if following is place else 1
        matches = quick[tag]
        # One pattern passes nearly every segment; the slow path then only names what is wrong.
        is_sound = not matches or matches(raw)
        if not (is_sound and following and uses <= following.most and not skipped):
            faults += _order_faults(kind, tag, position, following, skipped, uses)
            faults += [] if is_sound else check_elements(segment, position)
            if len(faults) >= MOST_FAULTS:
                break
        place = following or place
    return segments, faults + _check_totals(segments, start)


def _order_faults(
    kind: str, tag: str, position: int, place: Place | None, skipped: tuple[str, ...], uses: int
) -> list[Fault]:
    if place is None:
        return [_misplaced(kind, tag, position)]
    faults = [Fault("warning", f"The required {each} is missing", position, each, code="3") for each in skipped]
    if uses > place.most:
        faults.append(Fault("warning", f"{tag} may stand only {place.most} in a row", position, tag, code="5"))
    return faults


def check_elements(segment: Segment, position: int) -> list[Fault]:
    tag = segment[0]
    definitions = SEGMENTS[tag].elements
    found = [
        (element, *problem)
        for element, definition in enumerate(definitions, 1)
        if (problem := element_problem(segment.at(element), definition))
    ]
    found += _broken_rules(tag, tuple(bool(value.strip(" ")) for value in segment[: len(definitions) + 1]))
    if any(segment[len(definitions) + 1 :]):
        found.append((len(definitions) + 1, "3", f"is past the last element of {tag}"))
    return [
        Fault("warning", f"{element_label(tag, element)} {problem}", position, tag, element, code)
        for element, code, problem in found
    ]


def element_problem(value: str, definition: ElementDefinition) -> tuple[str, str] | None:
    """The AK403 code and the words for it."""
    kind = definition.kind
    if not value:
        return ("1", "is missing") if definition.required else None
    if kind == "DT":
        return None if read_date(value) else ("8", f"is {quoted(value)}, which is not a date (CCYYMMDD)")
    if kind == "TM":
        return None if re.fullmatch(_TIME, value) else ("9", f"is {quoted(value)}, which is not a time (HHMM)")
    length = len(value)
    if kind in ("R", "N0", "N2"):
        if read_number(value) is None or (kind != "R" and "." in value):
            return "6", f"is {quoted(value)}, which is not a {'number' if kind == 'R' else 'whole number'}"
        length = len(value.lstrip("-+").replace(".", ""))
    if length > definition.longest:
        return "5", f"is {length} characters, more than {definition.longest}"
    if length < definition.shortest:
        return "4", f"is {quoted(value)}, shorter than {definition.shortest} characters"
    if definition.codes and value not in definition.codes:
        return "7", f"is {quoted(value)}, which is not a known code"
    return None


def _broken_rules(tag: str, present: tuple[bool, ...]) -> tuple[tuple[int, str, str], ...]:
    broken = []
    for letter, positions in SEGMENTS[tag].rules:
        given = [p for p in positions if p < len(present) and present[p]]
        absent = [p for p in positions if p not in given]
        if letter == "R" and not given:
            broken.append((positions[0], "2", f"is missing, and so is {tag}{positions[1]:02}; one is needed"))
        elif absent and ((letter == "P" and given) or (letter == "C" and positions[0] in given)):
            broken.append((absent[0], "2", f"is missing, and {tag}{given[0]:02} needs it"))
    return tuple(broken)


def _rule_pattern(letter: str, positions: tuple[int, ...]) -> str:
    """A syntax note as a test of the groups that matched, which are numbered like the elements.

    `(?(3)yes|no)` asks whether element 3 is given, and `(?!)` always fails.
    """
    first, *others = positions
    if letter == "R":
        return "".join(f"(?({each})|" for each in positions) + "(?!)" + ")" * len(positions)
    all_given = "".join(f"(?({each})|(?!))" for each in others)
    none_given = "".join(f"(?({each})(?!))" for each in others) if letter == "P" else ""
    return f"(?({first}){all_given}|{none_given})"


class _QuickChecks(dict[str, Callable[[str], object] | None]):
    """For each tag, a pattern that matches only segments whose elements are all in order."""

    def __init__(self, separator: str) -> None:
        self.mark = re.escape(separator)

    def __missing__(self, tag: str) -> Callable[[str], object] | None:
        if tag not in SEGMENTS:
            return None
        rest, needed = "", False
        for definition in reversed(SEGMENTS[tag].elements):
            needed = needed or definition.required
            value = f"({self._value(definition)}){'' if definition.required else '?'}"
            rest = f"(?:{self.mark}{value}{rest}){'' if needed else '?'}"
        self[tag] = check = re.compile(tag + rest + "".join(starmap(_rule_pattern, SEGMENTS[tag].rules))).fullmatch
        return check

    def _value(self, definition: ElementDefinition) -> str:
        shortest = definition.shortest
        longest = definition.longest
        if definition.codes:
            return "|".join(sorted(definition.codes))
        return {
            "DT": _SURE_DATE,
            "TM": _TIME,
            "N0": f"[0-9]{{{shortest},{longest}}}",
            "N2": f"[0-9]{{{shortest},{longest}}}",
            "R": rf"[0-9]{{{shortest},{longest // 2}}}(?:\.[0-9]{{1,{longest // 2}}})?",
        }.get(definition.kind, f"[^{self.mark} ][^{self.mark}]{{{shortest - 1},{longest - 1}}}+(?<! )")


_quick_checks = lru_cache(maxsize=16)(_QuickChecks)


def _misplaced(kind: str, tag: str, position: int) -> Fault:
    if not _TAG.fullmatch(tag):
        return Fault("warning", f"{quoted(tag)} is not a segment name", position, code="1")
    if re.search(rf"\b{tag}\b", OUTLINES[kind]):
        return Fault("warning", f"{tag} is out of order", position, tag, code="7")
    return Fault("warning", f"{tag} is not a known segment of the {kind}, and was not read", position, tag, code="6")


def _check_totals(segments: list[Segment], start: int) -> list[Fault]:
    last_five = range(max(len(segments) - 5, 1), len(segments))
    index = next((each for each in reversed(last_five) if segments[each][0] == "CTT"), 0)
    if not index:
        return []
    totals = segments[index]
    faults = []
    lines = [segment for segment in segments if segment[0] in ("PO1", "POC")]
    if read_count(totals.at(1)) != len(lines):
        message = f"CTT01 counts {quoted(totals.at(1))} lines, but there are {len(lines)}"
        faults.append(Fault("warning", message, start + index, "CTT", 1))
    # Some guides give the lines no quantity, and then there is nothing to add up.
    if totals.at(2) and (not lines or any(line.at(2 if line[0] == "PO1" else 3) for line in lines)):
        expected = hash_total(line.at(2 if line[0] == "PO1" else 3) for line in lines)
        if read_number(totals.at(2)) != expected:
            message = f"CTT02 is {quoted(totals.at(2))}, but the quantities add up to {expected}"
            faults.append(Fault("warning", message, start + index, "CTT", 2))
    return faults
