"""The X12 documents that made an order what it is. They hold the elements that the typed order leaves out."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from portal.exchange.models import InboundDocument
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.x12.segments import Segment

Section = list[Segment]
# A document's kind, its set with one segment a line, and its element separator.
Text = tuple[str, str, str]


@dataclass(slots=True)
class _Document:
    header: Section = field(default_factory=list)
    lines: list[Section] = field(default_factory=list)
    by_number: dict[str, list[Section]] = field(default_factory=lambda: defaultdict(list))

    def about(self, line: OrderLine) -> Section | None:
        """A section that names other products is not this line's, whatever its number."""
        for section in self.by_number.get(line.line_id, ()):
            ids = {pair for pair in _ids(section[0]) if pair[0] != "PL"}
            if ids.intersection(line.ids) or (line.line_id and not ids):
                return section
        return None


class Originals:
    """`load` gives the order and then each accepted change, and is called only if a layout needs them."""

    def __init__(self, load: Callable[[], Iterable[Text]] = tuple) -> None:
        self._load = load

    @cached_property
    def _documents(self) -> dict[int, _Document]:
        """By their place in the order's life. An 850 restates everything, so nothing before it counts."""
        documents: dict[int, _Document] = {}
        for place, (kind, text, separator) in enumerate(self._load()):
            if kind == "850":
                documents.clear()
            if kind in ("850", "860") and separator:
                documents[place] = _split(text, separator)
        return dict(reversed(documents.items()))

    def of_header(self) -> list[Section]:
        """Newest first."""
        return [document.header for document in self._documents.values()]

    def of_line(self, line: OrderLine) -> list[Section]:
        sections = []
        for place, document in self._documents.items():
            # The first document's lines got their keys from their places in it.
            if place == 0:
                sections += document.lines[line.key - 1 : line.key]
            elif section := document.about(line):
                sections.append(section)
        return sections


def originals_of(order: Order, *, revision: int | None = None, then: InboundDocument | None = None) -> Originals:
    """`then` is a change that is being accepted, and so has made no revision yet."""

    def load() -> list[Text]:
        revisions = order.revisions.filter(number__lte=revision or order.revision).order_by("number")
        stored = revisions.values_list("source__kind", "source__text", "source__separator")
        texts = [(kind or "", text or "", separator or "") for kind, text, separator in stored]
        return [*texts, (then.kind, then.text, then.separator)] if then else texts

    return Originals(load)


def _ids(head: Segment) -> tuple[tuple[str, str], ...]:
    return head.pairs(8 if head[0] == "POC" else 6)


def _split(text: str, separator: str) -> _Document:
    document = _Document()
    section = document.header
    for raw in text.split("\n"):
        segment = Segment(raw.split(separator))
        if segment[0] in ("CTT", "SE"):
            break
        if segment[0] in ("PO1", "POC"):
            section = []
            document.lines.append(section)
            named = dict(_ids(segment)).get("PL") if segment[0] == "POC" else ""
            document.by_number[named or segment.at(1)].append(section)
        section.append(segment)
    return document
