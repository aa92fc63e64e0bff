"""The five measures of a scorecard, from the stored weekly totals."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from operator import itemgetter
from typing import Any

from django.db.models import Sum
from django.utils import timezone

from portal.buyers.models import PERFORMANCE, WeekTotals
from portal.buyers.totals import monday_of
from portal.core import formats

# Amounts of `Performance`, by field name.
Amounts = Mapping[str, Any]
NOTHING: Amounts = dict.fromkeys(PERFORMANCE, 0)

_TENTH = Decimal("0.1")


@dataclass(frozen=True, slots=True)
class Period:
    """Whole weeks from Monday to Sunday. The last is the one now running."""

    weeks: int
    last_monday: date

    @classmethod
    def last(cls, weeks: int) -> "Period":
        return cls(weeks, monday_of(timezone.localdate()))

    @property
    def mondays(self) -> list[date]:
        return [self.since + timedelta(weeks=n) for n in range(self.weeks)]

    @property
    def since(self) -> date:
        return self.last_monday - timedelta(weeks=self.weeks - 1)

    @property
    def until(self) -> date:
        return self.last_monday + timedelta(days=6)


@dataclass(frozen=True, slots=True)
class Measure:
    """`part` over `whole`. `show` is the filter that lists the orders which add to the amount `faults`."""

    name: str
    meaning: str
    part: Callable[[Amounts], Any]
    whole: Callable[[Amounts], Any]
    counts: str
    faults: str
    show: str
    tone: str
    show_if_perfect: str = "answered"
    least_top: int = 10
    unit: str = "%"

    def value(self, amounts: Amounts) -> Decimal | None:
        """A percentage or a number of hours, to a tenth. None where there is nothing to measure."""
        part, whole = Decimal(self.part(amounts)), Decimal(self.whole(amounts))
        if not whole:
            return None
        if self.unit == "h":
            return (part / 3600 / whole).quantize(_TENTH, ROUND_HALF_UP)
        share = (part * 100 / whole).quantize(_TENTH, ROUND_HALF_UP)
        # Rounding must not pass off "nearly all" as all, or "a few" as none.
        return min(max(share, _TENTH), 100 - _TENTH) if 0 < part < whole else share

    def text(self, amounts: Amounts) -> str:
        value = self.value(amounts)
        return "" if value is None else self.with_unit(value)

    def with_unit(self, value: Decimal) -> str:
        return f"{formats.quantity(value)}{'%' if self.unit == '%' else ' h'}"

    def basis(self, amounts: Amounts) -> str:
        """Such as "9 of 12 orders"."""
        whole = self.whole(amounts)
        out_of = f"{formats.quantity(Decimal(whole))} {self.counts}{'' if whole == 1 else 's'}"
        return f"over {out_of}" if self.unit == "h" else f"{formats.quantity(Decimal(self.part(amounts)))} of {out_of}"


MEASURES = (
    Measure(
        "Answered on time",
        "Orders first answered by their deadline, of those answered or overdue.",
        part=itemgetter("on_time"),
        whole=lambda amounts: amounts["on_time"] + amounts["late"],
        counts="order",
        faults="late",
        show="late",
        show_if_perfect="on-time",
        tone="good",
        least_top=100,
    ),
    Measure(
        "Time to answer",
        "Average hours from an order's arrival to its first answer.",
        part=itemgetter("answer_seconds"),
        whole=itemgetter("answered"),
        counts="order",
        faults="answered",
        show="answered",
        tone="info",
        unit="h",
    ),
    Measure(
        "Fill rate",
        "Units accepted, of those ordered. Backorders and substitutes are not filled.",
        part=lambda amounts: amounts["units_ordered"] - amounts["units_short"],
        whole=itemgetter("units_ordered"),
        counts="unit",
        faults="units_short",
        show="short",
        tone="good",
        least_top=100,
    ),
    Measure(
        "Price changes",
        "Answered lines with a price other than the order's.",
        part=itemgetter("price_changes"),
        whole=itemgetter("lines"),
        counts="line",
        faults="price_changes",
        show="price-changes",
        tone="other",
    ),
    Measure(
        "Date slips",
        "Answered lines promised later than asked, or later than promised before.",
        part=itemgetter("date_slips"),
        whole=itemgetter("lines"),
        counts="line",
        faults="date_slips",
        show="date-slips",
        tone="warn",
    ),
)


def by_week(partnerships: Iterable[int], period: Period) -> dict[date, Amounts]:
    found = _summed("week", partnerships, period)
    return {monday: found.get(monday, NOTHING) for monday in period.mondays}


def by_partnership(partnerships: Iterable[int], period: Period) -> dict[int, Amounts]:
    return _summed("partnership", partnerships, period)


def added(parts: Iterable[Amounts]) -> Amounts:
    rows = list(parts)
    return {name: sum(row[name] for row in rows) for name in PERFORMANCE}


def _summed(key: str, partnerships: Iterable[int], period: Period) -> dict[Any, Amounts]:
    weeks = WeekTotals.objects.filter(partnership__in=partnerships, week__range=(period.since, period.last_monday))
    rows = weeks.values_list(key).annotate(*(Sum(name) for name in PERFORMANCE)).order_by()
    # SQLite adds decimals as floats.
    return {row[0]: {name: round(sum_, 6) for name, sum_ in zip(PERFORMANCE, row[1:], strict=True)} for row in rows}
