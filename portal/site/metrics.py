"""The figures that Prometheus collects. They come from the database, so every process gives the same."""

from django.utils import timezone
from prometheus_client import CollectorRegistry, Gauge, generate_latest

from portal.notifications import backlogs
from portal.site import scheduler

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition() -> bytes:
    registry = CollectorRegistry()
    waiting = Gauge("ackline_waiting", "How many are waiting", ["kind"], registry=registry)
    stuck = Gauge("ackline_stuck", "How many have waited too long", ["kind"], registry=registry)
    age = Gauge("ackline_oldest_waiting_seconds", "How long the oldest has waited", ["kind"], registry=registry)
    jobs = Gauge("ackline_jobs_running", "1 while periodic jobs reach a worker", registry=registry)
    measured = backlogs.measure()
    now = timezone.now()
    for kind, backlog in measured.items():
        waiting.labels(kind).set(backlog.waiting)
        stuck.labels(kind).set(backlog.stuck)
        age.labels(kind).set(max((now - (backlog.oldest or now)).total_seconds(), 0))
    jobs.set(scheduler.jobs_state() == "ok")
    return generate_latest(registry)
