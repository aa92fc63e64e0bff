"""Reads and checks a file without storing or applying it."""

from dataclasses import dataclass
from typing import Any

from portal.exchange.document_types import DOCUMENT_TYPES
from portal.exchange.sources import open_source
from portal.partners.profiles import Profile
from portal.x12.faults import Fault


@dataclass(frozen=True, slots=True)
class Report:
    documents: list[dict[str, Any]]
    faults: list[Fault]

    def as_json(self) -> dict[str, Any]:
        return {"documents": self.documents, "faults": [fault.as_json() for fault in self.faults]}


def inspect(data: bytes, profile: Profile | None = None) -> Report:
    source = open_source(data, profile)
    documents = []
    faults = list(source.faults)
    for parcel in source.parcels():
        faults += parcel.faults
        if parcel.kind == "TA1":
            continue
        describe = getattr(DOCUMENT_TYPES.get(parcel.kind), "describe", None)
        value = parcel.reading.value
        documents.append({"type": parcel.kind, **(describe(value) if describe and value is not None else {})})
    return Report(documents, sorted(faults, key=lambda fault: fault.segment or 0))
