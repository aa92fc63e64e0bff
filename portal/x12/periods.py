"""The dates and ranges that a DTM gives as a format code and a text."""

import calendar
from collections.abc import Callable
from datetime import date

from portal.x12.segments import Segment
from portal.x12.values import read_count, read_date

_TIMES_OF_DAY = ("TM", "TS", "RTM")


def _year_first(text: str) -> date | None:
    return read_date(text) if len(text) == 8 else None


def _short_year_first(text: str) -> date | None:
    return read_date(text) if len(text) == 6 else None


def _month_first(text: str) -> date | None:
    return read_date(text[4:] + text[:4])


def _with_time(text: str) -> date | None:
    return read_date(text[:8]) if len(text) in (12, 14) and read_count(text) is not None else None


_Reader = Callable[[str], date | None]
_DAYS: dict[str, _Reader] = {
    "D8": read_date,
    "D6": read_date,
    "DB": _month_first,
    "TT": _month_first,
    "DT": _with_time,
    "RTS": _with_time,
}
_RANGES: dict[str, _Reader] = {
    "RD8": _year_first,
    "RD6": _short_year_first,
    "RD": _month_first,
    "RDT": _with_time,
    "DTS": _with_time,
}


def written_period(dtm: Segment) -> tuple[str, str]:
    """The format code and the text. Both are empty where the segment gives no period, or only a time of day."""
    # Before 004010 the century stands in DTM05, and these two follow it.
    start = 6 if dtm.at(7) else 5
    form, text = dtm.at(start).upper(), dtm.at(start + 1)
    return (form, text) if text and form not in _TIMES_OF_DAY else ("", "")


def read_period(form: str, text: str) -> tuple[date, ...]:
    """One day, or the first and last of a range. Empty if it is unreadable, or ends before it starts."""
    if form == "CM":
        first = _year_first(f"{text}01")
        return (first, first.replace(day=calendar.monthrange(first.year, first.month)[1])) if first else ()
    if form in _DAYS:
        day = _DAYS[form](text)
        return (day,) if day else ()
    if form not in _RANGES:
        return ()
    start, _, end = text.partition("-")
    first, last = _RANGES[form](start.strip()), _RANGES[form](end.strip())
    return (first, last) if first and last and first <= last else ()
