"""Finds a table's header by its column names, wherever it stands and however they are spelled."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from portal.core.errors import Refusal
from portal.core.tables.cells import Cell, Row, Table, text_of

# Each column's key, which is also a heading that it answers to, and its other headings.
Columns = Mapping[str, Iterable[str]]

_HEADER_WITHIN = 100
_REMARK = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\W*$")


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
    """`positions` holds the known columns that the header has; `ignored` its other headings.

    `unread` names the other columns that have values, even those with no heading.
    """

    table: Table
    header: Row
    positions: dict[str, int]
    ignored: list[str]
    records: list[Record]
    unread: list[str] = field(default_factory=list)

    def heading(self, column: str) -> str:
        return text_of(self.header.cells[self.positions[column]]) if column in self.positions else ""

    def remark(self, column: str) -> str:
        """What the column's heading adds in brackets."""
        found = _REMARK.search(self.heading(column)[:200])
        return found[1].strip() if found else ""


def folded(text: str) -> str:
    """Letters and digits alone, in lower case, so that `Ship_Date *` is `Ship date`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()


def spellings(columns: Columns) -> dict[str, str]:
    return {folded(heading): key for key, others in columns.items() for heading in (key, *others)}


def find_header(
    tables: Sequence[Table], columns: Columns, required: Collection[str], *, fallbacks: Columns | None = None
) -> Headed:
    """Refuses where several sheets have the header, since it cannot tell which is meant."""
    found = find_headers(tables, columns, required, fallbacks=fallbacks)
    filled = [each for each in found if each.records] or found[:1]
    if len(filled) > 1:
        names = " and ".join(f'"{each.table.name}"' for each in filled[:5])
        raise Refusal(f"The sheets {names} have the same columns. Put all rows on one sheet, and delete the others.")
    return filled[0]


def find_headers(
    tables: Sequence[Table], columns: Columns, required: Collection[str], *, fallbacks: Columns | None = None
) -> list[Headed]:
    """Every table that has the `required` columns. Refuses where none has, naming what is missing.

    `fallbacks` are looser headings. One is read only where no other heading could be that column.
    """
    keys = spellings(columns)
    loose = spellings(fallbacks or {})
    found = []
    # The row that comes nearest to being the header, and what it lacks.
    nearest = ""
    lacking = list(required)
    for table in tables:
        for index, row in enumerate(table.rows[:_HEADER_WITHIN]):
            named = {_key_of(cell, keys) or _key_of(cell, loose) for cell in row.cells}
            missing = [key for key in required if key not in named]
            if not missing and any(named):
                found.append(_headed(table, index, _keys_of(row, keys, loose, required)))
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
    return keys.get(folded(text)) or keys.get(folded(_REMARK.sub("", text)), "")


def _keys_of(header: Row, keys: Mapping[str, str], loose: Mapping[str, str], required: Collection[str]) -> list[str]:
    """Each cell's column, or an empty string. Rivals for a required column are all kept, to be refused by name."""
    exact = [_key_of(cell, keys) for cell in header.cells]
    likely = ["" if key else _key_of(cell, loose) for cell, key in zip(header.cells, exact, strict=True)]
    usable = {key for key, uses in Counter(likely).items() if key not in exact and (uses == 1 or key in required)}
    return [guess if guess in usable and not key else key for key, guess in zip(exact, likely, strict=True)]


def _unread(header: Row, body: Sequence[Row], read: Collection[int]) -> list[str]:
    filled = {position for row in body for position, cell in enumerate(row.cells) if cell != ""}
    headings = dict(enumerate(header.cells))
    return [
        text_of(headings.get(position, "")) or f"column {position + 1} (no heading)"
        for position in sorted(filled.difference(read))
    ]


def _headed(table: Table, index: int, keys: Sequence[str]) -> Headed:
    header = table.rows[index]
    # Files that were joined end to end repeat their header.
    body = [row for row in table.rows[index + 1 :] if row.cells != header.cells]
    positions: dict[str, int] = {}
    ignored = []
    for position, cell in enumerate(header.cells):
        key = keys[position]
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
    ]
    return Headed(table, header, positions, ignored, records, _unread(header, body, positions.values()))
