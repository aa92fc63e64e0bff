"""Lets the rep's home say what is held for their supplier."""

from typing import Any

from django import template

from portal.exchange.inbound.holding import FOR_THE_SUPPLIER
from portal.holds.finding import held_documents
from portal.partners.actors import Actor

register = template.Library()

_SHOWN = 5


@register.simple_tag
def held_for(actor: Actor) -> dict[str, Any]:
    """The oldest orders and changes that are held for the actor's suppliers, and how many more there are."""
    held = held_documents().filter(partnership__supplier__in=actor.suppliers, kind__in=FOR_THE_SUPPLIER)
    shown = list(held[:_SHOWN])
    return {"documents": shown, "more": held.count() - _SHOWN if len(shown) == _SHOWN else 0}
