"""allauth's sign-in, with the user of each request read by a query that is compiled once."""

from typing import Any

from allauth.account import auth_backends
from django.db.models import QuerySet

from portal.core.prepared import Prepared
from portal.partners.models import User


@Prepared
def _active(*, pk: Any) -> QuerySet[User]:
    return User.objects.filter(pk=pk, is_active=True)


class AuthenticationBackend(auth_backends.AuthenticationBackend):  # type: ignore[misc]
    def get_user(self, user_id: int) -> User | None:
        return _active.first(pk=user_id)
