"""Celery's worker and the clock, as threads of the process that serves the pages."""

import logging
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, cast

from celery.concurrency.base import apply_target
from celery.concurrency.thread import TaskPool

from portal.site import scheduler
from portal.site.celery import app

logger = logging.getLogger(__name__)

# Threads by queue. PDFs take turns on their own, so that they hold up no document and leave time for pages.
LANES = {"celery": 8, "pdf": 1}


class LanePool(TaskPool):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.lanes = {queue: ThreadPoolExecutor(threads, queue) for queue, threads in LANES.items()}
        self.unfinished: dict[Future[Any], str] = {}

    def on_apply(
        self,
        target: Any,
        args: Any = None,
        kwargs: Any = None,
        callback: Any = None,
        accept_callback: Any = None,
        **_: Any,
    ) -> Any:
        name, _id, request, *_body = args
        lane = self.lanes[request["delivery_info"]["routing_key"]]
        try:
            future = lane.submit(apply_target, target, args, kwargs, callback, accept_callback)
        except RuntimeError:
            logger.info("Left %s to the next start's sweeps", name)
            return None
        self.unfinished[future] = name
        future.add_done_callback(self.unfinished.pop)
        return future

    def drain(self, seconds: float) -> bool:
        for lane in self.lanes.values():
            lane.shutdown(wait=False, cancel_futures=True)
        return not wait(list(self.unfinished), seconds).not_done


class EmbeddedWorker:
    def __init__(self) -> None:
        app.loader.import_default_modules()
        self.controller = app.WorkController(
            pool_cls=LanePool,
            concurrency=1,
            prefetch_multiplier=0,
            queues=tuple(LANES),
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        self.stopping = threading.Event()

    @property
    def pool(self) -> LanePool:
        return cast(LanePool, self.controller.pool)

    def start(self) -> None:
        threading.Thread(target=self.controller.start, name="worker", daemon=True).start()
        threading.Thread(target=self._keep_time, name="clock", daemon=True).start()

    def stop(self, seconds: float) -> bool:
        """Whether the running tasks finished in time. Those that had not begun are left to the next start's sweeps."""
        self.stopping.set()
        return self.pool.drain(seconds)

    def _keep_time(self) -> None:
        while not self.stopping.is_set():
            try:
                scheduler.queue_due_jobs(still_running=list(self.pool.unfinished.values()))
            except Exception:
                logger.exception("Could not queue the periodic jobs; trying again")
            self.stopping.wait(scheduler.TICK_SECONDS)
