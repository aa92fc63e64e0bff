"""The buyer's home: who is being waited for, what there is to decide, and how much rides on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from portal.buyers import scores
from portal.buyers.charts import percent
from portal.buyers.deciding import orders_to_decide
from portal.buyers.filters import WAITING
from portal.buyers.models import OpenTotals
from portal.buyers.scope import Scope
from portal.buyers.selectors import with_names
from portal.buyers.views.scorecards import orders_chart
from portal.comments.nudges import recent_nudges
from portal.comments.posting import unread_marks
from portal.orders.models import Order
from portal.partners.models import Organisation

_SHOWN = 6
_WEEKS = 13
_COUNTS = ("overdue", "waiting", "to_decide", "backorders")
_LISTS = ("overdue", "waiting", "to-decide", "at-risk", "unread")


@dataclass(slots=True)
class Risk:
    """A supplier's value at risk in one currency. `scale` is the largest such value, a full bar."""

    supplier: Organisation
    currency: str
    url: str
    unanswered: Decimal = Decimal(0)
    exceptions: Decimal = Decimal(0)
    scale: Decimal = Decimal(1)

    @property
    def total(self) -> Decimal:
        return self.unanswered + self.exceptions

    @property
    def widths(self) -> tuple[str, str]:
        return percent(self.unanswered / self.scale), percent(self.exceptions / self.scale)


@require_GET
def buyer_home(request: HttpRequest) -> HttpResponse:
    scope = Scope.of(request)
    partnerships = scope.partnerships()
    totals = list(OpenTotals.objects.filter(partnership__in=partnerships))
    risks = _risks(scope, totals)
    at_risk: dict[str, Decimal] = defaultdict(Decimal)
    for risk in risks:
        at_risk[risk.currency] += risk.total
    waiting = Order.objects.filter(WAITING, partnership__in=partnerships).order_by("respond_by", "pk")
    nudged = Exists(recent_nudges().filter(order=OuterRef("pk")))
    unread = unread_marks(scope.actor).filter(order__partnership__in=partnerships)
    context = {
        "scope": scope,
        "is_current": scope.is_current,
        "has_orders": bool(totals),
        "counts": {name: sum(getattr(row, name) for row in totals) for name in _COUNTS},
        "urls": {name.replace("-", "_"): scope.orders_url(show=name) for name in _LISTS},
        "at_risk": list(at_risk.items()),
        "risks": risks[:_SHOWN],
        "more_risks": len(risks[_SHOWN:]),
        "waiting": list(with_names(waiting.annotate(nudged=nudged))[:_SHOWN]),
        "exceptions": list(orders_to_decide(scope)[:_SHOWN]),
        "new_comments": list(unread.select_related("order", "comment").order_by("-comment_id")[:3]),
        "chart": orders_chart(scope, scores.by_week(partnerships, scores.Period.last(_WEEKS))),
    }
    return render(request, "buyers/home.html", context)


def _risks(scope: Scope, totals: Sequence[OpenTotals]) -> list[Risk]:
    """Largest first. Currencies are never added together, nor drawn to one scale."""
    found: dict[tuple[int, str], Risk] = {}
    for row in totals:
        supplier = scope.suppliers[row.partnership_id]
        url = scope.orders_url(show="at-risk", supplier=supplier.pk)
        risk = found.setdefault((supplier.pk, row.currency), Risk(supplier, row.currency, url))
        risk.unanswered += row.unanswered_risk
        risk.exceptions += row.exception_risk
    risks = sorted((risk for risk in found.values() if risk.total > 0), key=lambda risk: -risk.total)
    largest: dict[str, Decimal] = {}
    for risk in risks:
        risk.scale = largest.setdefault(risk.currency, risk.total)
    return risks
