"""Limits on how often something may happen, counted in the database so that every process shares them."""

import hashlib
import math
from datetime import timedelta

from django.db import connection
from django.db.models import F
from django.utils import timezone

from portal.partners.models import RateCounter

# One statement, so that no two hits read the same count. Both databases speak this form.
_COUNT = """
    INSERT INTO partners_ratecounter AS old (key_hash, count, resets_at) VALUES (%(key)s, 1, %(end)s)
    ON CONFLICT (key_hash) DO UPDATE SET
        count = CASE WHEN old.resets_at <= %(now)s THEN 1 ELSE old.count + 1 END,
        resets_at = CASE WHEN old.resets_at <= %(now)s THEN %(end)s ELSE old.resets_at END
    WHERE old.resets_at <= %(now)s OR old.count < %(limit)s
"""


def hit(key: str, limit: int, seconds: int) -> int:
    """Counts one use of `key`. Returns 0 if it is allowed, else the seconds to wait.

    A window opens with its first hit. Call this outside a transaction: a rollback would undo the count.
    """
    if limit < 1:
        return seconds
    now = timezone.now()
    stored = connection.ops.adapt_datetimefield_value
    values: dict[str, str | int | None] = {
        "key": _hash(key),
        "limit": limit,
        "now": stored(now),
        "end": stored(now + timedelta(seconds=seconds)),
    }
    with connection.cursor() as cursor:
        cursor.execute(_COUNT, values)
        if cursor.rowcount:
            return 0
    resets_at = RateCounter.objects.filter(pk=_hash(key)).values_list("resets_at", flat=True).first() or now
    return max(1, math.ceil((resets_at - now).total_seconds()))


def refund(*keys: str) -> None:
    """Takes one hit back from each key, for limits that count only failures."""
    RateCounter.objects.filter(pk__in=[_hash(key) for key in keys], count__gt=0).update(count=F("count") - 1)


def clear(*keys: str) -> None:
    RateCounter.objects.filter(pk__in=[_hash(key) for key in keys]).delete()


def forget_expired() -> None:
    RateCounter.objects.filter(resets_at__lte=timezone.now()).delete()


def _hash(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
