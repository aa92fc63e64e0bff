"""Opens a workbook, and weighs each of its parts before openpyxl builds it in memory.

openpyxl loads most parts whole. It streams sheets and shared texts, but lets go only of a row or a text at its end.
"""

import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any
from xml.parsers import expat

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from portal.core.tables.allowance import Allowance

_ROW = f"{SHEET_MAIN_NS} row"
_SHARED_TEXT = f"{SHEET_MAIN_NS} si"
_MERGE = f"{SHEET_MAIN_NS} mergeCell"
_LAST_ROW = 1_048_576
_CHUNK_BYTES = 64 * 1024
# Roughly what the parser's tree and openpyxl's objects take for each.
_ELEMENT_BYTES = 600
_ATTRIBUTE_BYTES = 90
_EMPTIED_ELEMENT_BYTES = 160
_WIDE_CHARACTER_BYTES = 4
# Far more than any spreadsheet program writes.
_LONGEST_TAG = 1_000_000
_LONGEST_NAMESPACE = 500
_MOST_NAMES = 5000


def open_workbook(data: bytes, allowance: Allowance) -> Any:
    reader: Any = _Reader(io.BytesIO(data), read_only=True, keep_links=False)
    reader.archive = _Parts(data, allowance)
    reader.read()
    return reader.wb


def numbered_rows(sheet: Any, *, results: bool) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """`results` gives formulas' saved results in place of the formulas, in a second pass beside the first.

    openpyxl's own `iter_rows` keeps every row's format, and trusts the sheet's stated size, which may be wrong.
    """
    book = sheet.parent
    parts: _Parts = book._archive
    if results:
        parts.charge_again(sheet._worksheet_path)
    with parts.open(sheet._worksheet_path) as source:
        parser: Any = WorkSheetParser(
            source,
            sheet._shared_strings,
            data_only=results,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        latest = 0
        for number, cells in parser.parse():
            parser.row_dimensions.clear()
            if number > _LAST_ROW:
                return
            if number > latest:
                latest = number
                yield number, sheet._get_row(cells)


def merged_ranges(sheet: Any) -> list[str]:
    """openpyxl lists them only for a workbook that it holds in memory whole."""
    parts: _Parts = sheet.parent._archive
    return parts.weighed(sheet._worksheet_path).merges


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        parts: Any = self.archive
        parts.streamed_element = _SHARED_TEXT
        super().read_strings()
        parts.streamed_element = _ROW


class _Scale:
    """Adds up what one part's XML takes. Of its `streamed` elements, only one is whole at a time."""

    def __init__(self, streamed: str = "") -> None:
        self.merges: list[str] = []
        self._streamed = streamed
        self._kept = 0
        self._largest = 0
        # The streamed element that is open: how deep the parser is in it, and what it holds so far.
        self._depth = 0
        self._bytes = 0
        self._characters = 0
        self._is_wide = False

    def weigh(self, source: IO[bytes], allowance: Allowance) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartNamespaceDeclHandler = _require_short_namespace
        fed = 0
        # A picture is no XML. Where a part should be, openpyxl stops at the same fault.
        with suppress(expat.ExpatError):
            while chunk := source.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                fed += len(chunk)
                if fed - parser.CurrentByteIndex > _LONGEST_TAG or len(parser.intern) > _MOST_NAMES:
                    raise ValueError("No spreadsheet program writes such XML.")
                allowance.require_room(self.total())
        allowance.take(self.total())

    def total(self) -> int:
        return self._kept + max(self._largest, self._bytes)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        size = _ELEMENT_BYTES + _size_of(attributes)
        if name == self._streamed:
            self._kept += _EMPTIED_ELEMENT_BYTES
        if self._depth or name == self._streamed:
            self._depth += 1
            self._bytes += size
            return
        self._kept += size
        if name == _MERGE:
            self.merges.append(attributes.get("ref", ""))

    def _text(self, text: str) -> None:
        if not self._depth:
            self._kept += len(text) * _WIDE_CHARACTER_BYTES
            return
        # It is in memory twice while its pieces are joined.
        self._bytes += 2 * len(text) * _WIDE_CHARACTER_BYTES
        self._characters += len(text)
        self._is_wide = self._is_wide or not text.isascii()

    def _end(self, _name: str) -> None:
        if self._depth == 1:
            if self._streamed == _SHARED_TEXT:
                self._kept += self._characters * (_WIDE_CHARACTER_BYTES if self._is_wide else 1)
            self._largest = max(self._largest, self._bytes)
            self._bytes = self._characters = 0
            self._is_wide = False
        if self._depth:
            self._depth -= 1


class _Parts(zipfile.ZipFile):
    """openpyxl calls `read` for a part that it loads whole, and `open` for one that it streams."""

    def __init__(self, data: bytes, allowance: Allowance) -> None:
        super().__init__(io.BytesIO(data))
        self.streamed_element = _ROW
        self._allowance = allowance
        self._scales: dict[tuple[str, str], _Scale] = {}

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        self._allowance.take(self.getinfo(name).file_size)
        with super().open(name) as source:
            _Scale().weigh(source, self._allowance)
            source.seek(0)
            return source.read()

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        self.weighed(name)
        return super().open(name, *args, **kwargs)

    def charge_again(self, name: str) -> None:
        self._allowance.take(self.weighed(name).total())

    def weighed(self, name: str) -> _Scale:
        key = (name, self.streamed_element)
        if key not in self._scales:
            self._scales[key] = _Scale(self.streamed_element)
            with super().open(name) as source:
                self._scales[key].weigh(source, self._allowance)
        return self._scales[key]


def _size_of(attributes: dict[str, str]) -> int:
    return len(attributes) * _ATTRIBUTE_BYTES + len("".join(attributes.values())) * _WIDE_CHARACTER_BYTES


def _refuse_doctype(*_declaration: object) -> None:
    raise ValueError("A workbook has no document type, whose entities could expand without limit.")


def _require_short_namespace(_prefix: str | None, address: str | None) -> None:
    if len(address or "") > _LONGEST_NAMESPACE:
        raise ValueError("The parser would copy this namespace into every name.")
