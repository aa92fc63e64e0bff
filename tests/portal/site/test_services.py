"""The commands of deploy/compose.yaml, on PostgreSQL and a Redis that is started here, in health and in trouble.

The tests share one deployment. Each leaves it well, but for the last, which stops it.
"""

import json
import signal
import subprocess
from itertools import count

import pytest

from portal.core.jobs import SCHEDULE
from portal.site.celery import app
from tests.portal.site.databases import SECRET_KEY, new_database
from tests.portal.site.deployments import COMPOSE, Distributed
from tests.portal.site.fixtures import template
from tests.support import edi, needs
from tests.support.processes import ROOT, wait_for

_numbers = count(9000)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    needs.pango()
    with (
        new_database("postgresql", tmp_path_factory.mktemp("services"), template("postgresql")) as database,
        Distributed(database, replicas={"beat": 2, "worker": 2}) as site,
    ):
        yield site


def new_order(site):
    number = str(next(_numbers))
    assert site.visitor("buyer").upload(edi.order_850(po=number)).status_code == 302
    return site.order_id(number)


def answered_order(site):
    order_id = new_order(site)
    site.visitor("rep").accept(order_id)
    return order_id


def large_upload(site):
    """Too large to be read in the request, so it is left to a worker. Returns its order's number."""
    number = str(next(_numbers))
    notes = [f"PID*F****{'Long words ' * 7}end"] * 10
    content = edi.order_850([row for n in range(1, 250) for row in (f"PO1*{n}*1*EA*2**VN*A{n}", *notes)], po=number)
    assert len(content) > 200_000
    assert site.visitor("buyer").upload(content).status_code == 302
    return number


def test_a_worker_reads_a_large_upload_and_the_pdf_worker_makes_the_confirmation(site):
    assert site.order_id(large_upload(site))
    assert site.wait_for_pdf(answered_order(site)).startswith(b"%PDF-")


def test_gunicorn_serves_the_styles(site):
    response = site.stranger.get("/static/css/ackline.css")
    assert (response.status_code, response.headers["Content-Type"].split(";")[0]) == (200, "text/css")


def test_pdfs_wait_on_their_own_queue_and_hold_up_nothing_else(site):
    assert site.services["pdf"].stop() == 0
    order_id = answered_order(site)
    assert site.order_id(large_upload(site))
    assert site.redis.llen("pdf") >= 1
    assert site.database.count("acknowledgments_acknowledgment WHERE pdf_due_at IS NOT NULL") == 1
    site.services["pdf"].start()
    assert site.wait_for_pdf(order_id)


def test_two_beats_queue_each_periodic_job_once_in_its_period(site):
    app.loader.import_default_modules()
    with site.redis.monitor() as monitor:
        site.sweep_now()
        claims, queued = [], []
        # Each beat tries each mark once a second, so five tries at the slowest job span more than one tick.
        slowest = max(SCHEDULE, key=SCHEDULE.get)
        while claims.count(slowest) < 5 or set(queued) < set(SCHEDULE):
            command = monitor.next_command()["command"]
            claims += [name for name in SCHEDULE if command.startswith(f"SET ackline:queued:{name} ")]
            queued += [name for name in SCHEDULE if command.startswith("LPUSH") and f'"{name}"' in command]
    assert queued.count(slowest) == 1
    for name in ("beat", "beat2"):
        site.services[name].require_running()


def test_the_migrate_service_and_the_health_check_succeed(site):
    for command in (COMPOSE["migrate"]["command"], COMPOSE["web"]["healthcheck"]["test"][1:]):
        subprocess.run(site.local(command), env=site.installation.environment, check=True, capture_output=True)


def test_the_image_starts_the_web_command_that_is_tested_here():
    last = (ROOT / "deploy" / "Dockerfile").read_text().splitlines()[-1]
    assert json.loads(last.removeprefix("CMD ")) == COMPOSE["web"]["command"]


def test_probes_are_answered_under_any_host_name(site):
    for path in ("/healthz", "/readyz"):
        assert site.stranger.get(path, headers={"Host": "pod-17"}).status_code == 200
    assert site.stranger.get("/", headers={"Host": "pod-17"}).status_code == 400


def test_with_redis_stopped_reps_carry_on_and_the_work_is_done_when_it_is_back(site):
    site.services["redis"].kill()
    order_id, number = answered_order(site), large_upload(site)
    response = site.stranger.get("/readyz")
    assert response.status_code == 200
    assert response.json() == {"status": "degraded", "database": "ok", "jobs": "broker unreachable"}
    assert "the next sweep will run it" in site.services["web"].output()
    wait_for(lambda: "Redis cannot be reached" in site.services["beat"].output(), "beat to say so")

    site.skip_waits()
    site.services["redis"].start()
    assert site.order_id(number)
    assert site.wait_for_pdf(order_id)
    site.wait_until("ok")


def test_work_that_was_queued_when_redis_was_emptied_is_still_done(site):
    # An idle worker has a read waiting at Redis, which would take one message even while it is paused.
    site.services["pdf"].process.send_signal(signal.SIGSTOP)
    try:
        orders = [answered_order(site), answered_order(site)]
        assert site.redis.llen("pdf") >= 1
        site.skip_waits()
        site.redis.flushall()
    finally:
        site.services["pdf"].process.send_signal(signal.SIGCONT)
    assert all(map(site.wait_for_pdf, orders))


def test_dropped_connections_are_reopened_unnoticed(site):
    rep = site.visitor("rep")
    assert {rep.get("/", follow_redirects=True).status_code for _ in range(8)} == {200}
    site.database.drop_connections()
    assert {rep.get("/", follow_redirects=True).status_code for _ in range(8)} == {200}


def test_a_database_that_is_away_is_explained_and_the_same_answer_goes_through_afterwards(site):
    rep, order_id = site.visitor("rep"), new_order(site)
    address, form = rep.review(order_id)
    with site.database.refusing_connections():
        page = rep.post(address, data=form)
        fragment = rep.post(address, data=form, headers={"HX-Request": "true"})
        probes = site.stranger.get("/healthz"), site.stranger.get("/readyz")
        command = site.installation.run("order", "9000", exits=1)
        site.sweep_now()
        workers = site.services["worker"], site.services["worker2"]
        wait_for(lambda: any("OperationalError" in each.output() for each in workers), "a sweep to fail")
    assert (page.status_code, fragment.status_code) == (503, 503)
    assert "The database cannot be reached" in page.text
    assert fragment.text.startswith("The database cannot be reached")
    assert command.stderr.startswith("The database cannot be reached")
    assert [probe.status_code for probe in probes] == [200, 503]
    assert probes[1].json()["database"] == "unreachable"

    assert rep.post(address, data=form).headers["Location"] == f"/orders/{order_id}/"
    assert site.wait_for_pdf(order_id)
    assert site.order_id(large_upload(site))


def test_every_log_line_is_json_and_holds_no_secret(site):
    token = "Zx81mQ-secret-Token"
    request_id = site.stranger.get(f"/join/{token}/?key={token}").headers["X-Request-ID"]
    site.stranger.post(f"/join/{token}/", headers={"X-CSRFToken": "wrong"})
    logs = [service.output() for name, service in site.services.items() if name != "redis"]
    # Celery writes one plain line as it stops, from its signal handler.
    entries = [json.loads(line) for log in logs for line in log.splitlines() if line and "Warm shutdown" not in line]
    (entry,) = [each for each in entries if each.get("request_id") == request_id]
    assert (entry["method"], entry["path"]) == ("GET", "/join/[hidden]/")
    for secret in (token, SECRET_KEY, *site.database.people["rep"].values()):
        assert secret not in "".join(logs)


def test_nothing_is_kept_on_the_machine(site):
    assert {path.suffix for path in site.database.folder.rglob("*") if path.name != "logs"} == {".log"}


def test_sigterm_stops_each_service_cleanly(site):
    services = [service for name, service in site.services.items() if name != "redis"]
    for service in services:
        service.process.terminate()
    assert [service.process.wait(120) for service in services] == [0] * len(services)
