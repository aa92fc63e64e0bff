"""Which partnerships a buyer's report covers, and how its figures lead to their orders."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.http import HttpRequest
from django.urls import reverse

from portal.buyers import totals
from portal.core.errors import Forbidden
from portal.partners.access import actor_of
from portal.partners.actors import Actor
from portal.partners.models import Organisation, Partnership

OURS = "ours"


@dataclass(frozen=True, slots=True)
class Scope:
    """`suppliers` is keyed by partnership id, in the order of their names."""

    actor: Actor
    suppliers: dict[int, Organisation]
    is_current: bool

    @classmethod
    def of(cls, request: HttpRequest) -> "Scope":
        actor = actor_of(request)
        if not actor.buyers:
            raise Forbidden("This page is for buyers.")
        partnerships = Partnership.objects.filter(buyer__in=actor.buyers).select_related("supplier")
        named = partnerships.only("supplier").order_by("supplier__name", "supplier_id")
        return cls(actor, {each.pk: each.supplier for each in named}, totals.catch_up_a_little())

    @property
    def can_act(self) -> bool:
        return bool(self.actor.buyers & self.actor.acts_for)

    def partnerships(self, supplier_id: int | None = None) -> list[int]:
        return [pk for pk, supplier in self.suppliers.items() if supplier_id in (None, supplier.pk)]

    def orders_url(self, **filters: object) -> str:
        # To an admin or a rep the list shows other buyers' orders too, which the figure does not count.
        if self.actor.is_admin or self.actor.suppliers:
            filters["buyer"] = OURS
        return f"{reverse('orders')}?{urlencode({name: value for name, value in filters.items() if value})}"
