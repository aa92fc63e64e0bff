"""Takes a sample reply apart: its header, its lines with the order's that they answer, and each line's parts."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from portal.console.samples.pairs import Pair
from portal.core.errors import Refusal
from portal.orders.values import OrderLine
from portal.partners.layouts.model import LOOPS
from portal.x12.faults import quoted
from portal.x12.segments import Segment

# Where a segment says what it is about.
QUALIFIER_AT = {"REF": 1, "N9": 1, "DTM": 1, "N1": 1, "PER": 1, "AMT": 1, "QTY": 1, "CTP": 2, "PID": 2, "SAC": 2}


class Spot(NamedTuple):
    """What makes a segment the same one in another line or sample. `loop` is such as `N1*ST`."""

    tag: str
    qualifier: str = ""
    loop: str = ""
    repeat: int = 0

    @property
    def name(self) -> str:
        return f"{self.tag}*{self.qualifier}" if self.qualifier else self.tag


Spots = dict[Spot, Segment]


@dataclass(slots=True)
class Block:
    """One PO1 loop. Each part starts with its ACK; a loop without any has everything in `own`."""

    line: OrderLine
    own: list[Segment]
    parts: list[list[Segment]] = field(default_factory=list)


@dataclass(slots=True)
class SplitReply:
    header: list[Segment]
    blocks: list[Block]
    summary: list[Segment]

    @property
    def repeats_lines(self) -> bool:
        return len({block.line.key for block in self.blocks}) < len(self.blocks)


def qualifier_of(segment: Segment) -> str:
    return segment.at(QUALIFIER_AT[segment[0]]) if segment[0] in QUALIFIER_AT else ""


def spots_of(segments: Iterable[Segment]) -> Spots:
    spots: Spots = {}
    seen: Counter[Spot] = Counter()
    head = Spot("")
    for segment in segments:
        is_member = segment[0] in LOOPS.get(head.tag, ())
        spot = Spot(segment[0], qualifier_of(segment), head.name if is_member else "")
        head = head if is_member else spot
        spots[spot._replace(repeat=seen[spot])] = segment
        seen[spot] += 1
    return spots


def split_reply(pair: Pair) -> SplitReply:
    header: list[Segment] = []
    loops: list[list[Segment]] = []
    summary: list[Segment] = []
    section = header
    for segment in pair.reply:
        if segment[0] == "PO1":
            loops.append(section := [])
        elif segment[0] == "CTT":
            section = summary
        section.append(segment)
    blocks = [_block(_line_of(loop[0], place, pair, len(loops)), loop) for place, loop in enumerate(loops)]
    return SplitReply(header, blocks, summary)


def _line_of(head: Segment, place: int, pair: Pair, count: int) -> OrderLine:
    lines = pair.order.lines
    ids = dict(head.pairs(6))
    values = {value for kind, value in ids.items() if kind != "PL"}

    def likeness(line: OrderLine) -> tuple[bool, bool, bool, bool]:
        label = line.label.lstrip("0")
        return (
            any(value in values for _, value in line.ids),
            "PL" in ids and ids["PL"].lstrip("0") in (label, dict(line.ids).get("PL")),
            head.at(1).lstrip("0") == label,
            count == len(lines) and line is lines[place],
        )

    best = max(lines, key=likeness)
    if not any(likeness(best)):
        raise Refusal(f"The sample 855 for PO {pair.number} has a line that its order lacks: {quoted('*'.join(head))}.")
    return best


def _block(line: OrderLine, loop: list[Segment]) -> Block:
    block = Block(line, [])
    after: list[Segment] = []
    for segment in loop:
        if segment[0] == "ACK":
            _share_out(after, block.parts)
            block.parts.append([segment])
            after = []
        elif not block.parts:
            block.own.append(segment)
        elif segment[0] == "DTM" and not after:
            block.parts[-1].append(segment)
        else:
            after.append(segment)
    _share_out(after, block.parts)
    return block


def _share_out(after: list[Segment], parts: list[list[Segment]]) -> None:
    """X12 puts these after all of a line's ACKs. One for each part goes to each; fewer go to the last parts."""
    units: list[list[Segment]] = []
    for segment in after:
        if units and segment[0] in LOOPS.get(units[-1][0][0], ()):
            units[-1].append(segment)
        else:
            units.append([segment])
    left = Counter((unit[0][0], qualifier_of(unit[0])) for unit in units)
    for unit in units:
        kind = unit[0][0], qualifier_of(unit[0])
        parts[max(len(parts) - left[kind], 0)] += unit
        left[kind] -= 1
