"""Lets an outgoing document's page show how it went by AS2."""

from django import template
from django.db.models import QuerySet

from portal.as2.models import SentMessage
from portal.exchange.models import OutboundDocument

register = template.Library()


@register.simple_tag
def as2_messages(document: OutboundDocument) -> QuerySet[SentMessage]:
    """The latest first."""
    messages = SentMessage.objects.filter(document=document).select_related("pair__station")
    return messages.defer("body", "hashed", "mdn").order_by("-resends")


@register.filter
def is_current(message: SentMessage, document: OutboundDocument) -> bool:
    """Whether the document's next try would be this message again."""
    return message.resends == document.resends and not document.closed_at
