"""Lets one worker at a time use a transport, a mailbox or a place at a server.

A claim runs out, so a dead worker blocks nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

_Row = QuerySet[Any]


def unclaimed(field: str = "claimed_until") -> Q:
    return Q(**{field: None}) | Q(**{f"{field}__lte": timezone.now()})


class Claim:
    """The moment at which it runs out doubles as the proof that it is still this worker's."""

    def __init__(self, row: _Row, field: str = "claimed_until") -> None:
        self.row = row
        self.field = field
        self.until: datetime | None = None

    def renew(self) -> bool:
        """False if another worker has it."""
        free = Q(**{self.field: self.until}) if self.until else unclaimed(self.field)
        until = timezone.now() + _length()
        if not self.row.filter(free).update(**{self.field: until}):
            return False
        self.until = until
        return True

    def keep(self) -> None:
        """Renews it if a tenth of its time has gone."""
        if self.until and self.until - timezone.now() < _length() * 0.9:
            self.renew()


def _length() -> timedelta:
    return timedelta(seconds=settings.TRANSPORT_CLAIM_SECONDS)


@contextmanager
def claiming(row: _Row, field: str = "claimed_until") -> Iterator[Claim | None]:
    claim = Claim(row, field)
    if not claim.renew():
        yield None
        return
    try:
        yield claim
    finally:
        row.filter(**{field: claim.until}).update(**{field: None})
