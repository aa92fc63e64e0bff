"""Reads and checks a file without storing or applying it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from portal.exchange.document_types import DOCUMENT_TYPES, Parcel
from portal.exchange.sources import open_source
from portal.partners.profiles import Profile
from portal.x12.faults import Fault, Severity

# Of each severity.
MOST_LISTED = 10_000
Sink = Callable[[dict[str, Any]], None]


@dataclass(frozen=True, slots=True)
class Report:
    documents: list[dict[str, Any]]
    faults: list[Fault]

    def as_json(self) -> dict[str, Any]:
        return {"documents": self.documents, "faults": [fault.as_json() for fault in self.faults]}


def inspect(data: bytes, profile: Profile | None = None, *, sink: Sink | None = None) -> Report:
    """Descriptions can take gigabytes. A `sink` is handed each in turn, and the report then keeps only its type."""
    source = open_source(data, profile)
    documents = []
    faults = _FaultList()
    faults.add(source.faults)
    for parcel in source.parcels():
        faults.add(parcel.faults)
        if parcel.kind != "TA1" and sink:
            sink(_describe(parcel))
            documents.append({"type": parcel.kind})
        elif parcel.kind != "TA1":
            documents.append(_describe(parcel))
        # A large document must be let go before the next is read.
        del parcel
    return Report(documents, faults.in_order())


def _describe(parcel: Parcel) -> dict[str, Any]:
    describe = getattr(DOCUMENT_TYPES.get(parcel.kind), "describe", None)
    value = parcel.reading.value
    return {"type": parcel.kind, **(describe(value) if describe and value is not None else {})}


class _FaultList:
    def __init__(self) -> None:
        self.listed: list[Fault] = []
        self.counts: Counter[Severity] = Counter()

    def add(self, faults: list[Fault]) -> None:
        for fault in faults:
            self.counts[fault.severity] += 1
            if self.counts[fault.severity] <= MOST_LISTED:
                self.listed.append(fault)

    def in_order(self) -> list[Fault]:
        found = sorted(self.listed, key=lambda fault: fault.segment or 0)
        for severity, count in self.counts.items():
            if count > MOST_LISTED:
                found.append(Fault(severity, f"Only the first {MOST_LISTED:,} of {count:,} {severity}s are listed"))
        return found
