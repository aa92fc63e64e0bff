"""Settles how one sheet writes its numbers and dates: by the sheet's other cells, or else by asking."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from django.utils import timezone

from acknowledgments.sheets.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, date_readings
from acknowledgments.typed_numbers import COMMA, POINT, number_readings
from portal.core import formats
from portal.core.errors import Refusal
from portal.core.tables import Headed, Record
from portal.x12.values import write_number

NUMBERS, DATES = "numbers", "dates"
_MEANINGS = {
    POINT: "a point before decimals",
    COMMA: "a comma before decimals",
    DAY_FIRST: "day first",
    MONTH_FIRST: "month first",
    YEAR_FIRST: "year first",
}
_ADVICE = {
    NUMBERS: "Write it with no thousands separator, and not with exactly three decimals.",
    DATES: "Write dates as YYYY-MM-DD.",
}

T = TypeVar("T", Decimal, date)


@dataclass(frozen=True, slots=True)
class Doubt:
    """A cell that can be read in several ways. `readings` says each in words, by convention."""

    topic: str
    row: int
    column: str
    text: str
    readings: dict[str, str]

    def __str__(self) -> str:
        readings = " or ".join(self.readings.values())
        return f'The {self.column} "{self.text}" could be {readings}. {_ADVICE[self.topic]}'


class Unsettled(Refusal):
    def __init__(self, doubt: Doubt) -> None:
        super().__init__(str(doubt))
        self.doubt = doubt


class Notation:
    """`told` holds the conventions that a person has chosen, by topic."""

    def __init__(self, sheet: Headed, told: Mapping[str, str]) -> None:
        self._sheet, self._told, self._today = sheet, told, timezone.localdate()

    def number(self, record: Record, column: str, ordered: Decimal | None) -> Decimal | None:
        """`ordered` is the order's own figure. It never settles a reading, but can cast doubt on the plain one."""
        if record.cell(column) == "":
            return None
        readings = number_readings(record.cell(column))
        if not readings:
            raise Refusal(f'The {column} "{record.text(column)[:40]}" is not a number.')
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        possible = self._marks
        if possible is None and self._sheet.table.separator == "," and "." in record.text(column):
            # In comma-separated text 1.125 is the plain way to write a fraction, unless the order is nearer 1125.
            nearer_thousands = ordered and ordered * ordered >= abs(readings[POINT] * readings[COMMA])
            possible = None if nearer_thousands else {POINT}
        return self._settle(NUMBERS, record, column, readings, possible)

    def day(self, record: Record, column: str) -> date | None:
        if record.cell(column) == "":
            return None
        readings = date_readings(record.cell(column), self._today)
        if not readings:
            raise Refusal(f'The {column} "{record.text(column)[:40]}" is not a date. {_ADVICE[DATES]}')
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        return self._settle(DATES, record, column, readings, self._orders)

    def _settle(self, topic: str, record: Record, column: str, readings: dict[str, T], possible: set[str] | None) -> T:
        if (told := self._told.get(topic, "")) in readings:
            return readings[told]
        left = {value for convention, value in readings.items() if convention in (possible or ())}
        if len(left) == 1:
            return left.pop()
        words = {key: f"{_in_words(value)} ({_MEANINGS[key]})" for key, value in readings.items()}
        raise Unsettled(Doubt(topic, record.number, column, record.text(column), words))

    @cached_property
    def _marks(self) -> set[str] | None:
        records = [record for record in self._sheet.records if not record.overflows]
        typed = [number_readings(record.cell(column)) for record in records for column in ("quantity", "price")]
        given = [number_readings(record.cell(column)) for record in records for column in ("ordered", "order price")]
        # A spreadsheet that writes decimal commas leaves the download's points as they were, so they prove nothing.
        trusted = [each for each in given if self._sheet.table.separator == "," or POINT not in each]
        return common_conventions([*typed, *trusted], 2)

    @cached_property
    def _orders(self) -> set[str] | None:
        """Any date in the file is a witness, such as one in the title or in a column that is not read."""
        others = {self._sheet.positions.get(column) for column in ("po", "line", "item", "substitute", "note")}
        cells = {cell for row in self._sheet.table.rows for at, cell in enumerate(row.cells) if at not in others}
        return common_conventions((date_readings(cell, self._today) for cell in cells), 3)


def common_conventions(readings: Iterable[Mapping[str, object]], conventions: int) -> set[str] | None:
    """The conventions that fit every cell: None where no cell rules any out, and empty where cells disagree."""
    telling = [set(each) for each in readings if 0 < len(each) < conventions]
    return set.intersection(*telling) if telling else None


def _in_words(value: Decimal | date) -> str:
    return formats.day(value) if isinstance(value, date) else write_number(value)
