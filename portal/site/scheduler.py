"""Queues the periodic jobs, for Celery beat and for the embedded worker alike.

A job is due when its mark has expired. The marks are in Redis, so any number of beats can run with no
schedule file, and a Redis that comes back empty makes every sweep run at once.
"""

import logging
import time
from collections.abc import Container
from functools import cache
from typing import Any

from celery.beat import Scheduler
from django.conf import settings
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from portal.core.jobs import SCHEDULE, periodic
from portal.site.celery import app

logger = logging.getLogger(__name__)

TICK_SECONDS = 1.0
_SILENT_AFTER_SECONDS = 120


class LocalMarks:
    def __init__(self) -> None:
        self.expiries: dict[str, float] = {}

    def exists(self, name: str) -> bool:
        return name in self.expiries and time.monotonic() < self.expiries[name]

    def put(self, name: str, seconds: int, *, if_absent: bool = False) -> bool:
        if if_absent and self.exists(name):
            return False
        self.expiries[name] = time.monotonic() + seconds
        return True


class RedisMarks:
    def __init__(self) -> None:
        self.redis = Redis.from_url(settings.CELERY_BROKER_URL, **settings.REDIS_CLIENT_OPTIONS)

    def exists(self, name: str) -> bool:
        return bool(self.redis.exists(f"ackline:{name}"))

    def put(self, name: str, seconds: int, *, if_absent: bool = False) -> bool:
        return bool(self.redis.set(f"ackline:{name}", 1, ex=seconds, nx=if_absent))


@cache
def _marks() -> LocalMarks | RedisMarks:
    return LocalMarks() if settings.EMBEDDED_WORKER else RedisMarks()


def queue_due_jobs(still_running: Container[str] = ()) -> None:
    for name, seconds in SCHEDULE.items():
        if name not in still_running and _marks().put(f"queued:{name}", seconds, if_absent=True):
            # It outlasts a busy queue, but workers back from a long pause find no backlog of sweeps.
            app.tasks[name].apply_async(expires=max(seconds, _SILENT_AFTER_SECONDS), retry=False)


@periodic(seconds=20, name="portal.site.clock.pulse")
def pulse() -> None:
    _marks().put("pulse", _SILENT_AFTER_SECONDS)


def jobs_state() -> str:
    """The pulse is fresh only if the clock, the broker and a worker all do their part."""
    try:
        return "ok" if _marks().exists("pulse") else "stalled"
    except RedisError:
        return "broker unreachable"


class BeatScheduler(Scheduler):
    broker_is_away = False

    def tick(self, *args: Any, **kwargs: Any) -> float:
        try:
            queue_due_jobs()
        except (RedisError, OperationalError) as error:
            if not self.broker_is_away:
                logger.warning("Redis cannot be reached (%s). Periodic jobs resume when it is back.", error)
            self.broker_is_away = True
        else:
            if self.broker_is_away:
                logger.warning("Redis is back, and periodic jobs have resumed.")
            self.broker_is_away = False
        return TICK_SECONDS
