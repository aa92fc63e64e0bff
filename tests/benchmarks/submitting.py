"""The request that submits an answer"""

import statistics

from tests.benchmarks.measuring import Figure, database, order_file, peak_megabytes, seconds, signed_in, take_in
from tests.benchmarks.reps import Rep
from tests.portal.site.databases import KINDS


def main():
    from acknowledgments.models import Confirmation
    from portal.exchange.models import OutboundDocument

    client, times = signed_in("rita@example.com"), {200: [], 2000: []}
    for attempt in range(5):
        for lines, each in times.items():
            each.append(seconds(Rep(client, take_in(order_file(1, lines, f"S{lines}-{attempt}-")).pk).review()))
    # This process has no worker, so anything done was done inside a request.
    done = Confirmation.objects.count() + OutboundDocument.objects.filter(attempts__gt=0).count()
    return *map(statistics.median, times.values()), done, peak_megabytes()


def run():
    for kind in KINDS:
        with database(kind) as made:
            short, long, done, memory = made.run_module(__name__, ACKLINE_LOG_LEVEL="warning")
        yield Figure(f"{kind}: 2,000 lines, as long as 200", long / short, at_most=12)
        yield Figure(f"{kind}: PDFs made or deliveries tried inside a request", done, "", at_most=0)
        yield Figure(f"{kind}: time for 2,000 lines", long, "s")
        yield Figure(f"{kind}: memory", memory, "MB")
