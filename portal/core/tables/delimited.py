"""Reads text that a spreadsheet or a person saved as a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.garbled_text import decode_typed
from portal.core.tables.cells import Row, Table, trimmed
from portal.core.tables.headers import folded

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_LENGTH = 100, 65_536
# The two ways in which exports keep a spreadsheet from changing text: ="007" and '=text.
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([-=+@'].*|[0-9]+)""", re.DOTALL)


def read_delimited(data: bytes, name: str, headings: Collection[str] = (), most_rows: int = 0) -> Table:
    most_rows = most_rows or limits.TABLE_ROWS
    decoded = decode_typed(data)
    text = re.sub(r"\r+\n?", "\n", decoded.text).lstrip("\ufeff").rstrip("\x1a\0")
    # Databases leave a stray zero in text; only a binary file has them side by side.
    if "\0\0" in text[:_SAMPLE_LENGTH]:
        raise Refusal(f"{name} is neither CSV text nor an Excel workbook (.xlsx). Save it as one of those.")
    if declared := _DECLARED.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE_LENGTH], each, headings))
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    text = re.sub(rf'(?<=[^"\n{re.escape(separator)}]") +(?={re.escape(separator)}|\n|$)', "", text)
    rows = []
    number = 0
    try:
        for number, fields in enumerate(_reader(text, separator, strict=True), 1):
            cells = tuple(map(_cell, fields))
            if any(cells):
                rows.append(Row(number, cells))
            if len(rows) > most_rows:
                raise Refusal(f"{name} has more than the limit of {most_rows:,} rows. Split it.")
    except csv.Error:
        # Reading on would swallow the rows that follow into one cell.
        raise Refusal(
            f'Row {number + 1} of {name} has a quotation mark (") that is not closed where its cell ends. '
            "Remove it, or save the file again from a spreadsheet."
        ) from None
    return Table(name, rows, separator, decoded.encoding)


def _reader(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _fit(sample: str, separator: str, headings: Collection[str]) -> tuple[int, int]:
    """The right separator shows the most of the expected headings, and makes many rows of one width."""
    rows = list(islice(_reader(sample, separator, strict=False), _SAMPLE_ROWS))
    known = max((sum(folded(cell) in headings for cell in row) for row in rows), default=0)
    widths = Counter(map(len, rows))
    return known, max(((width - 1) * count for width, count in widths.items()), default=0)


def _cell(field: str) -> str:
    text = trimmed(field)
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "") if kept else text
