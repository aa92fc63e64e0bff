"""Loading an item list, and drafting 1,000 orders of 10 lines from it"""

import statistics

from tests.benchmarks.measuring import Figure, database, order_file, peak_megabytes, seconds, take_in
from tests.portal.site.databases import KINDS

_HEADER = "Item,UPC,Description,Unit,Pack,Available,Restock date,Lead days,Price,Status,Replacement,Buyer,Buyer item\n"


def item_file(count):
    """It has the first `count` of the items that `order_file` orders. One in ten has the buyer's own number."""
    rows = (
        f'SKU-{n},4{n:011},"Gate hinge, pattern {n}, zinc",EA,12,{n % 900},2031-03-01,2,{n % 9000 / 100 + 1:.2f},,,'
        + (",\n" if n % 10 else f"MILLBROOK,M-{n}\n")
        for n in range(count)
    )
    return (_HEADER + "".join(rows)).encode()


def _load(content):
    from portal.partners.actors import COMMAND_LINE
    from portal.stock.access import find_supplier
    from portal.stock.listing import loading, reading

    supplier = find_supplier(COMMAND_LINE, "TINDALE")
    loading.load(supplier, reading.read_file(content, "items.csv", supplier), "items.csv", by=COMMAND_LINE)


def _drafting(name):
    """As long as the same orders' ingest, and the share of lines that got an answer."""
    from acknowledgments.models import DraftLine
    from portal.stock.answering import running

    running.run_due()
    ratios = []
    for attempt in range(3):
        content = order_file(1000, 10, f"{name}{attempt}-")
        drafted = DraftLine.objects.filter(draft__order__number__startswith=f"{name}{attempt}-")
        ingest = seconds(lambda content=content: take_in(content))
        assert not drafted.exists(), "ingest has drafted"
        ratios.append(seconds(running.run_due) / ingest)
    return statistics.median(ratios), drafted.count()


def _loading():
    short, long = item_file(10_000), item_file(100_000)
    _load(short)
    before = seconds(lambda: _load(short))
    whole = seconds(lambda: _load(long))
    return whole, before, peak_megabytes()


def main(step):
    if step == "short":
        short = item_file(10_000)
        _load(short)
        return seconds(lambda: _load(short))
    return _loading() if step == "long" else _drafting(step)


def run(kinds=KINDS):
    for kind in kinds:
        with database(kind) as made:
            whole, before, memory = made.run_module(__name__, "long")
            yield Figure(f"{kind}: memory for 100,000 items", memory, "MB", at_most=500)
            yield Figure(f"{kind}: time", whole, "s")
            yield _drafted(kind, "100,000", *made.run_module(__name__, "L"))
            tenth = (before + made.run_module(__name__, "short")) / 2
            yield Figure(f"{kind}: loading, as long as 10,000 items", whole / tenth, at_most=12)
            yield _drafted(kind, "10,000", *made.run_module(__name__, "S"))


def _drafted(kind, items, ratio, lines):
    return Figure(f"{kind}: drafting {lines:,} lines from {items} items, as long as ingest", ratio, at_most=3)
