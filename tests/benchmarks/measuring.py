"""What the benchmarks share. Each has `run`, which yields figures, and often `main`, which runs in a new process."""

import re
import statistics
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.portal.site.databases import new_database
from tests.portal.site.fixtures import template
from tests.support import edi


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = "x"
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self):
        return (self.at_most is None or self.value <= self.at_most) and self.value >= (self.at_least or 0)

    def __str__(self):
        shown = f"{self.value:,.2f}" if self.unit in ("x", "s") else f"{self.value:,.0f}"
        targets = [
            f"{word} {limit:g}"
            for word, limit in (("at most", self.at_most), ("at least", self.at_least))
            if limit is not None
        ]
        verdict = f"{targets[0]}: {'met' if self.is_met else 'MISSED'}" if targets else ""
        return f"{self.name:<74} {shown:>9} {self.unit:<3} {verdict}".rstrip()


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(rounds, **works):
    """Takes the works in turn, so that whatever else slows the machine slows them alike."""
    times = {name: [] for name in works}
    for _ in range(rounds):
        for name, work in works.items():
            times[name].append(seconds(work))
    return {name: statistics.median(each) for name, each in times.items()}


def percentile(values, share):
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]


def peak_megabytes(pid="self"):
    """The most memory that a process has had resident. Linux only."""
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


@contextmanager
def database(kind):
    """A new one with the tests' cast in it."""
    with (
        tempfile.TemporaryDirectory(prefix="ackline-bench-") as folder,
        new_database(kind, Path(folder), template(kind)) as made,
    ):
        yield made


def order_file(orders, lines, prefix="B"):
    """Orders as a retailer sends them: dates, terms and a ship-to, and two ids and a description for each line."""
    header = [
        "REF*DP*025",
        "ITD*01*3*2**10**30",
        "DTM*002*20270110",
        "N1*ST*Millbrook Dayton*92*0042",
        "N3*4100 Quarry Road",
        "N4*Dayton*OH*45414*US",
    ]

    def segments(order):
        for line in range(1, lines + 1):
            item = (order * 7919 + line * 104_729) % 50_000
            yield f"PO1*{line}*{item % 240 + 1}*EA*{item % 9000 / 100 + 1:.2f}**VN*SKU-{item}*UP*4{item:011}"
            yield f"PID*F****Gate hinge, pattern {item}, zinc"
        yield f"CTT*{lines}"

    return edi.wrap(
        "850", *(edi.order_set(segments(order), header, f"{prefix}{order}") for order in range(orders))
    ).encode()


def signed_in(email):
    """In a benchmark's own process: a client for one of the cast."""
    from django.test import Client

    from portal.partners.models import User

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(email=email))
    return client


def take_in(content):
    """In a benchmark's own process: ingests a file, and returns its last order."""
    from portal.exchange.inbound import inbox
    from portal.orders.models import Order
    from portal.partners.actors import SYSTEM

    file = inbox.ingest(content, "orders.edi", channel="bench", by=SYSTEM)
    assert not file.documents.exclude(status="applied").exists()
    return Order.objects.latest("pk")
