"""The memory that reading one table file may take. Its size says little: a cell of three bytes takes sixty."""

import sys

from portal.core.errors import Refusal
from portal.core.tables.cells import Row

# An item list of 150,000 rows with every column filled takes about 160 MB.
CELL_MEGABYTES = 180
# With what a workbook's reader keeps beside the cells: styles, links and shared texts.
ALL_MEGABYTES = 320
_ROW_BYTES = 100


class Allowance:
    def __init__(self, name: str) -> None:
        self.name = name
        self._cell_bytes = 0
        self._other_bytes = 0

    def take_row(self, row: Row) -> None:
        self._cell_bytes += _ROW_BYTES + sys.getsizeof(row.cells) + sum(map(sys.getsizeof, filter(None, row.cells)))
        if self._cell_bytes > CELL_MEGABYTES * 2**20:
            raise Refusal(
                f"The cells of {self.name} take more than the limit of {CELL_MEGABYTES} MB of memory. "
                "Delete the columns that are not needed, or split it."
            )
        self.require_room()

    def take(self, size: int) -> None:
        self.require_room(size)
        self._other_bytes += size

    def require_room(self, more: int = 0) -> None:
        if self._cell_bytes + self._other_bytes + more > ALL_MEGABYTES * 2**20:
            raise Refusal(
                f"With its formats, {self.name} takes more than the limit of {ALL_MEGABYTES} MB of memory. "
                "Save the sheet as CSV."
            )
