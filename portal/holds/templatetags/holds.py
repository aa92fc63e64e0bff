"""Lets the rep's home say what is held for their supplier."""

from typing import Any

from django import template
from django.db.models import QuerySet

from portal.core.prepared import Prepared
from portal.exchange.inbound.holding import FOR_THE_SUPPLIER
from portal.exchange.models import InboundDocument
from portal.holds.finding import held_documents
from portal.partners.actors import Actor

register = template.Library()

_SHOWN = 5


@register.simple_tag
def held_for(actor: Actor) -> dict[str, Any]:
    """The oldest orders and changes that are held for the actor's suppliers, and how many more there are."""
    shown = _oldest_held(actor.suppliers)
    return {"documents": shown, "more": _held(actor.suppliers).count() - _SHOWN if len(shown) == _SHOWN else 0}


def _held(suppliers: frozenset[int]) -> QuerySet[InboundDocument]:
    return held_documents().filter(partnership__supplier__in=suppliers, kind__in=FOR_THE_SUPPLIER)


@Prepared
def _oldest_held(suppliers: frozenset[int]) -> QuerySet[InboundDocument]:
    return _held(suppliers)[:_SHOWN]
