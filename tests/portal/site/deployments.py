"""A running portal: one embedded process, or the services of deploy/compose.yaml with a Redis of their own."""

import sys
from contextlib import suppress
from pathlib import Path

import httpx
import redis
import yaml

from tests.portal.site.visitors import Visitor
from tests.support import needs
from tests.support.processes import ROOT, Service, free_port, wait_for

COMPOSE = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text())["services"]
_LONG_AGO = "'2000-01-01 00:00:00'"


class Deployment:
    status_when_started = "ok"

    def __init__(self, database, environment):
        self.database, self.port = database, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.installation = database.installation(**environment)
        self.services = {}
        self.stranger = Visitor(self.url)

    def add(self, name, command):
        logs = self.database.folder / "logs"
        logs.mkdir(exist_ok=True)
        self.services[name] = Service(command, self.installation.environment, logs / f"{name}.log")

    def __enter__(self):
        try:
            for service in self.services.values():
                service.start()
            self.wait_until(self.status_when_started)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for service in self.services.values():
            service.kill()

    def visitor(self, role):
        return Visitor(self.url, self.database.people[role])

    def readiness(self):
        with suppress(httpx.TransportError):
            return self.stranger.get("/readyz").json()
        self.services["web"].require_running()
        return {}

    def wait_until(self, status):
        """Work that a test has left stuck on purpose does not count against the processes."""

        def reached():
            answer = self.readiness()
            is_working = answer.get("database") == answer.get("jobs") == "ok"
            return status == ("ok" if is_working else answer.get("status"))

        wait_for(reached, f"/readyz to say {status}")

    def order_id(self, number):
        query = f"SELECT id FROM orders_order WHERE number = '{number}'"
        return wait_for(lambda: self.database.column(query), f"order {number}")[0]

    def wait_for_pdf(self, order_id):
        """Asks the database, because a request for a short PDF would make it without the worker."""
        query = f"""SELECT content FROM acknowledgments_confirmation JOIN acknowledgments_acknowledgment
                    ON id = acknowledgment_id WHERE order_id = {order_id}"""
        return bytes(wait_for(lambda: self.database.column(query), "the PDF")[0])

    def skip_waits(self):
        """Moves each timer that a sweep waits for into the past, as some minutes would."""
        for table, column, rows in (
            ("exchange_inboundfile", "worked_at", "finished_at IS NULL"),
            ("exchange_outbounddocument", "next_attempt_at", "delivered_at IS NULL"),
            ("exchange_server", "resting_until", "failures > 0"),
            ("acknowledgments_acknowledgment", "pdf_due_at", "pdf_due_at IS NOT NULL"),
        ):
            self.database.rows(f"UPDATE {table} SET {column} = {_LONG_AGO} WHERE {rows}")


class Embedded(Deployment):
    def __init__(self, database, **environment):
        super().__init__(database, environment)
        self.add("web", self.installation.command("serve", "--port", self.port))

    def sweep_now(self):
        """Every periodic job runs at a start."""
        self.services["web"].stop()
        self.services["web"].start()
        self.wait_until("ok")


class Distributed(Deployment):
    """`replicas` has how many to start of a service, where that is not one."""

    def __init__(self, database, replicas=None, **environment):
        port = free_port()
        super().__init__(database, {"CELERY_BROKER_URL": f"redis://127.0.0.1:{port}/0", **environment})
        self.redis = redis.Redis("127.0.0.1", port)
        _, *flags = COMPOSE["redis"]["command"]
        self.add("redis", [needs.program("redis-server"), *flags, "--bind", "127.0.0.1", "--port", port])
        for name in ("web", "worker", "pdf", "beat"):
            for number in range((replicas or {}).get(name, 1)):
                self.add(f"{name}{number + 1 if number else ''}", self.local(COMPOSE[name]["command"]))

    def local(self, command):
        """A container's command, with this environment's programs and this deployment's port on loopback."""
        program, *arguments = (
            part.replace("0.0.0.0", "127.0.0.1").replace(":8000", f":{self.port}") for part in command
        )
        if program == "ackline":
            return self.installation.command(*arguments)
        return [Path(sys.executable).with_name(program), *arguments]

    def sweep_now(self):
        for mark in self.redis.keys("ackline:queued:*"):
            self.redis.delete(mark)


class GunicornAlone(Distributed):
    """The web service and Redis, with no worker."""

    status_when_started = "degraded"

    def __init__(self, database, **environment):
        super().__init__(database, {"worker": 0, "pdf": 0, "beat": 0}, **environment)
