"""Background work. Rows in the database say what is due; a message to Celery only hurries it."""

import logging
import time
from collections.abc import Callable
from typing import Any

from celery import Task, shared_task
from django.db import transaction

logger = logging.getLogger(__name__)

# Seconds between runs, by task name. Celery beat and the embedded worker both follow it.
SCHEDULE: dict[str, int] = {}


def periodic(seconds: int, *, name: str = "") -> "Callable[[Callable[[], None]], Task[[], None]]":
    """Makes a function in an app's `tasks.py` a task that runs by itself.

    Queues and operators know a task by its name, so one whose module has moved gives its released `name`.
    """

    def register(function: Callable[[], None]) -> "Task[[], None]":
        task_name = name or f"{function.__module__}.{function.__name__}"
        SCHEDULE[task_name] = seconds
        return shared_task(name=task_name)(function)

    return register


class _Broker:
    """A broker that hangs costs one request its timeout, and is then left alone for a while."""

    SLOW_SECONDS = 1
    REST_SECONDS = 30
    resting_until = 0.0

    def send(self, task: "Task[Any, Any]", ids: tuple[int, ...]) -> None:
        started = time.monotonic()
        if started < self.resting_until:
            return
        try:
            task.apply_async(ids, retry=False)
        except Exception as error:
            logger.warning("Could not queue %s (%s); the next sweep will run it", task.name, type(error).__name__)
            if time.monotonic() - started > self.SLOW_SECONDS:
                self.resting_until = time.monotonic() + self.REST_SECONDS


_broker = _Broker()


def enqueue(task: "Task[Any, Any]", *ids: int) -> None:
    """Queues the task once the transaction commits. A broker that is down loses nothing."""
    transaction.on_commit(lambda: _broker.send(task, ids))
