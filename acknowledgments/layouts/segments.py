"""The segments of an order's header, or of one line, as the buyer's system last sent them.

The typed order says what is in force. A segment is taken from the buyer's own document for as long as it still reads
as that, so that no element is lost; otherwise it is written from the typed value.
"""

from collections.abc import Iterator
from itertools import chain

from acknowledgments.layouts.originals import Originals, Section
from acknowledgments.layouts.restating import TYPED, Unit, number
from portal.orders.incoming import sections
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.layouts.model import LOOPS
from portal.partners.layouts.sources import Source, find_source
from portal.x12.segments import Segment
from portal.x12.values import read_number, write_date

_OF_A_PARTY = ("N2", "N3", "N4")
# The segments whose first element does not say what they are.
_QUALIFIER_AT = {"CTP": 2, "PID": 2, "SAC": 2}


class Segments:
    def __init__(self, owner: OrderHeader | OrderLine, originals: Originals) -> None:
        self.owner = owner
        self._sections = originals.of_line(owner) if isinstance(owner, OrderLine) else originals.of_header()
        self._found: dict[str, list[Unit]] = {}

    def units(self, tag: str) -> list[Unit]:
        """Each segment with this tag, with the rest of its loop."""
        if tag not in self._found:
            self._found[tag] = self._current(tag)
        return self._found[tag]

    def put(self, segment: Segment) -> None:
        """Gives it a segment that the order does not hold, such as a change's POC."""
        self._found[segment[0]] = [[segment]]

    def element(self, source: Source) -> str:
        """Of the first segment that fits. An address is chosen by its party's role."""
        tag, wanted = source.tag, source.qualifier
        if tag in _OF_A_PARTY:
            parties = (unit for unit in self.units("N1") if not wanted or unit[0].at(1) == wanted)
            return next((each.at(source.position) for each in next(parties, ()) if each[0] == tag), "")
        for segment in self._anywhere(tag):
            if not wanted or segment.at(_QUALIFIER_AT.get(tag, 1)) == wanted:
                return segment.at(source.position)
        return ""

    def sources(self) -> Iterator[tuple[Source, str]]:
        """Every element and product id that it has, as a source with its value."""
        owner = "line" if isinstance(self.owner, OrderLine) else "order"
        sent = (segment[0] for section in self._sections for segment in section)
        names: list[str] = []
        for tag in dict.fromkeys(["PO1" if owner == "line" else "BEG", *sent, *TYPED, "CUR", "PID"]):
            for unit in self.units(tag):
                for segment in unit:
                    at = _QUALIFIER_AT.get(segment[0], 1)
                    qualified = segment[0] in ("REF", "N9", "DTM", "N1", "PER", *_OF_A_PARTY, *_QUALIFIER_AT)
                    code = (unit[0] if segment[0] in _OF_A_PARTY else segment).at(at) if qualified else ""
                    names += [
                        f"{owner}.{segment[0]}{f'[{code}]' if code else ''}{n:02}" for n in range(1, len(segment))
                    ]
        for name in dict.fromkeys(names):
            try:
                source = find_source(name, {})
            except ValueError:
                continue
            if value := self.element(source):
                yield source, value
        if isinstance(self.owner, OrderLine):
            ids = ((kind, value) for kind, value in self.owner.ids if kind.isascii() and kind.isalnum())
            yield from ((find_source(f"line.id[{k}]", {}), v) for k, v in ids if len(k) == 2 and k == k.upper())

    def _anywhere(self, tag: str) -> Iterator[Segment]:
        yield from (unit[0] for unit in self.units(tag))
        for head, members in LOOPS.items():
            if tag in members:
                yield from (each for unit in self.units(head) for each in unit if each[0] == tag)

    def _current(self, tag: str) -> list[Unit]:
        owner = self.owner
        if tag == "PO1" and isinstance(owner, OrderLine):
            return [[self._line_segment(owner)]]
        if tag in TYPED:
            return self._typed(tag)
        newest = next(filter(None, (_units(section, (tag,)) for section in self._sections)), [])
        if tag == "PID" and isinstance(owner, OrderLine):
            is_current = sections.Section([unit[0] for unit in newest], "").description == owner.description
            texts = filter(None, owner.description.split(" · "))
            return newest if is_current else [[Segment(("PID", "F", "", "", "", text))] for text in texts]
        if tag == "BEG" and isinstance(owner, OrderHeader):
            sent = newest[0][0] if newest else Segment(("BEG", "00"))
            stated = owner.order_type, owner.number, owner.release, write_date(owner.day), owner.contract
            return [[Segment((*sent[:2], *stated, *sent[7:]))]]
        if tag == "CUR" and isinstance(owner, OrderHeader) and owner.currency:
            return (
                newest if newest and newest[0][0].at(2) == owner.currency else [[Segment((tag, "BY", owner.currency))]]
            )
        return newest

    def _line_segment(self, line: OrderLine) -> Segment:
        for head, *_ in self._sections:
            if head[0] == "PO1":
                line_id, quantity, unit, price, basis = head.leading(5)
                as_read = line_id, read_number(quantity), unit, read_number(price), basis, head.pairs(6)
                if as_read == (line.line_id, line.quantity, line.unit, line.price, line.basis, line.ids):
                    return head
        figures = number(line.quantity), line.unit, number(line.price), line.basis
        return Segment(("PO1", line.line_id, *figures, *chain(*line.ids)))

    def _typed(self, tag: str) -> list[Unit]:
        name, restate = TYPED[tag]
        tags = tuple(each for each, (filled, _) in TYPED.items() if filled == name)
        left = dict(enumerate(getattr(self.owner.details, name)))
        placed: list[tuple[float, Unit]] = []
        for age, units in enumerate(filter(None, (_units(section, tags) for section in self._sections))):
            for unit in units:
                items = getattr(sections.Section(unit, "").details, name)
                places = [next((at for at, each in left.items() if each == item), None) for item in items]
                taken = [at for at in places if at is not None]
                # One that the typed order keeps nothing of, such as a time alone, counts until its kind is sent again.
                if len(taken) == len(places) and (items or not age):
                    placed.append((min(taken, default=float("inf")), unit))
                    for at in taken:
                        left.pop(at, None)
        placed += [(at, restate(item)) for at, item in left.items()]
        return [unit for _, unit in sorted(placed, key=lambda pair: pair[0]) if unit[0][0] == tag]


def _units(section: Section, tags: tuple[str, ...]) -> list[Unit]:
    units: list[Unit] = []
    unit: Unit = []
    for segment in section:
        tag, head = segment[0], unit[0][0] if unit else ""
        # What follows a subline describes the subline.
        is_member = tag in LOOPS.get(head, ()) or (head == "SLN" and tag != "SLN")
        if is_member:
            unit.append(segment)
        else:
            unit = [segment]
        # A date or a message under an N9 is the order's own as well.
        if tag in tags and (not is_member or head == "N9"):
            units.append([segment] if is_member else unit)
    return units
