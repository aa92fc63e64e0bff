"""Finds the supplier that a page is about."""

from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from portal.partners.access import actor_of
from portal.partners.models import Organisation
from portal.stock.access import require_rep, visible_suppliers
from portal.stock.models import list_of


def supplier_of(request: HttpRequest, supplier_id: int, *, to_change: bool = False) -> Organisation:
    supplier = get_object_or_404(visible_suppliers(actor_of(request)), pk=supplier_id)
    if to_change:
        require_rep(supplier, actor_of(request))
    return supplier


def frame(request: HttpRequest, supplier: Organisation) -> dict[str, Any]:
    """What every page about the list shows around its content."""
    actor = actor_of(request)
    item_list = list_of(supplier)
    return {
        "supplier": supplier,
        "item_list": item_list if item_list and item_list.item_count else None,
        "others": visible_suppliers(actor).exclude(pk=supplier.pk) if len(actor.suppliers) > 1 else (),
        "can_change": supplier.pk in actor.acts_for,
        "is_lead": supplier.pk in actor.leads,
    }
