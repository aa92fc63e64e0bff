import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import IntegrityError, connection

from portal.buyers import totals
from portal.buyers.models import WeekTotals
from tests.portal.buyers.reading import at


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has only one writer")
@pytest.mark.parametrize("locked", [True, False], ids=["with the lock", "control, without it"])
def test_two_workers_count_a_missed_deadline_once(transactional_db, world, monkeypatch, locked):
    with at(0):
        world.order()
        totals.catch_up()
    both_have_read, measure = threading.Barrier(2), totals.measure

    def measure_together(*args):
        # With the lock the second never comes, and the wait runs out.
        with suppress(threading.BrokenBarrierError):
            both_have_read.wait(0.5 if locked else 30)
        return measure(*args)

    def work(_):
        try:
            totals.catch_up()
        finally:
            connection.close()

    monkeypatch.setattr(totals, "measure", measure_together)
    if not locked:
        monkeypatch.setattr(totals, "_take_turn", lambda: None)
    with at(2), ThreadPoolExecutor(2) as pool:
        workers = [pool.submit(work, n) for n in range(2)]
        errors = [error for worker in workers if (error := worker.exception())]
    # Without the lock the second either adds the difference again or collides with the first.
    outcome = [type(error) for error in errors], WeekTotals.objects.get().late
    assert outcome in ([([], 1)] if locked else [([], 2), ([IntegrityError], 1)])
