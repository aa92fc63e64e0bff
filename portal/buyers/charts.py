"""Bar charts for buyers/columns.html to draw as SVG.

Lengths are percentages, so a chart fills any width while its text keeps its size.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil

_BAR_SHARE = 0.66
_DATE_LABELS = 5
_ROUND_TOPS = (1, 2, 4, 6, 8, 10)


@dataclass(frozen=True, slots=True)
class Series:
    name: str
    tone: str


@dataclass(frozen=True, slots=True)
class Point:
    """`value` is None where there was nothing to measure, which is not the same as zero."""

    value: Decimal | None
    text: str
    url: str


@dataclass(frozen=True, slots=True)
class Bar:
    x: str
    y: str
    width: str
    height: str
    tone: str
    title: str
    url: str


@dataclass(frozen=True, slots=True)
class Chart:
    """A column for each week, with a point for each series stacked in it."""

    title: str
    series: Sequence[Series]
    weeks: Sequence[tuple[date, Sequence[Point]]]
    tick_text: Callable[[Decimal], str]
    least_top: Decimal = Decimal(2)
    meaning: str = ""

    @property
    def is_empty(self) -> bool:
        return all(point.value is None for _, points in self.weeks for point in points)

    @property
    def top(self) -> Decimal:
        tallest = max(sum(point.value or 0 for point in points) for _, points in self.weeks)
        highest = max(self.least_top, Decimal(tallest))
        scale = Decimal(10) ** highest.adjusted()
        return next(step * scale for step in _ROUND_TOPS if step * scale >= highest)

    @property
    def ticks(self) -> list[tuple[str, str]]:
        top = self.top
        return [(percent(1 - half / 2), self.tick_text(top * half / 2)) for half in range(3)]

    @property
    def labels(self) -> list[tuple[str, str]]:
        count = len(self.weeks)
        every = ceil(count / _DATE_LABELS)
        return [
            (percent((place + 0.5) / count), f"{monday.day} {monday:%b}")
            for place, (monday, _) in enumerate(self.weeks)
            if (count - 1 - place) % every == 0
        ]

    @property
    def bars(self) -> list[Bar]:
        top = self.top
        slot = 1 / len(self.weeks)
        bars = []
        for place, (monday, points) in enumerate(self.weeks):
            left = slot * (place + (1 - _BAR_SHARE) / 2)
            reached = 0.0
            for series, point in zip(self.series, points, strict=True):
                if point.value is None:
                    continue
                # A zero keeps a sliver, to tell it from a week with no orders.
                height = max(float(point.value / top), 0.012)
                reached += height
                title = f"Week of {monday.day} {monday:%b}, {series.name.lower()}: {point.text}"
                x, y, width, tall = map(percent, (left, 1 - reached, slot * _BAR_SHARE, height))
                bars.append(Bar(x, y, width, tall, series.tone, title, point.url))
        return bars


def percent(share: float | Decimal) -> str:
    return f"{share * 100:.2f}%"
