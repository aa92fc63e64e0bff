"""Whoever asks a service for something, with what they may see and do."""

from dataclasses import dataclass, replace
from typing import Any

from allauth.mfa.models import Authenticator
from django.db.models import Exists, Q, QuerySet

from portal.core.errors import Forbidden
from portal.core.prepared import Prepared
from portal.partners.models import Membership, Organisation, Partnership, User


@Prepared
def _memberships(*, user_id: Any) -> QuerySet[Membership, Any]:
    has_app = Exists(Authenticator.objects.filter(user_id=user_id, type=Authenticator.Type.TOTP))
    return Membership.objects.filter(user_id=user_id).values_list(
        "organisation_id", "organisation__kind", "role", "organisation__requires_two_step", has_app
    )


@dataclass(frozen=True, slots=True)
class Actor:
    """`suppliers` and `buyers` are the organisations that it sees; `acts_for` those it may act for.

    An admin sees everything, but answers and decides only as a member, like anyone else.
    """

    name: str
    user: User | None = None
    is_admin: bool = False
    acts_for_all: bool = False
    suppliers: frozenset[int] = frozenset()
    buyers: frozenset[int] = frozenset()
    acts_for: frozenset[int] = frozenset()
    leads: frozenset[int] = frozenset()
    # Its organisations that require two-step sign-in, as long as it has none.
    owes_two_step: frozenset[int] = frozenset()

    @classmethod
    def of(cls, user: User) -> "Actor":
        found = _memberships(user_id=user.pk)
        rows = [row[:3] for row in found]
        return cls(
            name=str(user),
            user=user,
            is_admin=user.is_admin,
            suppliers=frozenset(pk for pk, kind, _ in rows if kind == Organisation.Kind.SUPPLIER),
            buyers=frozenset(pk for pk, kind, _ in rows if kind == Organisation.Kind.BUYER),
            acts_for=frozenset(pk for pk, _, role in rows if role != Membership.Role.READ_ONLY),
            leads=frozenset(pk for pk, _, role in rows if role == Membership.Role.LEAD),
            owes_two_step=frozenset(pk for pk, _, _, required, has in found if required and not has),
        )

    def without(self, organisations: frozenset[int]) -> "Actor":
        return replace(
            self,
            suppliers=self.suppliers - organisations,
            buyers=self.buyers - organisations,
            acts_for=self.acts_for - organisations,
            leads=self.leads - organisations,
        )

    def sees(self, path: str = "partnership") -> Q:
        """A filter for rows whose partnership lies at `path`; "" for partnerships themselves."""
        prefix = f"{path}__" if path else ""
        if self.is_admin:
            return Q()
        return Q(**{f"{prefix}supplier_id__in": self.suppliers}) | Q(**{f"{prefix}buyer_id__in": self.buyers})

    def can_see(self, partnership: Partnership) -> bool:
        """The same rule as `sees`, for a row that is already loaded."""
        return self.is_admin or partnership.supplier_id in self.suppliers or partnership.buyer_id in self.buyers

    @property
    def can_upload(self) -> bool:
        return self.is_admin or bool(self.buyers & self.acts_for)

    def can_answer(self, partnership: Partnership) -> bool:
        return self.acts_for_all or partnership.supplier_id in self.acts_for

    def can_decide(self, partnership: Partnership) -> bool:
        return self.acts_for_all or partnership.buyer_id in self.acts_for

    def require_supplier(self, partnership: Partnership) -> None:
        if not self.can_answer(partnership):
            raise Forbidden(f"Only a rep of {partnership.supplier} can do this.")

    def require_buyer(self, partnership: Partnership) -> None:
        if not self.can_decide(partnership):
            raise Forbidden(f"Only a buyer of {partnership.buyer} can do this.")

    def can_manage(self, organisation: Organisation) -> bool:
        return self.is_admin or organisation.pk in self.leads

    def require_manager(self, organisation: Organisation) -> None:
        if not self.can_manage(organisation):
            raise Forbidden(f"Only an admin or a lead of {organisation} can do this.")

    def require_admin(self) -> None:
        if not self.is_admin:
            raise Forbidden("Only an admin can do this.")


COMMAND_LINE = Actor("Command line", is_admin=True, acts_for_all=True)
SYSTEM = Actor("Ackline", is_admin=True, acts_for_all=True)
