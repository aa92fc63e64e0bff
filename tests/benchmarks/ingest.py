"""Ingesting 1,000 orders of 10 lines, against a bare bulk_create of the same rows"""

import statistics

from tests.benchmarks.measuring import Figure, database, order_file, peak_megabytes, seconds, take_in
from tests.portal.site.databases import KINDS


def main():
    from django.db import transaction

    from portal.orders.models import Line, Order, Revision

    def fields_of(rows):
        return [{name: value for name, value in row.items() if name != "id"} for row in rows]

    def copy_rows(orders, revisions, lines):
        """Only the orders, revisions and lines: the inbox's rows, the audit events and the 997 count against ingest."""
        with transaction.atomic():
            made = Order.objects.bulk_create(Order(**{**row, "release": "copy"}) for row in fields_of(orders))
            ids = {old["id"]: new.pk for old, new in zip(orders, made, strict=True)}
            for model, rows in ((Revision, revisions), (Line, lines)):
                model.objects.bulk_create((model(**{**row, "order_id": ids[row["order_id"]]}) for row in rows), 2000)

    ratios, times = [], []
    for attempt in range(5):
        content = order_file(1000, 10, f"R{attempt}-")
        times.append(seconds(lambda content=content: take_in(content)))
        orders = Order.objects.filter(number__startswith=f"R{attempt}-")
        stored = [
            list(orders.values()),
            *(fields_of(model.objects.filter(order__in=orders).values()) for model in (Revision, Line)),
        ]
        ratios.append(times[-1] / seconds(lambda stored=stored: copy_rows(*stored)))
    return statistics.median(ratios), statistics.median(times), peak_megabytes()


def run():
    for kind in KINDS:
        with database(kind) as made:
            ratio, time, memory = made.run_module(__name__)
        yield Figure(f"{kind}: as long as bulk_create", ratio, at_most=4)
        yield Figure(f"{kind}: time", time, "s")
        yield Figure(f"{kind}: memory", memory, "MB")
