"""One side of `against_release`: a process that does a piece of work whenever it is named on standard input.

It uses only what release 0.1.0 had, since it runs on that release's code too.
"""

import gc
import itertools
import json
import sys
import time
from pathlib import Path

from reps import Rep

LINES_SAVED = 5


class Contender:
    def __init__(self, folder):
        from django.core.management import call_command
        from django.test import Client

        from portal.orders.models import Order
        from portal.partners.actors import SYSTEM
        from portal.partners.models import Membership, User
        from portal.partners.partnerships import Side, Terms, open_partnership

        call_command("migrate", verbosity=0)
        sides = Side("ZZ", "MILLBROOK", "Millbrook Stores"), Side("ZZ", "TINDALE", "Tindale Fasteners")
        partnership = open_partnership(*sides, Terms(), by=SYSTEM)
        rep = User.objects.create_user("rita@example.com", None, name="Rita Rep")
        Membership.objects.create(user=rep, organisation=partnership.supplier, role=Membership.Role.MEMBER)
        self.client = Client(headers={"Host": "localhost"})
        self.client.force_login(rep)
        self.files = (folder / f"{number}.edi" for number in itertools.count())
        self.ingest()
        self.waiting = iter(list(Order.objects.order_by("pk").values_list("pk", flat=True)))

    def ingest(self):
        from portal.exchange import inbox
        from portal.partners.actors import SYSTEM

        file = inbox.ingest(next(self.files).read_bytes(), "orders.edi", channel="bench", by=SYSTEM)
        assert not file.documents.exclude(status="applied").exists()

    def round(self):
        assert self.client.get("/", follow=True).status_code == 200
        rep = Rep(self.client, next(self.waiting))
        assert self.client.get(rep.draft).status_code == 200
        for _ in range(LINES_SAVED):
            rep.save_a_line()
        rep.review()()


def main():
    import django

    django.setup()
    # As in every entry point of both versions.
    gc.set_threshold(100_000)
    contender = Contender(Path(sys.argv[1]))
    for work in sys.stdin:
        started = time.process_time()
        getattr(contender, work.strip())()
        print(json.dumps(time.process_time() - started), flush=True)


if __name__ == "__main__":
    main()
