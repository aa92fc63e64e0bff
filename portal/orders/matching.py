"""Finds the order line that another document means, and refuses to guess."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from portal.core.errors import Refusal
from portal.orders.values import OrderLine


class UnclearLine(Refusal):
    """`candidates` are the lines that it could mean."""

    def __init__(self, reason: str, candidates: Sequence[OrderLine] = ()) -> None:
        super().__init__(reason)
        self.candidates = list(candidates)


def plain_label(label: str) -> str:
    """`0001` is line 1."""
    return (label.lstrip("0") or "0") if label.isdigit() else label


class LineFinder:
    def __init__(self, lines: Iterable[OrderLine]) -> None:
        self._by_label: dict[str, list[OrderLine]] = defaultdict(list)
        self._by_id: dict[str, dict[int, OrderLine]] = defaultdict(dict)
        for line in lines:
            self._by_label[plain_label(line.label)].append(line)
            for kind, value in line.ids:
                if kind != "PL":
                    self._by_id[value][line.key] = line

    def numbered(self, label: str) -> list[OrderLine]:
        """Where lines share a number, `1#2` is the second of those numbered 1."""
        number, _, place = label.rpartition("#")
        if number and place.isdecimal() and len(place) < 7 and label not in self._by_label:
            return self._by_label.get(plain_label(number), [])[max(int(place) - 1, 0) : int(place)]
        return self._by_label.get(plain_label(label), []) if label else []

    def with_ids(self, ids: Iterable[str]) -> list[OrderLine]:
        """The lines that have the most of these ids: a color that many share does not outvote an item number."""
        hits: dict[int, list[OrderLine]] = defaultdict(list)
        known = sorted((self._by_id[value] for value in set(ids) if value in self._by_id), key=len)
        for index, lines in enumerate(known):
            # A widely shared id only adds votes, so that a long order is not searched once for each line.
            adds_candidates = index == 0 or len(lines) == 1
            keys = list(lines) if adds_candidates else [key for key in hits if key in lines]
            for key in keys:
                hits[key].append(lines[key])
        most = max(map(len, hits.values()), default=0)
        return [found[0] for found in hits.values() if len(found) == most]

    def find(self, label: str, ids: Sequence[str] = ()) -> OrderLine:
        """By number, or without one by product id. The two must not point at different lines."""
        numbered = self.numbered(label)
        by_id = self.with_ids(ids)
        if label and not numbered:
            raise UnclearLine(f"The order has no open line {label}.", by_id)
        keys = {line.key for line in by_id}
        agreed = [line for line in numbered if line.key in keys]
        if numbered and by_id and not agreed:
            reason = f"It names line {label}, but its product id is that of line {by_id[0].label}."
            raise UnclearLine(reason, [*numbered, *by_id])
        found = agreed or numbered or by_id
        if not found:
            raise UnclearLine("It has no line number, and no product id that is on the order.")
        if len(found) > 1:
            raise UnclearLine(
                f"It fits several lines of the order: {', '.join(line.label for line in found[:5])}.", found
            )
        return found[0]
