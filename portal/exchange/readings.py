"""What every format is read into: a document, its envelope, and what was made of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from portal.x12.faults import Fault


@dataclass(frozen=True, slots=True)
class Origin:
    """The envelope that a document came in, which its replies mirror.

    `usage` is ISA15, and empty for a format that has no test flag. `any_qualifier` is for a format
    that gives ids alone: the qualifiers here then serve only to open a partnership.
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
    any_qualifier: bool = False

    @property
    def is_test(self) -> bool:
        return self.usage in ("T", "I")


@dataclass(frozen=True, slots=True)
class Ruling:
    """What a person said of a held document, or a setting said for them. It counts whenever the document runs.

    taken_as: for an 850, one of `portal.orders.incoming.repeats.Choice`.
    thread: the order that it is about.
    partnership: the id of the one that it is for, whatever it is addressed to.
    values: those that were supplied, by their place.
    fingerprint: of an 850 that was taken as a replacement, by which it is known if it comes again.
    replies: for an 824, the ids of the sent documents that it means, where it could mean several.
    """

    taken_as: str = ""
    thread: str = ""
    partnership: int | None = None
    values: dict[str, str] = field(default_factory=dict)
    fingerprint: str = ""
    replies: tuple[int, ...] = ()


NO_RULING = Ruling()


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
    component: str = ""
    # For a format other than X12: reads it again with values supplied, each under the `tag` of its fault.
    with_values: Callable[[Mapping[str, str]], "Parcel"] | None = None
