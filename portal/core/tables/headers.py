"""Finds a table's header by its column names, wherever it stands and however they are spelled."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from portal.core.errors import Refusal
from portal.core.tables.cells import Cell, Row, Table, text_of

# Each column's key, which is also a heading that it answers to, and its other headings.
Columns = Mapping[str, Iterable[str]]

_HEADER_WITHIN = 100


@dataclass(frozen=True, slots=True)
class Record:
    """A row under the header, by column key.

    `overflows` says that a text file's row has more cells than the header: a separator inside a
    value has shifted them, so none can be trusted.
    """

    number: int
    cells: dict[str, Cell]
    overflows: bool = False

    def cell(self, column: str) -> Cell:
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        return text_of(self.cell(column))


@dataclass(frozen=True, slots=True)
class Headed:
    """`positions` holds the known columns that the header has; `ignored` its other headings."""

    table: Table
    header: Row
    positions: dict[str, int]
    ignored: list[str]
    records: list[Record]


def folded(text: str) -> str:
    """Letters and digits alone, in lower case, so that `Ship_Date *` is `Ship date`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()


def spellings(columns: Columns) -> dict[str, str]:
    return {folded(heading): key for key, others in columns.items() for heading in (key, *others)}


def find_header(tables: Sequence[Table], columns: Columns, required: Collection[str]) -> Headed:
    """Refuses where several sheets have the header, since it cannot tell which is meant."""
    found = find_headers(tables, columns, required)
    filled = [each for each in found if each.records] or found[:1]
    if len(filled) > 1:
        names = " and ".join(f'"{each.table.name}"' for each in filled[:5])
        raise Refusal(f"The sheets {names} have the same columns. Put all rows on one sheet, and delete the others.")
    return filled[0]


def find_headers(tables: Sequence[Table], columns: Columns, required: Collection[str]) -> list[Headed]:
    """Every table that has the `required` columns. Refuses where none has, naming what is missing."""
    keys = spellings(columns)
    found = []
    # The row that comes nearest to being the header, and what it lacks.
    nearest = ""
    lacking = list(required)
    for table in tables:
        for index, row in enumerate(table.rows[:_HEADER_WITHIN]):
            named = {_key_of(cell, keys) for cell in row.cells}
            missing = [key for key in required if key not in named]
            if not missing and any(named):
                found.append(_headed(table, index, keys))
                break
            if len(missing) < len(lacking):
                lacking = missing
                nearest = f"The header in row {row.number} of {table.name}"
    if found:
        return found
    wanted = ", ".join(key[0].upper() + key[1:] for key in lacking)
    if nearest:
        noun = "columns" if len(lacking) > 1 else "column"
        raise Refusal(f"{nearest} lacks the {noun} {wanted}. Add or rename it.")
    raise Refusal(f"No row of this file names the columns {wanted}. Add a header row with those names.")


def _key_of(cell: Cell, keys: Mapping[str, str]) -> str:
    """A remark in brackets, as in `Price (USD)`, is no part of the name."""
    text = text_of(cell)[:200]
    return keys.get(folded(text)) or keys.get(folded(re.sub(r"\s*[(\[][^()\[\]]*[)\]]\W*$", "", text)), "")


def _headed(table: Table, index: int, keys: Mapping[str, str]) -> Headed:
    header = table.rows[index]
    body = table.rows[index + 1 :]
    positions: dict[str, int] = {}
    ignored = []
    for position, cell in enumerate(header.cells):
        key = _key_of(cell, keys)
        if key in positions:
            first = header.cells[positions[key]]
            raise Refusal(f'The columns "{first}" and "{cell}" of {table.name} mean the same. Remove or rename one.')
        if key:
            positions[key] = position
        elif cell != "":
            ignored.append(text_of(cell))
    width = max(position for position, cell in enumerate(header.cells, 1) if cell != "")
    records = [
        Record(
            row.number,
            {key: row.cells[position] for key, position in positions.items() if position < len(row.cells)},
            overflows=bool(table.separator) and len(row.cells) > len(header.cells) and any(row.cells[width:]),
        )
        for row in body
        # Files that were joined end to end repeat their header.
        if row.cells != header.cells
    ]
    return Headed(table, header, positions, ignored, records)
