"""A supplier's ship-from address and contact, which go with every answer that names none."""

from dataclasses import replace

from django.db import transaction

from acknowledgments.models import ShipFrom
from acknowledgments.supplements import Json, Supplement
from acknowledgments.values import ActionStatus, Answer
from acknowledgments.x12.fields import Fields
from acknowledgments.x12.supplement import party_rows
from portal.core.errors import Forbidden
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation


def default_of(supplier_id: int) -> Json:
    """A party of the JSON acknowledgment; empty where none is saved."""
    return ShipFrom.objects.filter(supplier_id=supplier_id).values_list("party", flat=True).first() or {}


@transaction.atomic
def save_default(supplier: Organisation, party: Json, *, by: Actor) -> None:
    """An empty `party` removes the default. Answers already sent keep the one that they went with."""
    if not (by.acts_for_all or supplier.pk in by.suppliers & by.acts_for):
        raise Forbidden(f"Only a rep of {supplier} can do this.")
    before = default_of(supplier.pk)
    if party:
        # A default that no 855 could carry would stop every answer, so it is refused here.
        list(party_rows("SF", Fields(party)))
        ShipFrom.objects.update_or_create(supplier=supplier, defaults={"party": party})
    else:
        ShipFrom.objects.filter(supplier=supplier).delete()
    if party != before:
        summary = f"{'Saved' if party else 'Removed'} the ship-from defaults of {supplier}"
        audit.record(by, "shipfrom.saved", f"organisation:{supplier.pk}", summary, before=before, after=party)


def add_default(order: Order, answer: Answer) -> Answer:
    ships = any(action.status != ActionStatus.REJECTED for line in answer.lines.values() for action in line.actions)
    party = default_of(order.partnership.supplier_id) if ships else {}
    if party == answer.supplement.get("ship_from", {}):
        return answer
    return replace(Supplement.of(answer), ship_from=party).added_to(answer)
