"""How each supplier answers: side by side, and week by week."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from portal.buyers import downloads, scores
from portal.buyers.charts import Chart, Point, Series
from portal.buyers.scope import Scope
from portal.buyers.scores import MEASURES, Amounts, Measure, Period
from portal.partners.models import Organisation

_PERIODS = (4, 13, 26, 52)
_USUAL_PERIOD = 13
_HEADER = ["Orders", *(f"{measure.name} ({'hours' if measure.unit == 'h' else '%'})" for measure in MEASURES)]


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    text: str
    basis: str
    url: str


@dataclass(frozen=True, slots=True)
class Card:
    """The figures of one supplier, or of all, between two days."""

    scope: Scope
    supplier: Organisation | None
    since: date
    until: date
    amounts: Amounts

    def url(self, show: str = "production") -> str:
        supplier = self.supplier.pk if self.supplier else None
        return self.scope.orders_url(show=show, supplier=supplier, since=self.since, until=self.until)

    def figure(self, measure: Measure) -> Figure:
        amounts = self.amounts
        # A perfect figure has no order to blame, so it leads to those that earned it.
        faults = amounts[measure.faults]
        url = self.url(measure.show if faults else measure.show_if_perfect)
        return Figure(measure.name, measure.text(amounts), measure.basis(amounts), url)

    @property
    def figures(self) -> list[Figure]:
        return [self.figure(measure) for measure in MEASURES]

    @property
    def cells(self) -> list[object]:
        return [self.amounts["orders"], *(measure.value(self.amounts) for measure in MEASURES)]


@require_GET
def scorecards(request: HttpRequest) -> HttpResponse:
    scope = Scope.of(request)
    period = _period(request)
    found = scores.by_partnership(scope.partnerships(), period)
    parts = defaultdict(list)
    for partnership_id, supplier in scope.suppliers.items():
        parts[supplier].append(found.get(partnership_id, scores.NOTHING))
    cards = [Card(scope, supplier, period.since, period.until, scores.added(rows)) for supplier, rows in parts.items()]
    if downloads.wants_file(request):
        rows = ([str(card.supplier), period.since, period.until, *card.cells] for card in cards)
        return downloads.table_file(request, "scorecards", ["Supplier", "From", "To", *_HEADER], rows)
    context = _over_time(scope, None, period, _weeks(scope, None, period))
    return render(request, "buyers/scorecards.html", {**context, "cards": cards})


@require_GET
def scorecard(request: HttpRequest, supplier_id: int) -> HttpResponse:
    scope = Scope.of(request)
    period = _period(request)
    if not (supplier := next((each for each in scope.suppliers.values() if each.pk == supplier_id), None)):
        raise Http404
    weeks = _weeks(scope, supplier, period)
    if downloads.wants_file(request):
        rows = ([supplier.name, card.since, *card.cells] for card in weeks)
        return downloads.table_file(request, "scorecard", ["Supplier", "Week of", *_HEADER], rows)
    return render(request, "buyers/scorecard.html", _over_time(scope, supplier, period, weeks))


def _period(request: HttpRequest) -> Period:
    return Period.last(next((weeks for weeks in _PERIODS if request.GET.get("weeks") == str(weeks)), _USUAL_PERIOD))


def _weeks(scope: Scope, supplier: Organisation | None, period: Period) -> list[Card]:
    weeks = scores.by_week(scope.partnerships(supplier.pk if supplier else None), period)
    return [Card(scope, supplier, monday, monday + timedelta(days=6), amounts) for monday, amounts in weeks.items()]


def _over_time(scope: Scope, supplier: Organisation | None, period: Period, weeks: list[Card]) -> dict[str, object]:
    return {
        "is_current": scope.is_current,
        "period": period,
        "periods": _PERIODS,
        "measures": MEASURES,
        "total": Card(scope, supplier, period.since, period.until, scores.added(card.amounts for card in weeks)),
        "charts": [
            orders_chart(scope, {card.since: card.amounts for card in weeks}, supplier),
            *(_measure_chart(measure, weeks) for measure in MEASURES),
        ],
    }


def orders_chart(scope: Scope, weeks: Mapping[date, Amounts], supplier: Organisation | None = None) -> Chart:
    columns = []
    for monday, amounts in weeks.items():
        card = Card(scope, supplier, monday, monday + timedelta(days=6), amounts)
        on_time, late = amounts["on_time"], amounts["late"]
        counts = {"on-time": on_time, "late": late, "not-due": amounts["orders"] - on_time - late}
        points = [Point(Decimal(n) or None, f"{n:,}" if n else "", card.url(show)) for show, n in counts.items()]
        columns.append((monday, points))
    series = [Series("On time", "good"), Series("Late", "bad"), Series("Not due", "neutral")]
    meaning = "Each week's new orders, and whether they were answered on time."
    return Chart("Orders by week", series, columns, lambda count: f"{count:,.0f}", meaning=meaning)


def _measure_chart(measure: Measure, weeks: list[Card]) -> Chart:
    columns = []
    for card in weeks:
        figure = card.figure(measure)
        text = f"{figure.text} ({figure.basis})" if figure.text else ""
        columns.append((card.since, [Point(measure.value(card.amounts), text, figure.url)]))
    series = [Series(measure.name, measure.tone)]
    return Chart(measure.name, series, columns, measure.with_unit, Decimal(measure.least_top), measure.meaning)
