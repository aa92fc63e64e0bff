"""Writes segments into an envelope. No value can break out of its element."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache

from anyascii import anyascii

from portal.x12.definitions.segments import SEGMENTS
from portal.x12.definitions.sets import GROUP_CODES, RELEASES
from portal.x12.segments import Delimiters

Row = Sequence[str]

_SPARE_DELIMITERS = "|^<\\:`{}!@=\x1d\x1e\x1f\x1c"
_STAND_INS = {"*": "x", "~": "-", ">": ")", "<": "(", "|": "/", ":": ";"}
_MESSAGE_WIDTH = 264
_INDUSTRY_SUFFIXES = ("VICS", "UCS")


class Prose(str):
    """Free text, which may be transliterated, cleared of delimiters and cut to fit.

    A plain `str` is a code or an identifier, and is written exactly as it is.
    """

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Style:
    version: str = RELEASES[0]
    delimiters: Delimiters = Delimiters()  # noqa: RUF009 (frozen)
    ascii_only: bool = True
    line_breaks: bool = True
    encoding: str = "utf-8"

    @property
    def repeats(self) -> bool:
        """Whether ISA11 is a repetition separator."""
        return self.version[:5] > "00401"


@dataclass(frozen=True, slots=True)
class Envelope:
    """`sender` and `receiver` are each an ISA qualifier and id."""

    sender: tuple[str, str]
    receiver: tuple[str, str]
    group_sender: str
    group_receiver: str
    usage: str
    moment: datetime
    interchange_control: int
    group_control: int


SET_CONTROL = "0001"


def reply_version(received: str) -> str:
    """GS08 for a reply. A suffix that names the guide of one document type is not carried over."""
    release = received[:6]
    suffix = received[6:].upper()
    if release not in RELEASES:
        return RELEASES[0]
    return release + (suffix if suffix in _INDUSTRY_SUFFIXES else "")


def message_lines(text: str, width: int = _MESSAGE_WIDTH) -> list[str]:
    lines: list[str] = []
    for paragraph in text.splitlines():
        # Transliteration can make a character several, and no line may lose its end to that.
        growth = 1 if paragraph.isascii() else max(len(anyascii(character)) for character in paragraph)
        lines += textwrap.wrap(paragraph, width // max(growth, 1))
    return lines


def message_rows(text: str, version: str) -> list[Row]:
    """Text of any length, as MSG segments or, from 004020, MTX."""
    lines = message_lines(text) if text else ()
    return [("MSG", Prose(line)) if version[:6] < "004020" else ("MTX", "", Prose(line)) for line in lines]


def write_document(kind: str, rows: Sequence[Row], envelope: Envelope, style: Style) -> bytes:
    """One interchange with one group and one transaction set; a TA1 stands alone in its interchange."""
    moment = envelope.moment
    group = str(envelope.group_control)
    if kind != "TA1":
        header = ("GS", GROUP_CODES[kind], envelope.group_sender, envelope.group_receiver)
        rows = [
            (*header, f"{moment:%Y%m%d}", f"{moment:%H%M}", group, "X", style.version),
            ("ST", kind, SET_CONTROL),
            *rows,
            ("SE", str(len(rows) + 2), SET_CONTROL),
            ("GE", "1", group),
        ]
    rows = [*rows, ("IEA", "0" if kind == "TA1" else "1", f"{envelope.interchange_control:09}")]
    style = replace(style, delimiters=_free_delimiters([envelope.sender, envelope.receiver, *rows], style))
    marks = style.delimiters
    end = marks.segment + ("\n" if style.line_breaks and marks.segment != "\n" else "")
    text = end.join([_isa(envelope, style), *(_segment(row, style) for row in rows)]) + end
    return text.encode(style.encoding, "replace")


def _isa(envelope: Envelope, style: Style) -> str:
    marks = style.delimiters
    parties = [
        f"{value:{width}.{width}}"
        for party in (envelope.sender, envelope.receiver)
        for value, width in zip(party, (2, 15), strict=True)
    ]
    return marks.element.join([
        *("ISA", "00", " " * 10, "00", " " * 10, *parties),
        *(f"{envelope.moment:%y%m%d}", f"{envelope.moment:%H%M}", marks.repetition if style.repeats else "U"),
        *(style.version[:5], f"{envelope.interchange_control:09}", "0", envelope.usage, marks.component),
    ])  # fmt: skip


def _segment(row: Row, style: Style) -> str:
    values = [
        _fit(value, row[0], index, style) if isinstance(value, Prose) else value for index, value in enumerate(row)
    ]
    return style.delimiters.element.join(values).rstrip(style.delimiters.element)


def _fit(text: str, tag: str, position: int, style: Style) -> str:
    if not text:
        return ""
    if not text.isascii() and style.ascii_only:
        text = anyascii(text)
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    text = text.translate(_stand_ins(style.delimiters, repeats=style.repeats))
    # Text that was nothing but delimiters must not leave a required element empty.
    longest = SEGMENTS[tag].elements[position - 1].longest if tag in SEGMENTS else None
    return re.sub(" +", " ", text).strip()[:longest].rstrip() or "."


@lru_cache(maxsize=32)
def _stand_ins(marks: Delimiters, *, repeats: bool) -> dict[int, str]:
    used = str(marks) if repeats else str(marks)[:3]
    table = {}
    for mark in used:
        stand_in = _STAND_INS.get(mark, " ")
        table[ord(mark)] = " " if stand_in in used else stand_in
    return table


def _free_delimiters(rows: Iterable[Row], style: Style) -> Delimiters:
    """The wanted delimiters, but for any that occurs in an identifier, which must not be altered."""
    taken = set("".join(value for row in rows for value in row if not isinstance(value, Prose)))
    wanted = str(style.delimiters)
    spare = (mark for mark in _SPARE_DELIMITERS if mark not in taken and mark not in wanted)
    return Delimiters(*(next(spare) if mark in taken else mark for mark in wanted))
