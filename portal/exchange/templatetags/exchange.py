"""Lets other apps' pages show the state of outgoing documents."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import QuerySet

from portal.core.prepared import Prepared
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import needs_attention, progress
from portal.exchange.outbound.delivery import BYTES
from portal.partners.actors import Actor
from portal.partners.models import Partnership

register = template.Library()
register.filter("findings", progress.findings_of)

_SHOWN = 5


@register.simple_tag
def progress_of(document: OutboundDocument, partnership: Partnership | None = None) -> progress.Progress:
    """A page that has the partnership loaded passes it, and saves a query for each document."""
    return progress.progress_of(document, partnership or document.partnership)


@register.filter
def needs_reissue(document: OutboundDocument) -> bool:
    rejected = document.receipt == OutboundDocument.Receipt.REJECTED and not document.closed_at
    return rejected and needs_attention.to_reissue().filter(pk=document.pk).exists()


@register.filter
def any_to_reissue(documents: Iterable[OutboundDocument]) -> bool:
    return any(map(needs_reissue, documents))


@register.filter
def may_reissue(actor: Actor, document: OutboundDocument) -> bool:
    return actor.is_admin or (not document.is_receipt and actor.can_answer(document.partnership))


@register.simple_tag
def reissue_queue(actor: Actor) -> dict[str, Any]:
    """The oldest rejected replies of the actor's suppliers, and how many more there are."""
    shown = _oldest_rejected(actor.suppliers)
    return {"documents": shown, "more": _rejected(actor.suppliers).count() - _SHOWN if len(shown) == _SHOWN else 0}


def _rejected(suppliers: frozenset[int]) -> QuerySet[OutboundDocument]:
    return needs_attention.to_reissue().filter(partnership__supplier__in=suppliers).exclude(thread="")


@Prepared
def _oldest_rejected(suppliers: frozenset[int]) -> QuerySet[OutboundDocument]:
    return _rejected(suppliers).select_related("partnership__buyer").defer(*BYTES).order_by("id")[:_SHOWN]
