"""What every format is read into, and the registry through which apps take their documents."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from portal.partners.models import Partnership
from portal.partners.profiles import Profile
from portal.x12.body import Body
from portal.x12.faults import Fault

if TYPE_CHECKING:
    from portal.exchange.arrivals import Arrival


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


@dataclass(frozen=True, slots=True)
class DocumentType:
    """How one kind of document is read, shown by `inspect`, and applied.

    read: from a checked X12 set, recording faults on it. Uses no database.
    check: adds the faults that a profile finds, for documents that the portal sends.
    apply: takes arrivals in file order inside a transaction, and settles or holds each.
    choose: picks among partnerships that share their ids, where no vendor number does.
    """

    kind: str
    read: Callable[[Body], Reading] | None = None
    describe: Callable[[Any], dict[str, Any]] | None = None
    check: Callable[[Body, Origin, Profile], None] | None = None
    apply: Callable[[Sequence["Arrival"]], None] | None = None
    choose: Callable[[Parcel, Sequence[Partnership]], Sequence[Partnership]] | None = None
    opens_partnerships: bool = False


class Source(Protocol):
    """A file, opened. Positions run from 1 to `count` and are the same each time it is opened."""

    format: str
    count: int
    faults: list[Fault]

    def parcels(self, skip: frozenset[int] = frozenset()) -> Iterator[Parcel]: ...


DOCUMENT_TYPES: dict[str, DocumentType] = {}
# Each opens the files that it recognises and returns None for the rest. X12 takes what is left.
FORMATS: list[Callable[[bytes], Source | None]] = []


def register(document_type: DocumentType) -> None:
    DOCUMENT_TYPES[document_type.kind] = document_type
