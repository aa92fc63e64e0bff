"""Counts time that passes only on business days: Monday to Friday, less the holidays."""

from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta, tzinfo

_SATURDAY = 5


def after(start: datetime, span: timedelta, zone: tzinfo, holidays: Collection[date]) -> datetime:
    """By the clock on the wall, so that 24 hours from Friday at three is Monday at three whatever summer time does."""
    clock = start.astimezone(zone).replace(tzinfo=None)
    while True:
        midnight = datetime.combine(clock.date() + timedelta(days=1), time.min)
        if clock.weekday() < _SATURDAY and clock.date() not in holidays:
            if span <= midnight - clock:
                return (clock + span).replace(tzinfo=zone).astimezone(UTC)
            span -= midnight - clock
        clock = midnight
