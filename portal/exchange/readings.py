"""What every format is read into: a document, its envelope, and what was made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from portal.x12.faults import Fault


@dataclass(frozen=True, slots=True)
class Origin:
    """The envelope that a document came in, which its replies mirror.

    `usage` is ISA15, and empty for a format that has no test flag.
    """

    sender: tuple[str, str] = ("", "")
    receiver: tuple[str, str] = ("", "")
    group_sender: str = ""
    group_receiver: str = ""
    version: str = ""
    usage: str = ""
    encoding: str = "utf-8"
    interchange_control: str = ""
    group_control: str = ""

    @property
    def is_test(self) -> bool:
        return self.usage in ("T", "I")


@dataclass(slots=True)
class Reading:
    """What a document type makes of one document. `value` counts only where there is no error."""

    value: Any = None
    reference: str = ""
    vendor_numbers: tuple[str, ...] = ()
    buyer_name: str = ""
    supplier_name: str = ""


@dataclass(slots=True)
class Parcel:
    """One document of a file. `faults` are its own; `outer_errors` come from the envelopes around it."""

    position: int
    kind: str
    origin: Origin
    text: str
    reading: Reading = field(default_factory=Reading)
    faults: list[Fault] = field(default_factory=list)
    outer_errors: Sequence[Fault] = ()
    first_segment: int | None = None
    separator: str = ""
