"""50 reps at once for a minute, on gunicorn, PostgreSQL and Redis"""

import random
import time
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.measuring import Figure, database, order_file, percentile, seconds, signed_in, take_in
from tests.benchmarks.reps import Rep
from tests.portal.site.deployments import Distributed
from tests.portal.site.visitors import Visitor

_REPS, _SECONDS, _ORDERS_EACH = 50, 60, 12
# A very quick rep: about a second on each line.
_PAUSE = (0.5, 1.5)
_NOTES = """SELECT note FROM acknowledgments_promise
            UNION SELECT entry #>> '{parts,0,note}' FROM acknowledgments_draftline"""


def main():
    from django.conf import settings

    from portal.partners.models import Membership, Organisation, User

    take_in(order_file(_REPS * _ORDERS_EACH, 10))
    supplier, cookie = Organisation.objects.get(name="Tindale Fasteners"), settings.SESSION_COOKIE_NAME
    users = [User.objects.create_user(f"rep{number}@example.com", name=f"Rep {number}") for number in range(_REPS)]
    Membership.objects.bulk_create(Membership(user=user, organisation=supplier) for user in users)
    return [{cookie: signed_in(user.email).cookies[cookie].value} for user in users]


class Shift:
    """One rep's minute. All fifty work for one supplier, so they share a counter of control numbers."""

    def __init__(self, url, cookies, orders):
        self.visitor, self.orders = Visitor(url, cookies), orders
        self.random = random.Random(orders[0])
        self.times = {"open a page": [], "save a line": [], "submit": []}
        self.reps, self.errors = [], []

    def work(self):
        until = time.monotonic() + _SECONDS
        for order_id in self.orders:
            try:
                self._answer(order_id, until)
            except Exception as error:
                self.errors.append(error)
        return self

    def _answer(self, order_id, until):
        if not self._step("open a page", lambda: self.visitor.get("/work/").raise_for_status(), until):
            return
        self.reps.append(rep := Rep(self.visitor, order_id))
        self._step("open a page", lambda: self.visitor.get(rep.draft).raise_for_status(), until)
        if all(self._step("save a line", rep.save_a_line, until) for _ in range(5)):
            self._step("submit", rep.review(), until)

    def _step(self, name, work, until):
        if time.monotonic() > until:
            return False
        time.sleep(self.random.uniform(*_PAUSE))
        self.times[name].append(seconds(work))
        return True


def run():
    with database("postgresql") as made:
        people, orders = made.run_module(__name__), made.column("SELECT id FROM orders_order")
        with Distributed(made) as site, ThreadPoolExecutor(_REPS) as threads:
            shifts = list(
                threads.map(Shift.work, (Shift(site.url, each, orders[n::_REPS]) for n, each in enumerate(people)))
            )
        kept = set(made.column(_NOTES))
        numbers = made.rows("SELECT interchange_control, group_control FROM exchange_outbounddocument")
    saved = {note for shift in shifts for rep in shift.reps for note in rep.notes.values()}
    yield Figure("errors", sum(len(shift.errors) for shift in shifts), "", at_most=0)
    yield Figure(f"saved lines lost, of {len(saved):,}", len(saved - kept), "", at_most=0)
    repeats = sum(len(column) - len(set(column)) for column in zip(*numbers, strict=True))
    yield Figure(f"repeated control numbers, in {len(numbers):,} documents", repeats, "", at_most=0)
    for name in shifts[0].times:
        times = [each * 1000 for shift in shifts for each in shift.times[name]]
        for share in (0.5, 0.95):
            yield Figure(f"{name}, p{share * 100:.0f} of {len(times):,}", percentile(times, share), "ms")
