"""Writes tables. Text stays text, and no cell is ever a formula.

A row's cells are text, numbers, dates or None. The first row is the header.
"""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from django.utils import timezone

from portal.x12.values import digits_in, write_number

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_FORMULA_START = re.compile(r"\s*[-=+@＝＋－＠]|['\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_DIGITS = 15
_MEASURED_ROWS = 200


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8. An apostrophe goes before text that could run."""
    out = io.StringIO()
    csv.writer(out).writerows([_csv_text(cell) for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig", "replace")


def _csv_text(cell: object) -> str:
    if isinstance(cell, Decimal | int | float) and not isinstance(cell, bool):
        return write_number(Decimal(str(cell)))
    if isinstance(cell, datetime):
        return f"{_local(cell):%Y-%m-%d %H:%M}"
    text = "" if cell is None else str(cell)
    return f"'{text}" if _FORMULA_START.match(text) else text


def write_xlsx(
    rows: Iterable[Sequence[object]], title: str = "Sheet", choices: Mapping[str, Sequence[str]] | None = None
) -> bytes:
    """`choices` gives the columns with those headings a drop-down list. An empty string is a blank text cell."""
    # Imported here, because openpyxl takes longer to load than most commands take to run.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    rest = iter(rows)
    first = list(islice(rest, _MEASURED_ROWS))
    header = first[0] if first else ()
    for position in range(len(header)):
        longest = max(len(_csv_text(row[position])) for row in first if position < len(row))
        sheet.column_dimensions[get_column_letter(position + 1)].width = min(max(longest + 3, 12), 48)
    sheet.freeze_panes = "A2"
    count = 0
    for count, row in enumerate(chain(first, rest), 1):
        cells = [None if value is None else _filled(WriteOnlyCell(sheet), value) for value in row]
        for cell in filter(None, cells) if count == 1 else ():
            cell.font = Font(bold=True)
            cell.fill = PatternFill("solid", fgColor="E8ECF2")
        sheet.append(cells)
    if header:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{count}"
    if choices:
        _add_choices(book, sheet, {header.index(heading) + 1: values for heading, values in choices.items()})
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _filled(cell: Any, value: object) -> Any:
    if isinstance(value, datetime):
        cell.value = _local(value)
        cell.number_format = "yyyy-mm-dd hh:mm"
    elif isinstance(value, date):
        cell.value = value
        cell.number_format = "yyyy-mm-dd"
    elif isinstance(value, int | float) or (isinstance(value, Decimal) and digits_in(value) <= _EXCEL_DIGITS):
        cell.value = value
    else:
        cell.value = write_number(value) if isinstance(value, Decimal) else _NOT_IN_XML.sub(" ", str(value))
        # openpyxl has just taken text that starts with "=" for a formula.
        cell.data_type = "s"
        cell.number_format = "@"
    return cell


def _add_choices(book: Any, sheet: Any, choices: Mapping[int, Sequence[str]]) -> None:
    """The lists stand on a hidden sheet, because Excel takes only 255 characters of a list in place."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    lists = book.create_sheet("Choices")
    lists.sheet_state = "hidden"
    for number, (position, values) in enumerate(choices.items(), 1):
        lists.append(list(values))
        source = f"Choices!$A${number}:${get_column_letter(len(values))}${number}"
        column = get_column_letter(position)
        sheet.data_validations.append(
            DataValidation("list", source, allow_blank=True, sqref=f"{column}2:{column}1048576")
        )


def _local(moment: datetime) -> datetime:
    """Spreadsheets know no time zones, so a time is written in the reader's."""
    return timezone.make_naive(moment) if timezone.is_aware(moment) else moment
