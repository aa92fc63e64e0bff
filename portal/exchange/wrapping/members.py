"""One file that another holds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

# Reads a stream to its end, and refuses once the wrapper's members together pass the size limit.
Drain = Callable[[IO[bytes]], bytes]
MOST_MEMBERS = 10_000


@dataclass(frozen=True, slots=True)
class Member:
    """`problem` says why it cannot be read. `note` says why it was passed over, where that loses no document."""

    name: str
    data: bytes = b""
    problem: str = ""
    note: str = ""
