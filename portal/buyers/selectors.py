"""How the buyers' lists load their orders."""

from django.db.models import Prefetch, QuerySet

from portal.orders.models import Order
from portal.partners.models import Partnership


def with_names(orders: QuerySet[Order]) -> QuerySet[Order]:
    """Fetched afterwards rather than joined, so that the database sorts and cuts the list on orders alone."""
    partnerships = Partnership.objects.select_related("buyer", "supplier")
    return orders.defer("envelope").prefetch_related(Prefetch("partnership", partnerships))
