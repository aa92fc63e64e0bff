"""Lets the rep's home say what is held for their supplier."""

from typing import Any

from django import template
from django.db.models import QuerySet

from portal.core.prepared import Prepared
from portal.exchange.arrivals import Cause
from portal.exchange.inbound.holding import FOR_THE_SUPPLIER
from portal.exchange.models import InboundDocument
from portal.holds.finding import held_documents
from portal.partners.actors import Actor

register = template.Library()

_SHOWN = 5
# The reasons for these causes are written for whoever mends the document.
_IN_PLAIN_WORDS: dict[str, str] = {
    Cause.FAULTY: "Part of it is missing or cannot be read.",
    Cause.UNCLEAR: "It is not clear what the buyer wants changed.",
    Cause.FAILED: "Ackline failed to take it in.",
}


@register.simple_tag
def held_for(actor: Actor) -> dict[str, Any]:
    """The oldest orders and changes that are held for the actor's suppliers, and how many more there are."""
    shown = _oldest_held(actor.suppliers)
    return {"documents": shown, "more": _held(actor.suppliers).count() - _SHOWN if len(shown) == _SHOWN else 0}


@register.filter
def plain_reason(document: InboundDocument) -> str:
    """Why it is held, for someone who knows no X12."""
    return _IN_PLAIN_WORDS.get(document.cause, document.reason)


def _held(suppliers: frozenset[int]) -> QuerySet[InboundDocument]:
    return held_documents().filter(partnership__supplier__in=suppliers, kind__in=FOR_THE_SUPPLIER)


@Prepared
def _oldest_held(suppliers: frozenset[int]) -> QuerySet[InboundDocument]:
    return _held(suppliers)[:_SHOWN]
