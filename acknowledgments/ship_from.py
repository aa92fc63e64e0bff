"""A supplier's ship-from address and contact, which go with every answer that names none."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from acknowledgments.models import PartnershipShipFrom, ShipFrom
from acknowledgments.supplements import Json, Supplement
from acknowledgments.values import Answer
from acknowledgments.x12.fields import Fields
from acknowledgments.x12.supplement import party_rows
from portal.core.errors import Forbidden
from portal.core.prepared import Prepared
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation, Partnership


def default_of(supplier_id: int) -> Json:
    """A party of the JSON acknowledgment; empty where none is saved."""
    return _parties.first(ShipFrom, supplier_id=supplier_id) or {}


def own_default_of(partnership: Partnership) -> Json:
    """Empty where the partnership follows its supplier's defaults."""
    return _parties.first(PartnershipShipFrom, partnership_id=partnership.pk) or {}


@Prepared
def _parties(model: type[ShipFrom | PartnershipShipFrom], **owner: Any) -> QuerySet[Any, Json]:
    return model.objects.filter(**owner).values_list("party", flat=True)


@transaction.atomic
def save_default(supplier: Organisation, party: Json, *, by: Actor, partnership: Partnership | None = None) -> None:
    """For one of the supplier's partnerships, or for all that have none of their own.

    An empty `party` removes the default. Answers already sent keep the one that they went with.
    """
    is_rep = by.acts_for_all or supplier.pk in by.suppliers & by.acts_for
    if not is_rep or (partnership and partnership.supplier_id != supplier.pk):
        raise Forbidden(f"Only a rep of {supplier} can do this.")
    before = own_default_of(partnership) if partnership else default_of(supplier.pk)
    row = (
        PartnershipShipFrom(partnership=partnership, party=party)
        if partnership
        else ShipFrom(supplier=supplier, party=party)
    )
    if party:
        # A default that no 855 could carry would stop every answer, so it is refused here.
        list(party_rows("SF", Fields(party)))
        row.save()
    else:
        row.delete()
    if party != before:
        summary = f"{'Saved' if party else 'Removed'} the ship-from defaults of {supplier}"
        summary += f" for {partnership.buyer}" if partnership else ""
        audit.record(by, "shipfrom.saved", (partnership or supplier).subject, summary, before=before, after=party)


def add_default(order: Order, answer: Answer) -> Answer:
    """A rejection names it too: a buyer that requires the segment requires it in every reply."""
    party = own_default_of(order.partnership) or default_of(order.partnership.supplier_id)
    if party == answer.supplement.get("ship_from", {}):
        return answer
    return replace(Supplement.of(answer), ship_from=party).added_to(answer)
