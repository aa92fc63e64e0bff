"""Reads text that a spreadsheet or a person saved as a table."""

import csv
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import decode_typed
from portal.core.tables.allowance import Allowance
from portal.core.tables.cells import Row, Table, trimmed
from portal.core.tables.headers import folded

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_LENGTH = 100, 65_536
_LONGEST_ROW = 1_000_000
# Python keeps a whole text in two or four bytes a character once one character needs them.
_MOST_TEXT_BYTES = 104 * 2**20
_LINE = re.compile(r"([^\r\n]*+)(?:\r++\n?|\n|\Z)")
# The two ways in which exports keep a spreadsheet from changing text: ="007" and '=text.
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([-=+@'].*|[0-9]+)""", re.DOTALL)


def read_delimited(data: bytes, name: str, headings: Collection[str] = (), most_rows: int = 0) -> Table:
    most_rows = most_rows or limits.TABLE_ROWS
    decoded = decode_typed(data)
    encoding = decoded.encoding
    if sys.getsizeof(decoded.text) > _MOST_TEXT_BYTES:
        raise Refusal(f"{name} has an emoji, which makes text take four times the room, and is too long. Split it.")
    text = decoded.text.lstrip("\ufeff").rstrip("\x1a\0")
    del decoded
    sample = re.sub(r"\r+\n?", "\n", text[:_SAMPLE_LENGTH])
    # Databases leave a stray zero in text; only a binary file has them side by side.
    if "\0\0" in sample:
        raise Refusal(f"{name} is neither CSV text nor an Excel workbook (.xlsx). Save it as one of those.")
    if declared := _DECLARED.match(sample):
        separator = declared[1]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(sample, each, headings))
    lines = _Lines(text, separator, name)
    allowance = Allowance(name)
    rows = []
    number = 0
    try:
        for number, fields in enumerate(_reader(islice(lines, 1 if declared else 0, None), separator, strict=True), 1):
            lines.row_length = 0
            cells = tuple(map(_cell, fields))
            if any(cells):
                rows.append(Row(number, cells))
                allowance.take_row(rows[-1])
            if len(rows) > most_rows:
                raise Refusal(f"{name} has more than the limit of {most_rows:,} rows. Split it.")
    except csv.Error:
        # Reading on would swallow the rows that follow into one cell.
        raise Refusal(
            f'Row {number + 1} of {name} has a quotation mark (") that is not closed where its cell ends. '
            "Remove it, or save the file again from a spreadsheet."
        ) from None
    return Table(name, rows, separator, encoding)


class _Lines:
    """A text's lines, with no copy of the whole. A row may have several, so its reader sets `row_length` back."""

    def __init__(self, text: str, separator: str, name: str) -> None:
        self.row_length = 0
        self._text = text
        self._name = name
        # Spaces after a closing quote are harmless, but the strict reader would stop at them.
        self._after_quote = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|$)')

    def __iter__(self) -> Iterator[str]:
        for line in _LINE.finditer(self._text):
            self.row_length += line.end(1) - line.start() + 1
            if self.row_length > _LONGEST_ROW:
                raise Refusal(f"A row of {self._name} is longer than the limit of {_LONGEST_ROW:,} characters.")
            content = self._after_quote.sub("", line[1]) if '" ' in line[1] else line[1]
            yield f"{content}\n"


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _fit(sample: str, separator: str, headings: Collection[str]) -> tuple[int, int]:
    """The right separator shows the most of the expected headings, and makes many rows of one width."""
    rows = list(islice(_reader(sample.split("\n"), separator, strict=False), _SAMPLE_ROWS))
    known = max((sum(folded(cell) in headings for cell in row) for row in rows), default=0)
    widths = Counter(map(len, rows))
    return known, max(((width - 1) * count for width, count in widths.items()), default=0)


def _cell(field: str) -> str:
    text = trimmed(field)
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "") if kept else text
