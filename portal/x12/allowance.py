"""How much one file may hold. Each limit lies above what real files have, and together they bound a reader's memory."""

import sys

from portal.x12.faults import Fault

# Fifty megabytes are about 47,000 orders of ten lines.
MOST_SETS = 200_000
MOST_GROUPS = 50_000
MOST_INTERCHANGES = 50_000
MOST_ERRORS = 10_000
MOST_WARNINGS = 10_000
MOST_STRAY_SEGMENTS = 500_000
LONGEST_SEGMENT = 1_000_000
# For one transaction set: ten segments and sixty elements for each line of the longest order.
MOST_SET_SEGMENTS = 200_000
MOST_SET_ELEMENTS = 1_200_000
MOST_SET_MEGABYTES = 16

# What the text and the envelopes may take together, and about what each part takes, in bytes.
_ROOM = 280 * 2**20
_INTERCHANGE_BYTES = 1800
_GROUP_BYTES = 1400
_SET_BYTES = 600
_FAULT_BYTES = 300


class TooMuch(Exception):
    """The file is not read at all, since applying only its start would leave the sender guessing."""


class Allowance:
    """Counts what has been read of one file, and raises `TooMuch` at a limit."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self.room = _ROOM
        self.warnings = 0

    def add_interchange(self) -> None:
        self._count("interchanges (ISA)", MOST_INTERCHANGES)
        self._take(_INTERCHANGE_BYTES)

    def add_group(self, header: str) -> None:
        self._count("groups (GS)", MOST_GROUPS)
        self._take(_GROUP_BYTES + 2 * sys.getsizeof(header))

    def add_set(self, header: str) -> None:
        self._count("transaction sets", MOST_SETS)
        self._take(_SET_BYTES + 2 * len(header) * (1 if header.isascii() else 4))

    def add_stray_segment(self) -> None:
        self._count("segments outside any transaction set", MOST_STRAY_SEGMENTS)

    def add_text(self, text: str) -> None:
        """Python keeps a text in one, two or four bytes a character, whichever its rarest character needs."""
        self._take(sys.getsizeof(text))

    def join(self, pieces: list[str]) -> str:
        """Lines that were added piece by piece, as one text that takes their place."""
        if len(pieces) == 1:
            return pieces[0]
        widest = 1 if all(piece.isascii() for piece in pieces) else 4
        self.require_room(widest * sum(map(len, pieces)))
        text = "\n".join(pieces)
        self._take(sys.getsizeof(text) - sum(map(sys.getsizeof, pieces)))
        return text

    def require_room(self, size: int) -> None:
        """For a copy that is soon let go."""
        if size > self.room:
            raise TooMuch("The file needs more memory than one file may take. Split it and send the parts")

    def admits(self, fault: Fault) -> bool:
        """Whether to record the fault. Warnings past their limit are dropped; an error never is."""
        if fault.severity == "warning":
            self.warnings += 1
            if self.warnings > MOST_WARNINGS:
                return False
        # Some senders get every count wrong, and there is only one count for each envelope.
        elif fault.element != 1:
            self._count("errors in its envelopes", MOST_ERRORS, advice=f"One of them: {fault}")
        self._take(_FAULT_BYTES)
        return True

    def _count(self, what: str, most: int, advice: str = "Split it and send the parts") -> None:
        self.counts[what] = count = self.counts.get(what, 0) + 1
        if count > most:
            raise TooMuch(f"The file has more than {most:,} {what}, which is the limit. {advice}")

    def _take(self, size: int) -> None:
        self.require_room(size)
        self.room -= size


def excess_of_set(text: str, separator: str) -> str:
    """The limit that a set's text passes, if any. It is counted before the set is taken apart."""
    if len(text) < MOST_SET_SEGMENTS:
        return ""
    if (segments := text.count("\n") + 1) > MOST_SET_SEGMENTS:
        return f"There are {segments:,} segments; the limit is {MOST_SET_SEGMENTS:,}"
    if (elements := text.count(separator)) > MOST_SET_ELEMENTS:
        return f"There are {elements:,} elements; the limit is {MOST_SET_ELEMENTS:,}"
    if sys.getsizeof(text) > MOST_SET_MEGABYTES * 2**20:
        return f"The document takes more than {MOST_SET_MEGABYTES} MB, which is the limit for one"
    return ""
