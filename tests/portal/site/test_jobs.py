"""The clock, the queue and the readiness check, in this process."""

import time

import pytest
from django.db.migrations.recorder import MigrationRecorder

from acknowledgments.tasks import make_confirmation
from portal.core import jobs
from portal.site import scheduler
from portal.site.celery import app


@pytest.fixture
def marks(monkeypatch):
    fresh = scheduler.LocalMarks()
    monkeypatch.setattr(scheduler, "_marks", lambda: fresh)
    return fresh


def test_every_job_runs_at_the_start_then_when_due_and_never_on_top_of_itself(marks, monkeypatch):
    app.loader.import_default_modules()
    queued = []
    monkeypatch.setattr(app.Task, "apply_async", lambda task, **_: queued.append(task.name))
    scheduler.queue_due_jobs()
    scheduler.queue_due_jobs()
    assert queued == list(jobs.SCHEDULE)
    marks.expiries = dict.fromkeys(marks.expiries, 0.0)
    queued.clear()
    scheduler.queue_due_jobs(still_running=[scheduler.pulse.name])
    assert set(jobs.SCHEDULE) - set(queued) == {scheduler.pulse.name}


def test_a_broker_that_hangs_is_waited_for_once(transactional_db, monkeypatch):
    tries = []

    def hang(ids, **_):
        tries.append(ids)
        time.sleep(0.02)
        raise TimeoutError

    monkeypatch.setattr(jobs, "_broker", jobs._Broker())
    monkeypatch.setattr(jobs._broker, "SLOW_SECONDS", 0.01)
    monkeypatch.setattr(make_confirmation, "apply_async", hang)
    for number in range(3):
        jobs.enqueue(make_confirmation, number)
    assert tries == [(0,)]


def test_readiness_reports_stalled_jobs_but_fails_only_for_the_database(db, client, marks):
    assert client.get("/readyz").json() == {"status": "degraded", "database": "ok", "jobs": "stalled"}
    scheduler.pulse()
    assert client.get("/readyz").json() == {"status": "ok", "database": "ok", "jobs": "ok"}
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    response = client.get("/readyz")
    assert (response.status_code, response.json()["database"]) == (503, "needs migrating")
