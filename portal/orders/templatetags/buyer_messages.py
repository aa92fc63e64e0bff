"""Lets pages show the buyer's text messages."""

from collections.abc import Iterable

from django import template

from portal.exchange.models import InboundDocument
from portal.orders.incoming import buyer_messages
from portal.partners.models import AuditEvent

register = template.Library()
register.filter("message_in", buyer_messages.message_in)
register.filter("recent_messages", buyer_messages.recent)


@register.filter
def messages_among(events: Iterable[AuditEvent]) -> list[InboundDocument]:
    """A message can name several orders, so each order's timeline says which are its own."""
    ids = [event.after["inbound"] for event in events if event.action == buyer_messages.RECEIVED and event.after]
    found = InboundDocument.objects.filter(pk__in=ids).select_related("file", "partnership__buyer")
    return list(found.order_by("-id")) if ids else []
