"""Who may see and change an item list. An admin may be a buyer's employee, so only the supplier's own people may."""

from django.db.models import Q, QuerySet

from portal.core.errors import Forbidden, Refusal
from portal.partners.actors import Actor
from portal.partners.models import Organisation


def visible_suppliers(actor: Actor) -> QuerySet[Organisation]:
    suppliers = Organisation.objects.filter(kind=Organisation.Kind.SUPPLIER)
    return suppliers if actor.acts_for_all else suppliers.filter(pk__in=actor.suppliers)


def may_see(supplier: Organisation, by: Actor) -> bool:
    return by.acts_for_all or supplier.pk in by.suppliers


def require_rep(supplier: Organisation, by: Actor) -> None:
    if not (by.acts_for_all or supplier.pk in by.suppliers & by.acts_for):
        raise Forbidden(f"Only a rep of {supplier} can change its item list.")


def require_lead(supplier: Organisation, by: Actor) -> None:
    if not (by.acts_for_all or supplier.pk in by.suppliers & by.leads):
        raise Forbidden(f"Only a lead of {supplier} can choose how its orders are answered.")


def find_supplier(actor: Actor, name: str | None) -> Organisation:
    """By its name, ISA id or vendor number. With none of them, the only one that there is."""
    suppliers = visible_suppliers(actor)
    by_id = Q(as_supplier__supplier_isa_id=name) | Q(as_supplier__vendor_number=name)
    found = list((suppliers.filter(Q(name__iexact=name) | by_id).distinct() if name else suppliers)[:21])
    if len(found) == 1:
        return found[0]
    known = [f"  {supplier}" for supplier in (found or suppliers)[:20]]
    if not known:
        raise Refusal("There is no supplier yet. Open a partnership, or take in an order with --create-partners.")
    if not found:
        raise Refusal(f'There is no supplier called "{name}". Choose from:', *known)
    raise Refusal("Several suppliers fit:", *known, "Say which with --supplier: a name, ISA id or vendor number.")
