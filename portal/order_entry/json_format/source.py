"""Opens JSON orders and changes for the inbox: one parcel for each wrapper in the file."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from portal.core.errors import Refusal
from portal.core.json_input import indented, read_json
from portal.exchange.document_types import Origin, Parcel
from portal.order_entry.json_format import words
from portal.order_entry.json_format.changes import read_change
from portal.order_entry.json_format.nodes import Findings, Node
from portal.order_entry.json_format.orders import read_order
from portal.orders.incoming.reading import addressed
from portal.x12.decoding import decode
from portal.x12.faults import Fault, first_faults
from portal.x12.grammar import MOST_FAULTS
from portal.x12.scanner import BLANK, find_interchanges

# The wrapper's type, or the keys of a message that has lost its wrapper.
_SIGNS = re.compile(r'"8[56]0_PURCHASE_ORDER(?:_CHANGE\w*)?"|"(?:lineItems|purchaseOrderChangeDate)"\s*:')
_KINDS = {words.ORDER: "850", words.CHANGE: "860", f"{words.CHANGE}_REQUEST_BUYER_INITIATED": "860"}
_AGREED_NAME = "ZZ"
_LONGEST_ID = 35


def open_json(data: bytes) -> "JsonSource | None":
    start = decode(data[:4096]).text.lstrip(BLANK)
    # X12 can come with a bracketed note before its envelope.
    if start[:1] not in ("{", "[") or next(find_interchanges(start), None) or not _SIGNS.search(decode(data).text):
        return None
    try:
        parsed = read_json(data)
    except Refusal as refusal:
        return JsonSource([], [Fault("error", str(refusal))])
    wrappers = parsed if isinstance(parsed, list) else [parsed]
    if any(isinstance(each, dict) and ("message" in each or "purchaseOrderNumber" in each) for each in wrappers):
        is_ecgrid = any(isinstance(each, dict) and "documentId" in each and "message" not in each for each in wrappers)
        return None if is_ecgrid else JsonSource(wrappers)
    return None


class JsonSource:
    format = words.FORMAT

    def __init__(self, wrappers: list[Any], faults: list[Fault] | None = None) -> None:
        self.wrappers = wrappers
        self.faults = faults or []
        self.count = len(wrappers)

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]:
        for position in range(1, self.count + 1):
            if position not in skip:
                yield self._parcel(position, {})

    def _parcel(self, position: int, supplied: Mapping[str, str]) -> Parcel:
        data = self.wrappers[position - 1]
        findings = Findings(supplied)
        parcel = Parcel(position, "", Origin(), indented(data), with_values=partial(self._parcel, position))
        _read_wrapper(Node(data, "", findings), parcel)
        parcel.faults = first_faults(sorted(findings.faults, key=lambda fault: fault.severity), MOST_FAULTS)
        return parcel


def _read_wrapper(wrapper: Node, parcel: Parcel) -> None:
    if "message" not in wrapper.data:
        parcel.kind = "860" if "purchaseOrderChangeDate" in wrapper.data else "850"
        wrapper.refuse("message", "is missing. Put the order in a wrapper with type, stream, senderId and receiverId")
        return
    parcel.origin = _origin(wrapper)
    named = wrapper.text("type")
    if named not in _KINDS and re.match(r"\d{3}_", named) and named[:3] not in _KINDS.values():
        parcel.kind = named[:3]
        wrapper.warn("type", f"is {named[:60]}; as JSON, the inbox reads only orders and changes")
        return
    parcel.kind = _KINDS.get(named, "850")
    if named not in _KINDS:
        wrapper.refuse("type", f"must be {words.ORDER} or {words.CHANGE}")
        return
    message = wrapper.child("message")
    value = read_order(message) if parcel.kind == "850" else read_change(message)
    parcel.reading = addressed(value, value.header.number, value.header.details)


def _origin(wrapper: Node) -> Origin:
    """The public wrapper has ids without qualifiers. Ackline's own may add them, for ids that are alike."""
    sender, receiver = (wrapper.identifier(key, _LONGEST_ID, required=True) for key in ("senderId", "receiverId"))
    qualifiers = [wrapper.identifier(key, 4) for key in ("senderIdQualifier", "receiverIdQualifier")]
    is_qualified = "senderIdQualifier" in wrapper.data and "receiverIdQualifier" in wrapper.data
    sender_qualifier, receiver_qualifier = qualifiers if is_qualified else (_AGREED_NAME, _AGREED_NAME)
    return Origin(
        (sender_qualifier, sender),
        (receiver_qualifier, receiver),
        usage=wrapper.word("stream", words.STREAMS, required=True),
        any_qualifier=not is_qualified,
    )
