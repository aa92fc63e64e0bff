"""CSV and XLSX, read as people save them and written so that a spreadsheet changes nothing.

headed = read_records(data, name, {"email": ["E-mail", "Email address"], "name": []}, required=["email"])
for record in headed.records:
    print(record.number, record.text("email"))
"""

from collections.abc import Collection

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.tables.cells import Cell, Row, Table
from portal.core.tables.delimited import read_delimited
from portal.core.tables.headers import Columns, Headed, Record, find_header, find_headers, spellings
from portal.core.tables.writing import CONTENT_TYPES, write_csv, write_xlsx

__all__ = [
    "CONTENT_TYPES",
    "Cell",
    "Columns",
    "Headed",
    "Record",
    "Row",
    "Table",
    "find_header",
    "find_headers",
    "read_records",
    "read_tables",
    "write_csv",
    "write_xlsx",
]

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
}


def read_tables(data: bytes, name: str, columns: Columns | None = None, *, most_rows: int = 0) -> list[Table]:
    """Each visible sheet of a workbook, or a text file as one table. The content decides which, not the name.

    `columns` are those expected, which settles a text file's separator. `most_rows` replaces the usual limit.
    """
    if len(data) > limits.FILE_BYTES:
        raise Refusal(f"{name} is larger than the limit of {limits.FILE_MEGABYTES} MB. Split it into several files.")
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise Refusal(f"{name} is {kind}. Save it as an Excel workbook (.xlsx) or as CSV, with no password.")
    if data.startswith(b"PK\x03\x04"):
        # Imported here, because openpyxl takes longer to load than most commands take to run.
        from portal.core.tables.workbooks import read_workbook

        tables = read_workbook(data, name, most_rows)
    else:
        tables = [read_delimited(data, name, spellings(columns or {}), most_rows)]
    if not any(table.rows for table in tables):
        raise Refusal(f"{name} is empty.")
    return tables


def read_records(data: bytes, name: str, columns: Columns, required: Collection[str]) -> Headed:
    """The rows under the header, for a file that holds one table."""
    return find_header(read_tables(data, name, columns), columns, required)
