"""Reads a file into interchanges, groups and transaction sets, and checks that they add up."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

from portal.x12 import scanner
from portal.x12.allowance import LONGEST_SEGMENT, Allowance, TooMuch
from portal.x12.decoding import EBCDIC, decode
from portal.x12.definitions.sets import INBOUND_GROUP_CODES
from portal.x12.faults import Fault, errors_in, quoted
from portal.x12.grammar import check_elements
from portal.x12.segments import Delimiters, Segment
from portal.x12.values import read_count, same_number

_ISA_WIDTHS = (2, 10, 2, 10, 2, 15, 2, 15, 6, 4, 1, 5, 9, 1, 1, 1)
_ENVELOPE_STARTS = frozenset(("ST", "SE", "GS", "GE", "IE", "TA"))
_INTERCHANGE_SERVICES = ("ISB", "ISE", "TA3")
# One more than a GS has. The rest of an envelope's segment stays in one piece.
_MOST_ELEMENTS = 9
# Each document is held with the errors of the envelopes around it, so a repeated one is not listed for ever.
_MOST_REPEATS = 20
_NOT_BLANK = re.compile(f"[^{scanner.BLANK}]")
_MARKUP = re.compile(r'^[ \t]*(?:(<\?xml|<ChangeOrder)|\[?\s{0,200}\{\s{0,200}")', re.MULTILINE)
# What the EBCDIC code pages of English-speaking countries (037, 500, 1047 and 285) disagree on.
_VARIES_IN_EBCDIC = "[]!|^¢¬£¯Ý¨"


@dataclass(slots=True)
class TransactionSet:
    """ST to SE. `text` has one segment a line and no terminators; `position` is the ST's."""

    header: Segment
    position: int
    separator: str
    text: str = ""
    faults: list[Fault] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.header.at(1)

    @property
    def control(self) -> str:
        return self.header.at(2)

    def segments(self) -> list[Segment]:
        separator = self.separator
        return [Segment(raw.split(separator)) for raw in self.text.split("\n")]


@dataclass(slots=True)
class Group:
    """GS to GE. Sets that came with no GS get a group whose header is empty."""

    header: Segment
    position: int
    sets: list[TransactionSet] = field(default_factory=list)
    declared_count: int | None = None
    faults: list[Fault] = field(default_factory=list)

    @property
    def version(self) -> str:
        return self.header.at(8)


@dataclass(slots=True)
class Interchange:
    """ISA to IEA. `receipts` are its TA1 segments, each with its position."""

    header: Segment
    position: int
    delimiters: Delimiters
    groups: list[Group] = field(default_factory=list)
    receipts: list[tuple[int, Segment]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @property
    def usage(self) -> str:
        """ISA15. A flag that cannot be read counts as test, which never touches production."""
        flag = self.header.at(15).upper()
        return flag if flag in ("P", "T", "I") else "T"


@dataclass(slots=True)
class Contents:
    encoding: str
    interchanges: list[Interchange] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    last_position: int = 0

    def sets(self) -> Iterator[tuple[Interchange, Group, TransactionSet]]:
        for interchange in self.interchanges:
            for group in interchange.groups:
                for transaction in group.sets:
                    yield interchange, group, transaction

    def outer_faults(self) -> list[Fault]:
        """Faults of the file, its interchanges and its groups: those of no single set."""
        found = list(self.faults)
        for interchange in self.interchanges:
            found += interchange.faults
            for group in interchange.groups:
                found += group.faults
        return found


def read_envelopes(data: bytes, *, after: int = 0) -> Contents:
    """Never raises: whatever is wrong is a fault on the part that it concerns.

    Positions start behind `after`, for a file that follows others in an archive.
    """
    decoded = decode(data)
    contents = Contents(decoded.encoding, last_position=after)
    if decoded.marked:
        contents.faults.append(Fault("warning", "The file starts with a byte-order mark", after + 1))
    text = decoded.text
    del decoded
    allowance = Allowance()
    try:
        allowance.add_text(text)
        if "\0" in text:
            allowance.require_room(sys.getsizeof(text))
            text = scanner.without_nul(text)
        _read_interchanges(text, contents, allowance)
    except TooMuch as excess:
        return Contents(contents.encoding, faults=[Fault("error", str(excess))], last_position=after)
    if not contents.interchanges:
        contents.faults = [Fault("error", _why_not_x12(text), 1 if not after else None)]
    elif contents.encoding == EBCDIC:
        contents.faults.append(Fault("warning", _about_ebcdic(text, contents.interchanges[0].delimiters), after + 1))
    return contents


def _read_interchanges(text: str, contents: Contents, allowance: Allowance) -> None:
    at = 0
    for span in scanner.find_interchanges(text):
        _check_gap(text, at, span.start, contents.last_position + 1, contents, allowance)
        reader = _InterchangeReader(span, contents.last_position + 1, allowance)
        if scanner.is_wrapped(text, span):
            reader.warn("Segments are wrapped across lines; the line breaks were ignored")
        for batch in scanner.segments_of(text, span):
            reader.take(batch)
        contents.interchanges.append(reader.finish())
        contents.last_position = reader.position
        at = span.end
    if contents.interchanges:
        _check_gap(text, at, len(text), contents.last_position, contents, allowance)


def _why_not_x12(text: str) -> str:
    if not _NOT_BLANK.search(text):
        return "The file is empty"
    start = text[:2000]
    if scanner.has_isa(start):
        return "The ISA segment does not have its 16 elements, ISA01 to ISA16, so its delimiters are unknown"
    if markup := _MARKUP.search(start):
        line = start.count("\n", 0, markup.start()) + 1
        return f"{'XML' if markup[1] else 'JSON'} starts on line {line}, under other text. Remove what stands above it"
    if start.lstrip(scanner.BLANK).startswith(("UNA", "UNB+")):
        return "This is an EDIFACT file. Ackline reads X12"
    return "This is not an X12 file or another supported format: it has no ISA segment"


def _about_ebcdic(text: str, delimiters: Delimiters) -> str:
    message = "The file is in EBCDIC, and was read as code page 037"
    doubtful = [mark for mark in _VARIES_IN_EBCDIC if mark not in str(delimiters) and mark in text]
    return f"{message}. Check each {' '.join(doubtful)}, which other code pages read otherwise" if doubtful else message


def _check_gap(text: str, start: int, end: int, position: int, contents: Contents, allowance: Allowance) -> None:
    """The gap is searched where it lies, since it may be nearly the whole file."""
    first = _NOT_BLANK.search(text, start, end)
    if not first:
        return
    shown = quoted(text[first.start() : min(first.start() + 100, end)].rstrip(scanner.BLANK))
    separator = contents.interchanges[-1].delimiters.element if contents.interchanges else "*"
    has_envelope = any(text.find(tag + separator, start, end) >= 0 for tag in ("ISA", "GS", "ST", "SE"))
    if has_envelope and text.count(separator, start, end) > 2:
        # This may be an order, and passing over it would lose it.
        fault = Fault("error", f"Segments stand outside any readable ISA envelope, starting at {shown}", position)
    else:
        fault = Fault("warning", f"Text outside the envelope was ignored: {shown}", position)
    if allowance.admits(fault):
        contents.faults.append(fault)


class _InterchangeReader:
    def __init__(self, span: scanner.Span, position: int, allowance: Allowance) -> None:
        allowance.add_interchange()
        self.allowance = allowance
        self.interchange = Interchange(span.header, position, span.delimiters)
        self.position = position
        self.separator = span.delimiters.element
        self.group: Group | None = None
        self.transaction: TransactionSet | None = None
        # The open set: its text from earlier batches, and its segments from this one.
        self.pieces: list[str] = []
        self.body: list[str] = []
        self.closed = False
        self.last_stray = 0
        self._check_isa()

    def warn(self, message: str, element: int | None = None) -> None:
        self._record(self.interchange.faults, Fault("warning", message, self.interchange.position, "ISA", element))

    def take(self, batch: list[str]) -> None:
        """Only segments that may belong to an envelope are looked at; the runs between them are moved whole."""
        if max(map(len, batch), default=0) > LONGEST_SEGMENT:
            raise TooMuch(
                f"A segment is longer than {LONGEST_SEGMENT:,} characters, which is the limit. "
                f"The ISA gives {quoted(self.interchange.delimiters.segment)} as the end of a segment"
            )
        done = 0
        for index in [at for at, raw in enumerate(batch) if raw[:2] in _ENVELOPE_STARTS]:
            self._take_run(batch[done:index])
            self.position += 1
            self._take_envelope(batch[index])
            done = index + 1
        self._take_run(batch[done:])
        self._join_body()

    def _join_body(self) -> None:
        """One text takes a fraction of the memory of its segments."""
        if self.body:
            self.pieces.append("\n".join(self.body))
            self.allowance.add_text(self.pieces[-1])
            self.body = []

    def _take_run(self, run: list[str]) -> None:
        if self.transaction:
            self.body += run
            self.position += len(run)
            return
        for raw in run:
            self.position += 1
            self._take_envelope(raw)

    def finish(self) -> Interchange:
        if not self.closed:
            self._close_group(None)
            self._fail(self.interchange.faults, "IEA", "023", "The interchange is cut short: it has no IEA")
        return self.interchange

    def _take_envelope(self, raw: str) -> None:
        segment = Segment(raw.split(self.separator, _MOST_ELEMENTS))
        tag = segment[0]
        if tag == "ST":
            self._open_set(raw, segment)
        elif tag == "SE" and self.transaction:
            self.body.append(raw)
            self._close_set(segment)
        elif tag == "GS":
            self._close_group(None)
            group = self._open_group(raw, segment)
            for fault in check_elements(segment, self.position):
                self._record(group.faults, fault)
        elif tag == "GE" and self.group:
            self._close_group(segment)
        elif tag == "IEA":
            self._close_group(None)
            self._close_interchange(segment)
        elif self.transaction:
            self.body.append(raw)
        elif tag == "TA1":
            self.allowance.add_set(raw)
            self.interchange.receipts.append((self.position, segment))
        else:
            self.allowance.add_stray_segment()
            if tag not in _INTERCHANGE_SERVICES:
                self._stray(tag)

    def _stray(self, tag: str) -> None:
        if self.last_stray != self.position - 1:
            faults, code = (self.group.faults, "") if self.group else (self.interchange.faults, "024")
            self._fail_again(faults, "", code, f"{quoted(tag)} stands outside any transaction set (ST to SE)")
        self.last_stray = self.position

    def _open_group(self, raw: str, header: Segment) -> Group:
        self.allowance.add_group(raw)
        self.group = Group(header, self.position)
        self.interchange.groups.append(self.group)
        return self.group

    def _open_set(self, raw: str, header: Segment) -> None:
        self._close_set(None)
        self.allowance.add_set(raw)
        group = self.group
        if group is None:
            group = self._open_group("", Segment())
            self._fail_again(self.interchange.faults, "ST", "024", "This transaction set has no GS before it")
        self.transaction = TransactionSet(header, self.position, self.separator)
        self.body = [raw]
        group.sets.append(self.transaction)
        expected = INBOUND_GROUP_CODES.get(header.at(1))
        if group.header and expected and expected != group.header.at(1):
            message = f"An {header.at(1)} belongs in a {expected} group, but GS01 is {quoted(group.header.at(1))}"
            self._record(self.transaction.faults, Fault("warning", message, self.position, "ST"))

    def _close_set(self, trailer: Segment | None) -> None:
        transaction = self.transaction
        self.transaction = None
        if transaction is None:
            return
        transaction.text = self._whole_text()
        if trailer is None:
            message = f"Transaction set {quoted(transaction.control)} is cut short: it has no SE"
            self._fail(transaction.faults, "SE", "2", message)
        else:
            self._check_count(transaction.faults, trailer, transaction.text.count("\n") + 1, "segments", "4")
            self._check_control(transaction.faults, trailer, "ST02", transaction.control, "3")

    def _whole_text(self) -> str:
        self._join_body()
        pieces = self.pieces
        self.pieces = []
        return self.allowance.join(pieces)

    def _close_group(self, trailer: Segment | None) -> None:
        self._close_set(None)
        group = self.group
        self.group = None
        if group is None or not group.header:
            return
        if trailer is None:
            self._fail(group.faults, "GE", "3", f"Group {quoted(group.header.at(6))} is cut short: it has no GE")
        else:
            group.declared_count = read_count(trailer.at(1))
            self._check_count(group.faults, trailer, len(group.sets), "transaction sets", "5")
            self._check_control(group.faults, trailer, "GS06", group.header.at(6), "4")

    def _close_interchange(self, trailer: Segment) -> None:
        self.closed = True
        interchange = self.interchange
        self._check_count(interchange.faults, trailer, len(interchange.groups), "groups", "021")
        self._check_control(interchange.faults, trailer, "ISA13", interchange.header.at(13), "001")

    def _check_count(self, faults: list[Fault], trailer: Segment, count: int, what: str, code: str) -> None:
        if read_count(trailer.at(1)) != count:
            message = f"{trailer[0]}01 counts {quoted(trailer.at(1))} {what}, but there are {count}"
            self._fail(faults, trailer[0], code, message, 1)

    def _check_control(self, faults: list[Fault], trailer: Segment, name: str, control: str, code: str) -> None:
        if not same_number(trailer.at(2), control):
            message = (
                f"{trailer[0]}02 is {quoted(trailer.at(2))} but {name} is {quoted(control)}: "
                "the control numbers must match"
            )
            self._fail(faults, trailer[0], code, message, 2)

    def _fail(self, faults: list[Fault], tag: str, code: str, message: str, element: int | None = None) -> None:
        self._record(faults, Fault("error", message, self.position, tag, element, code))

    def _fail_again(self, faults: list[Fault], tag: str, code: str, message: str) -> None:
        """For an error that one envelope can have any number of times."""
        fault = Fault("error", message, self.position, tag, code=code)
        if self.allowance.admits(fault) and len(errors_in(faults)) < _MOST_REPEATS:
            faults.append(fault)

    def _record(self, faults: list[Fault], fault: Fault) -> None:
        if self.allowance.admits(fault):
            faults.append(fault)

    def _check_isa(self) -> None:
        header = self.interchange.header
        for element, width in enumerate(_ISA_WIDTHS, 1):
            if element == len(_ISA_WIDTHS) and not header[element]:
                self.warn("ISA16, the component separator, is missing", element)
            elif len(header[element]) != width:
                self.warn(f"ISA{element:02} has length {len(header[element])}, not {width}", element)
        if header.at(15).upper() != self.interchange.usage:
            self.warn(f"ISA15 is {quoted(header.at(15))}, not P or T, so this is read as a test document", 15)


def envelope_errors(interchange: Interchange, group: Group) -> list[Fault]:
    """What makes every set of the group untrustworthy."""
    return errors_in(group.faults) + errors_in(interchange.faults)
