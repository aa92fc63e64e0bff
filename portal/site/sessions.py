"""Django's database sessions, read by a query that is compiled once."""

from typing import Any

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from portal.core.prepared import Prepared

_BACKEND_OF_0_1_0 = "allauth.account.auth_backends.AuthenticationBackend"


@Prepared
def _unexpired(*, key: Any, now: Any) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


# The class's name is part of what signs a session's data, so it must stay the same as Django's.
class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        data = super().load()
        # Django signs out a session that names a backend which the settings no longer list.
        if data.get(BACKEND_SESSION_KEY) == _BACKEND_OF_0_1_0:
            data[BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
        return data

    def _get_session_from_db(self) -> Session | None:
        session = _unexpired.first(key=self.session_key, now=timezone.now()) if self.session_key else None
        if session is None:
            self._session_key = None
        return session
