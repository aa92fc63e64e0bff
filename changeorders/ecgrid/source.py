"""Opens an ECGrid payload for the inbox: one parcel for each change order in it."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from changeorders.ecgrid.fields import Checker
from changeorders.ecgrid.parsing import parse_json, parse_xml
from changeorders.ecgrid.reading import read_change_order
from portal.core.errors import Refusal
from portal.core.json_input import indented
from portal.exchange.document_types import Parcel
from portal.orders.incoming.reading import addressed
from portal.x12.decoding import decode
from portal.x12.faults import Fault
from portal.x12.grammar import MOST_FAULTS
from portal.x12.scanner import BLANK, find_interchanges

_WRAPPERS = ("changeordermessage", "changeorders", "changeorder")
_FORMATS = {"<": "ecgrid-xml", "{": "ecgrid-json", "[": "ecgrid-json"}


def open_ecgrid(data: bytes) -> "EcgridSource | None":
    start = decode(data[:4096]).text.lstrip(BLANK)
    # X12 can come with markup or a bracketed note before its envelope.
    if start[:1] not in _FORMATS or next(find_interchanges(start), None):
        return None
    return EcgridSource(data, _FORMATS[start[0]])


class EcgridSource:
    def __init__(self, data: bytes, format_name: str) -> None:
        self.format = format_name
        self.faults: list[Fault] = []
        self.orders: list[Any] = []
        try:
            self.orders = list(
                _unwrap(parse_xml(data) if format_name == "ecgrid-xml" else parse_json(data), wrapped=False)
            )
            if not self.orders:
                raise Refusal("It has no change order: an ECGrid payload has changeOrders, or a ChangeOrderMessage.")
        except Refusal as refusal:
            self.faults.append(Fault("error", str(refusal)))
        self.count = len(self.orders)

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]:
        for position in range(1, self.count + 1):
            if position not in skip:
                yield self._parcel(position, {})

    def _parcel(self, position: int, supplied: Mapping[str, str]) -> Parcel:
        data = self.orders[position - 1]
        checker = Checker(f"Change order {position}: " if self.count > 1 else "", supplied)
        request, origin = read_change_order(data, checker, self.format)
        reading = addressed(request, request.header.number, request.header.details)
        faults = sorted(checker.faults, key=lambda fault: fault.severity)[:MOST_FAULTS]
        text = indented(data)
        return Parcel(position, "860", origin, text, reading, faults, with_values=partial(self._parcel, position))


def _unwrap(data: Any, *, wrapped: bool) -> Iterator[Any]:
    if isinstance(data, list):
        for item in data:
            yield from _unwrap(item, wrapped=wrapped)
    elif isinstance(data, dict) and (name := next((name for name in _WRAPPERS if name in data), None)):
        yield from _unwrap(data[name], wrapped=True)
    elif wrapped or (isinstance(data, dict) and "documentid" in data):
        yield data
