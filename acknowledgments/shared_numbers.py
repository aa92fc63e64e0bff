"""Tells apart order lines that have the same number, for answers that come as a file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal

from portal.core import formats
from portal.core.errors import Refusal
from portal.orders.matching import LineFinder, UnclearLine
from portal.orders.values import OrderLine

Clue = Callable[[OrderLine], bool]
# Given the totals of several entries and the lines that they could mean: each entry's line, or None if unclear.
Pairing = Callable[[Sequence[Decimal | None], Sequence[OrderLine]], Sequence[OrderLine] | None]


def candidates(finder: LineFinder, label: str, ids: Sequence[str], clues: Iterable[Clue]) -> list[OrderLine]:
    """The lines that an entry can mean. There are several only where they share its number, and no clue decides."""
    try:
        return [finder.find(label, ids)]
    except UnclearLine as unclear:
        numbered = {line.key for line in finder.numbered(label)}
        found = unclear.candidates
        if not found or any(line.key not in numbered for line in found):
            raise
    for clue in clues:
        found = list(filter(clue, found)) or found
    return found


def settle(
    possible: Mapping[int, Sequence[OrderLine]], total_of: Callable[[int], Decimal | None], pairing: Pairing
) -> dict[int, OrderLine]:
    """The line of each entry, by the entry's place in its file. One that stays unclear is left out."""
    settled = {place: lines[0] for place, lines in possible.items() if len(lines) == 1}
    taken = {line.key for line in settled.values()}
    groups = defaultdict(list)
    for place, lines in possible.items():
        if len(lines) > 1:
            groups[tuple(line.key for line in lines)].append(place)
    for places in groups.values():
        free = [line for line in possible[places[0]] if line.key not in taken]
        if paired := pairing([total_of(place) for place in places], free):
            settled.update(zip(places, paired, strict=True))
            taken.update(line.key for line in paired)
    return settled


def one_each(totals: Sequence[Decimal | None], lines: Sequence[OrderLine]) -> Sequence[OrderLine] | None:
    """As many entries as lines: in the order's sequence, unless their quantities say otherwise."""
    if len(totals) != len(lines):
        return None
    by_quantity = {line.quantity: line for line in lines}
    if all(total == line.quantity or total not in by_quantity for total, line in zip(totals, lines, strict=True)):
        return lines
    if len(by_quantity) == len(lines) and set(totals) == by_quantity.keys():
        return [by_quantity[total] for total in totals if total is not None]
    return None


def in_runs(totals: Sequence[Decimal | None], lines: Sequence[OrderLine]) -> Sequence[OrderLine] | None:
    """For a sheet, where a line may take several rows: each run of rows adds up to the next line's quantity."""
    paired: list[OrderLine] = []
    done, running = 0, Decimal(0)
    has_split = False
    for total in totals:
        if total is None or done == len(lines):
            return None
        paired.append(lines[done])
        has_split |= bool(running) and any(running + total == line.quantity for line in lines)
        running += total
        if running == lines[done].quantity:
            done, running = done + 1, Decimal(0)
    if done == len(lines):
        return paired
    # Rows that could be the parts of one line are not spread over several.
    return None if has_split else one_each(totals, lines)


def unclear(finder: LineFinder, label: str) -> Refusal:
    lines = finder.numbered(label)
    choices = [
        f'"{label}#{place}" for {formats.quantity(line.quantity)} {line.unit} {line.item}'.rstrip()
        for place, line in enumerate(lines, 1)
    ]
    return Refusal(
        f"The order has {len(lines)} lines numbered {label}, and it is not clear which is meant. "
        f"As the line number, write {formats.list_few(choices, 5)}."
    )
