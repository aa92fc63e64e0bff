"""Finds the sample orders and replies in what an admin gives, and pairs them by their PO numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from acknowledgments.layouts.originals import Originals
from portal.core.errors import Refusal
from portal.orders.incoming.reading import read_850
from portal.orders.values import PurchaseOrder
from portal.partners.profiles import MOST_SAMPLES, SAMPLE_LENGTH, SamplePair
from portal.x12.body import Body
from portal.x12.decoding import decode
from portal.x12.envelopes import TransactionSet, read_envelopes
from portal.x12.faults import errors_in, quoted
from portal.x12.segments import Segment

LARGEST_FILE = 200_000
MOST_LINES = 200
_BEGINNINGS = {"BEG": "850", "BAK": "855"}
_BARE_START = re.compile(r"(?:^|[~\n])\s*(?:ST|BEG|BAK)([^\w\s])\d")
_ENVELOPE = ("ISA", "GS", "ST", "SE", "GE", "IEA")


@dataclass(frozen=True, slots=True)
class _Found:
    """`text` runs from ST to SE, with one segment a line."""

    kind: str
    text: str
    version: str = ""
    day: str = ""
    delimiters: str = ""

    @property
    def number(self) -> str:
        return number_of(self.text)


def number_of(text: str) -> str:
    return next((each.at(3) for each in _segments(text) if each[0] in _BEGINNINGS), "")


class Pair:
    """A stored pair, read. Raises Refusal if it cannot be."""

    def __init__(self, stored: SamplePair) -> None:
        self.stored = stored
        self.order = _read_order(stored.order)
        self.reply = [each for each in _segments(stored.reply) if each[0] not in _ENVELOPE]
        if max(len(self.order.lines), sum(each[0] in ("PO1", "ACK") for each in self.reply) // 2) > MOST_LINES:
            raise Refusal(f"The sample for PO {self.number} has more than {MOST_LINES} lines. Use a shorter one.")
        if not self.reply or self.reply[0][0] != "BAK":
            raise Refusal(f"The sample 855 for PO {self.number} does not start with a BAK segment.")

    @property
    def number(self) -> str:
        return self.order.header.number

    @cached_property
    def originals(self) -> Originals:
        text = self.stored.order
        return Originals(lambda: [("850", text, text[2])])


def find_pairs(files: Iterable[tuple[str, bytes]]) -> list[SamplePair]:
    """Each file comes with its name, and may hold several documents. An order may have several replies."""
    found = [document for name, data in files for document in _documents(name, data)]
    for kind, words in (("850", "order"), ("855", "reply")):
        if all(each.kind != kind for each in found):
            raise Refusal(f"There is no sample {words} ({kind}) among these. Give the buyer's 850 and its 855.")
    pairs = [_paired(each, found[:place], found[place:]) for place, each in enumerate(found) if each.kind == "855"]
    require_room(pairs)
    for each in pairs:
        Pair(each)
    return pairs


def require_room(pairs: Sequence[SamplePair]) -> None:
    if len(pairs) > MOST_SAMPLES:
        raise Refusal(f"There are {len(pairs)} sample replies; the limit is {MOST_SAMPLES}.")
    if sum(len(each.order) + len(each.reply) for each in pairs) > SAMPLE_LENGTH:
        raise Refusal(f"Together, the samples are longer than {SAMPLE_LENGTH:,} characters. Use shorter ones.")


def _paired(reply: _Found, before: list[_Found], after: list[_Found]) -> SamplePair:
    orders = [each for each in (*reversed(before), *after) if each.kind == "850"]
    order = next((each for each in orders if each.number == reply.number), None)
    if order is None:
        numbers = ", ".join(dict.fromkeys(quoted(each.number) for each in orders[:5]))
        raise Refusal(
            f"A sample 855 answers PO {quoted(reply.number)}, but the sample orders are {numbers}. "
            "Only a reply to the same order shows which values are echoed."
        )
    version = reply.version if reply.version != order.version else ""
    return SamplePair(order=order.text, reply=reply.text, day=reply.day, version=version, delimiters=reply.delimiters)


def _documents(name: str, data: bytes) -> list[_Found]:
    if len(data) > LARGEST_FILE:
        raise Refusal(f"{name} is larger than {LARGEST_FILE // 1000} KB. A sample needs only a few lines.")
    found = [
        _Found(each.kind, each.text, group.version, group.header.at(4), str(interchange.delimiters))
        for interchange, group, each in read_envelopes(data).sets()
    ] or list(_bare(decode(data).text.replace("\0", "")))
    if not (wanted := [each for each in found if each.kind in _BEGINNINGS.values()]):
        raise Refusal(f"{name} holds no X12 order (850) and no acknowledgment (855).")
    return wanted


def _bare(text: str) -> Iterator[_Found]:
    """Guides often print a sample without its envelope."""
    if not (start := _BARE_START.search(text)):
        return
    separator = start[1]
    sets: list[list[str]] = []
    for raw in filter(None, map(str.strip, re.split(r"[~\r\n]", text))):
        tag = raw.partition(separator)[0]
        if tag in _BEGINNINGS:
            sets.append([separator.join(("ST", _BEGINNINGS[tag], "0001"))])
        if sets and tag not in _ENVELOPE:
            sets[-1].append(raw)
    for rows in sets:
        yield _Found(rows[0][3:6], "\n".join([*rows, separator.join(("SE", str(len(rows) + 1), "0001"))]))


def _segments(text: str) -> list[Segment]:
    return [Segment(value.strip(" ") for value in raw.split(text[2])) for raw in text.split("\n")]


def _read_order(text: str) -> PurchaseOrder:
    header = _segments(text)[0]
    if header.at(1) != "850":
        raise Refusal("The sample order is not an 850.")
    body = Body.of(TransactionSet(header, 1, text[2], text))
    order = read_850(body).value
    if (errors := errors_in(body.faults)) or not isinstance(order, PurchaseOrder) or not order.lines:
        raise Refusal("The sample order cannot be read.", *(f"{each.message}." for each in errors[:5]))
    return order
