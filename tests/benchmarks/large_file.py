"""A 50 MB file of many orders, uploaded to the embedded server while a rep saves lines"""

import time

from tests.benchmarks.measuring import Figure, database, order_file, peak_megabytes, percentile, seconds
from tests.benchmarks.reps import Rep
from tests.portal.site.databases import KINDS
from tests.portal.site.deployments import Embedded

_LIMIT = 50 * 1024 * 1024


def ingest(kind, orders):
    content = order_file(orders, 10)
    assert len(content) <= _LIMIT
    with database(kind) as made, Embedded(made) as site:
        buyer, saves = site.visitor("buyer"), []
        buyer.upload(order_file(1, 10, "DRAFT"))
        rep = Rep(site.visitor("rep"), site.order_id("DRAFT0"))
        started = time.perf_counter()
        assert buyer.upload(content).status_code == 302
        while made.count("exchange_inboundfile WHERE finished_at IS NULL"):
            saves.append(seconds(rep.save_a_line))
            time.sleep(0.5)
        elapsed = time.perf_counter() - started
        assert made.count("orders_order") == orders + 1
        return len(content) / 2**20, elapsed, saves, peak_megabytes(site.services["web"].process.pid)


def run():
    orders = int(_LIMIT * 0.99 / (len(order_file(1000, 10)) / 1000))
    for kind in KINDS:
        before = ingest(kind, orders // 10)[1]
        size, whole, saves, memory = ingest(kind, orders)
        tenth = (before + ingest(kind, orders // 10)[1]) / 2
        yield Figure(f"{kind}: the server's memory for {size:.1f} MB, {orders:,} orders", memory, "MB", at_most=500)
        yield Figure(f"{kind}: as long as a tenth of it", whole / tenth, at_most=12)
        yield Figure(f"{kind}: time", whole, "s")
        yield Figure(f"{kind}: saving a line meanwhile, p50 of {len(saves)}", percentile(saves, 0.5) * 1000, "ms")
        yield Figure(f"{kind}: saving a line meanwhile, slowest", max(saves) * 1000, "ms")
