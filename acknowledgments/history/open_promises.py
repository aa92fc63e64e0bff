"""The backorders and holds that suppliers have yet to make good."""

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from acknowledgments.models import Promise
from acknowledgments.values import ActionStatus
from portal.orders.lifecycle import FINAL

# The day on which the supplier must act: when it ships, or else when it is to arrive.
PROMISED_DAY = Coalesce("ship_date", "delivery_date")


def open_promises() -> QuerySet[Promise]:
    """Each has its day as `promised`. Ackline hears of no shipment, so one stays until it is revised or received."""
    unfinished = Promise.objects.filter(
        status__in=(ActionStatus.BACKORDERED, ActionStatus.ON_HOLD), acknowledgment__is_current=True
    )
    return unfinished.exclude(acknowledgment__order__status__in=FINAL).annotate(promised=PROMISED_DAY)
