"""Kills the server or a worker at random points of ingest, answering, delivery and download, then audits what is left.

`drill(kind, kills)` raises AssertionError if anything was lost, doubled or changed, and returns its counts.
On its own: python -m tests.faults.kills sqlite 100
"""

import argparse
import hashlib
import json
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, cycle
from pathlib import Path

import httpx

from tests.faults import audit
from tests.faults.partner import Partner, accept
from tests.portal.exchange.transports.van import Van
from tests.portal.site.databases import KINDS, new_database
from tests.portal.site.deployments import Distributed, Embedded
from tests.portal.site.fixtures import template
from tests.support import edi
from tests.support.processes import wait_for

_QUICK = {"ACKLINE_TRANSPORT_CLAIM_SECONDS": "5", "ACKLINE_POLL_SECONDS": "0.1", "ACKLINE_SETTLE_SECONDS": "0"}
_LINES = edi.many_lines(audit.LINES)
# Notes enough to make a file that the server leaves to a worker.
_PADDING = [f"MSG*{'Handle with care. ' * 13}End"] * 25


class Drill:
    def __init__(self, site, partner, van, seed):
        self.van = van
        self.site, self.partner, self.random = site, partner, random.Random(seed)
        self.promised, self.counts, self.numbers = audit.Promised(), Counter(), count(1)
        self.threads = ThreadPoolExecutor(1)
        # How long each step takes when left alone, so that kills fall inside it on any machine.
        self.seconds = {}

    def file(self, orders, header=(), **envelope):
        """Its last order has a faulty quantity, and must be held."""
        numbers = [f"K{next(self.numbers)}" for _ in range(orders)]
        sets = [edi.order_set(_LINES, header, number) for number in numbers]
        content = edi.wrap("850", *sets, edi.order_set(["PO1*1*many*EA*1**VN*A"], po="FAULTY"), **envelope).encode()
        digest = hashlib.sha256(content).hexdigest()
        self.promised.contents[digest] = numbers
        return content, digest

    def upload(self, orders=5, header=()):
        content, digest = self.file(orders, header)
        if self.site.visitor("buyer").upload(content).status_code == 302:
            self.promised.files.add(digest)

    def drop_in_folder(self, folder="edi/in", sender="FARAWAY", orders=3):
        content, digest = self.file(orders, sender=sender, receiver="ELSEWHERE")
        part = self.site.database.folder / folder / f"{digest}.part"
        part.write_bytes(content)
        part.rename(part.with_suffix(".edi"))
        self.promised.files.add(digest)

    def submission(self):
        """Reviews an unanswered order, and returns what submits it."""
        waiting = "SELECT id FROM orders_order WHERE status = 'awaitingResponse' AND partnership_id = 1"
        if not self.site.database.rows(waiting):
            self.upload()
        order_id = self.random.choice(self.site.database.column(waiting))
        rep = self.site.visitor("rep")
        address, form = rep.review(order_id)

        def submit():
            if rep.post(address, data=form).headers.get("Location") == f"/orders/{order_id}/":
                self.promised.answers.add(order_id)

        return submit

    def rehearse(self):
        for name, step in (("upload", lambda: self.upload), ("submit", self.submission)) * 2:
            work, started = step(), time.monotonic()
            work()
            self.seconds[name] = time.monotonic() - started

    def during_ingest(self):
        self.drop_in_folder()
        if self.random.random() < 0.5:
            self.kill_within("web", self.seconds["upload"], self.upload)
        else:
            self.upload(40, ["N9*ZZ*Notes", *_PADDING])
            self.kill_within("worker", 3 * self.seconds["upload"])

    def during_submission(self):
        self.kill_within("web", self.seconds["submit"], self.submission())

    def during_delivery(self):
        arrived = threading.Event()

        def slowly(handler):
            arrived.set()
            time.sleep(0.05)
            accept(handler)

        self.partner.behaviour = slowly
        self.submission()()
        self.upload(1)
        wait_for(lambda: self.site.skip_waits() or arrived.wait(0.5), "a delivery to begin")
        self.kill_within("worker", 0.1)
        self.partner.behaviour = accept

    def during_download(self):
        """From a mailbox that deletes each file as it is closed. The kill follows a read or a close."""
        reached = threading.Event()

        def slowly():
            reached.set()
            time.sleep(0.02)

        moment = self.random.choice(["on_read", "on_close"])
        setattr(self.van, moment, slowly)
        for _ in range(3):
            self.drop_in_folder("van/orders", "VANTAGE")
        wait_for(lambda: self.hurry() or reached.wait(0.5), "a download to begin")
        self.kill_within("worker", 0.15)
        self.counts["kills during a download"] += 1
        setattr(self.van, moment, lambda: None)

    def during_automatic_answers(self):
        """The kill follows one of a run of answers, so that it falls inside the next."""
        database = self.site.database
        known = database.count("stock_verdict")
        self.drop_in_folder(orders=8)

        def has_begun():
            self.site.skip_waits()
            return database.count("stock_verdict WHERE sent_at IS NOT NULL") > known

        wait_for(has_begun, "automatic answers to begin")
        self.kill_within("worker", 0.1)
        self.counts["kills during automatic answers"] += 1

    def hurry(self):
        """Brings the sweeps forward, where that takes no restart."""
        if isinstance(self.site, Distributed):
            self.site.sweep_now()

    def kill_within(self, role, seconds, request=lambda: None):
        service = self.site.services.get(role) or self.site.services["web"]
        running = self.threads.submit(request)
        time.sleep(self.random.uniform(0, seconds))
        service.require_running()
        service.kill()
        try:
            running.result()
        except httpx.TransportError:
            self.counts["requests cut off"] += 1
        self.counts["kills"] += 1
        starts = service.output().count(" ready.")
        service.start()
        if service is not self.site.services["web"]:
            wait_for(lambda: service.output().count(" ready.") > starts, "the worker to be back")
        self.site.wait_until("ok")

    def run(self, kills):
        self.rehearse()
        unfinished = set()
        steps = (self.during_ingest, self.during_submission, self.during_delivery, self.during_download)
        phases = cycle((*steps, self.during_automatic_answers))
        for _ in range(kills):
            next(phases)()
            unfinished |= set(
                self.site.database.column("SELECT id FROM exchange_inboundfile WHERE finished_at IS NULL")
            )
        self.settle()
        self.threads.shutdown()
        found = audit.check(self.site.database, self.promised, self.partner.received, self.van.taken)
        return {**self.counts, "files found half read": len(unfinished), **found}

    def settle(self):
        """Nobody helps: the minutes that the sweeps wait for are skipped, and that is all."""
        self.site.skip_waits()
        self.site.sweep_now()
        wait_for(
            lambda: self.hurry() or not audit.work_left(self.site.database),
            "the sweeps to finish the work",
            seconds=600,
        )


def drill(kind, kills, seed=0):
    """SQLite is served by `ackline serve`; PostgreSQL by gunicorn, Celery and Redis."""
    with (
        tempfile.TemporaryDirectory(prefix="ackline-kills-") as folder,
        new_database(kind, Path(folder), template(kind)) as database,
        Partner(Path(folder)) as partner,
        closing(Van(Path(folder) / "van")) as van,
    ):
        van.deletes_on, van.takes_uploads, van.forbids = "close", True, ("stat", "rename", "remove", "mkdir")
        environment = {**_QUICK, **partner.environment, "ACKLINE_FOLDER_ROOTS": f"{folder}/edi"}
        database.run_module("tests.faults.wiring", partner.url, json.dumps(van.settings), "stocked", **environment)
        site = (
            Embedded(database, **environment) if kind == "sqlite" else Distributed(database, {"pdf": 0}, **environment)
        )
        with site:
            return Drill(site, partner, van, seed).run(kills)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("kills", type=int)
    parser.add_argument("--seed", type=int, default=0)
    print(json.dumps(drill(**vars(parser.parse_args())), indent=2))
