"""Reads an Excel workbook's cells as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any

from openpyxl.utils import range_boundaries

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.tables.allowance import Allowance
from portal.core.tables.cells import Cell, Row, Table, trimmed
from portal.core.tables.workbook_parts import merged_ranges, numbered_rows, open_workbook

_MOST_COLUMNS = 256
_MOST_PARTS = 10_000
_RANGE = re.compile(r"[A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7}")


def read_workbook(data: bytes, name: str, most_rows: int = 0) -> list[Table]:
    try:
        _require_workbook(data, name)
        with warnings.catch_warnings(action="ignore"):
            return _tables(data, Allowance(name), most_rows or limits.TABLE_ROWS)
    except Refusal:
        raise
    # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each with errors of its own.
    except Exception:
        raise Refusal(f"{name} is damaged, or is not an Excel workbook. Save it again as .xlsx or CSV.") from None


def _require_workbook(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_MEGABYTES * 1024 * 1024:
            raise Refusal(f"{name} unpacks to more than the limit of {limits.WORKBOOK_MEGABYTES} MB. Split it.")
        if len(archive.infolist()) > _MOST_PARTS or "[Content_Types].xml" not in archive.namelist():
            raise Refusal(f"{name} is not an Excel workbook. Save it as .xlsx or CSV.")


def _tables(data: bytes, allowance: Allowance, most_rows: int) -> list[Table]:
    allowance.take(len(data))
    with closing(open_workbook(data, allowance)) as book:
        tables = []
        room = most_rows
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                rows = []
                for row in islice(_unmerged(_rows(sheet), sheet), room + 1):
                    allowance.take_row(row)
                    rows.append(row)
                room -= len(rows)
                if room < 0:
                    raise Refusal(f"The workbook has more than the limit of {most_rows:,} rows. Split it.")
                tables.append(Table(sheet.title, rows))
        return tables


class _Results:
    """The saved results of a sheet's formulas, read only if one is asked for. Rows are asked for in order."""

    def __init__(self, sheet: Any) -> None:
        self._rows = numbered_rows(sheet, results=True)
        self._number = 0
        self._cells: tuple[Any, ...] = ()

    def of(self, formula: Any, number: int, position: int) -> Cell:
        while self._number < number:
            self._number, self._cells = next(self._rows)
        result = self._cells[position]
        # A formula that was never worked out is shown as it is, so that it is not taken for a blank.
        if result.value is None and result.data_type == "n":
            return formula.value if isinstance(formula.value, str) else "=formula"
        return _cell(result)


def _rows(sheet: Any) -> Iterator[Row]:
    # openpyxl gives either a formula or its saved result, so a sheet with formulas is read twice.
    results = _Results(sheet)
    for number, found in numbered_rows(sheet, results=False):
        cells = tuple(
            results.of(cell, number, position) if cell.data_type == "f" else _cell(cell)
            for position, cell in enumerate(found[:_MOST_COLUMNS])
        )
        if any(cell != "" for cell in cells):
            yield Row(number, cells)


def _unmerged(rows: Iterator[Row], sheet: Any) -> Iterator[Row]:
    """A cell that is merged downwards is stored once, but is meant for each of its rows."""
    ranges = [range_boundaries(found) for found in merged_ranges(sheet) if _RANGE.fullmatch(found)]
    last_rows = {(top, left - 1): bottom for left, top, _, bottom in ranges if left and bottom and bottom != top}
    carried: dict[int, tuple[int, Cell]] = {}
    for row in rows:
        carried = {position: merge for position, merge in carried.items() if row.number <= merge[0]}
        cells = list(row.cells)
        for position, (_, cell) in carried.items():
            cells += [""] * (position + 1 - len(cells))
            cells[position] = cell
        for position, cell in enumerate(cells if last_rows else ()):
            if last := last_rows.get((row.number, position)):
                carried[position] = last, cell
        yield Row(row.number, tuple(cells))


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trimmed(str(value).replace("_x000D_", ""))
    shown = cell.number_format or ""
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{value * 100:.15g}%"
    if re.fullmatch("0{2,}", shown) and value == int(value):
        return str(int(value)).zfill(len(shown))
    # Excel keeps 15 digits; the rest of a float is noise.
    return Decimal(value if isinstance(value, int) else f"{value:.15g}")
