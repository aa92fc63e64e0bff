"""Who may order from whom in the portal, and the wrapper that takes an order there."""

from django.db.models import QuerySet

from portal.order_entry.json_format.writing import Json, wrapped
from portal.orders.values import Reference
from portal.partners.actors import Actor
from portal.partners.models import Partnership


def partnerships_to_order_in(actor: Actor) -> QuerySet[Partnership]:
    found = Partnership.objects.exclude(state=Partnership.State.PAUSED).select_related("buyer", "supplier")
    if not actor.is_admin:
        found = found.filter(buyer__in=actor.buyers & actor.acts_for)
    return found.order_by("buyer__name", "supplier__name", "pk")


def wrapper_for(partnership: Partnership) -> Json:
    """With an empty message. While the partnership is in test, so are its orders."""
    qualifiers = {
        "senderIdQualifier": partnership.buyer_qualifier,
        "receiverIdQualifier": partnership.supplier_qualifier,
    }
    return {**qualifiers, **wrapped({}, partnership, is_test=partnership.state == Partnership.State.TEST)}


def vendor_references(vendor_number: str) -> tuple[Reference, ...]:
    """What tells apart suppliers who share their ids."""
    return (Reference("IA", vendor_number),) if vendor_number else ()
