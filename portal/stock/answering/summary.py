"""What the rep's home says of automatic answers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Count, Q
from django.utils import timezone

from portal.core.typed_input import without_nul
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.models import Partnership
from portal.stock.models import Cause, ItemList, Verdict

_RECENT = timedelta(hours=24)


@dataclass(frozen=True, slots=True)
class Summary:
    """`left` counts the waiting orders by cause, and `verdicts` has those of the listed ones, by order."""

    sent: int
    may_send: bool
    left: list[tuple[Cause, int]]
    stale: list[ItemList]
    verdicts: dict[int, Verdict]


def summarise(suppliers: Collection[int], listed: Iterable[Order]) -> Summary | None:
    """None, after one query, where these suppliers have no list."""
    lists = list(ItemList.objects.filter(pk__in=suppliers, item_count__gt=0))
    if not lists:
        return None
    partnerships = Partnership.objects.filter(supplier__in=suppliers)
    waiting = Verdict.objects.filter(
        order__partnership__in=partnerships.exclude(auto_answer=Partnership.AutoAnswer.OFF),
        order__status=Status.AWAITING_RESPONSE,
        order__first_answered_at=None,
    ).exclude(cause="")
    counts = dict(waiting.values_list("cause").annotate(Count("pk")))
    return Summary(
        sent=Verdict.objects.filter(item_list__in=lists, sent_at__gte=timezone.now() - _RECENT).count(),
        may_send=partnerships.filter(auto_answer__startswith="send").exists(),
        left=[(cause, counts[cause]) for cause in Cause if cause in counts],
        stale=[each for each in lists if each.is_stale],
        verdicts=waiting.in_bulk([order.pk for order in listed]),
    )


def left_for(cause: str) -> Q:
    """A filter for the orders that wait for this cause."""
    is_drafted = ~Q(partnership__auto_answer=Partnership.AutoAnswer.OFF)
    return is_drafted & Q(verdict__cause=without_nul(cause), status=Status.AWAITING_RESPONSE, first_answered_at=None)
