from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.buyers import totals
from portal.comments import posting
from portal.partners import audit
from portal.partners.actors import SYSTEM
from tests.portal.buyers.reading import WANTED
from tests.support import edi
from tests.support.world import act, line


def queries(action):
    with CaptureQueriesContext(connection) as captured:
        action()
    return len(captured)


def trade(world, name, orders):
    partnership = world.partners("MILLBROOK", "Millbrook Stores", name, name.title())
    rep = world.person(name.title(), partnership.supplier)
    for n in range(orders):
        world.order(po=f"W{n}", receiver=name)
        order = world.order(po=f"A{n}", header=WANTED, receiver=name)
        world.answer(order, line(act("backordered", 100, "2031-05-01")), by=rep)
        posting.add_comment(order, "Sorry", by=world.actor(rep))
    return partnership


def test_reports_take_the_same_queries_for_more_orders_and_suppliers(world):
    supplier = trade(world, "FIRST", 1).supplier_id
    client = world.client(world.buyer)
    urls = ["/overview/", "/overview/exceptions/", "/backorders/", "/backorders/?format=csv", "/scorecards/"]
    urls += [f"/scorecards/{supplier}/", "/orders/", "/orders/?q=hinge", "/orders/?show=at-risk", "/orders/?format=csv"]

    def read(url):
        """An error page also takes few queries, and a download may run its own only as it is read."""
        response = client.get(url)
        assert response.status_code == 200, url
        assert response.getvalue(), url

    def counts():
        totals.catch_up()
        return {url: queries(lambda url=url: read(url)) for url in urls}

    few = counts()
    trade(world, "SECOND", 3)
    trade(world, "THIRD", 3)
    assert counts() == few
    assert max(few.values()) <= 20


def test_listening_costs_a_batch_of_events_no_more_than_one_event(world, settings):
    settings.MAIL_ENABLED = True

    documents = world.ingest(edi.wrap("850", *(edi.order_set(po=f"B{n}") for n in range(100))))

    def record(count):
        events = [
            audit.event(SYSTEM, "order.received", each.thread, "", after={"file": 1}) for each in documents[:count]
        ]
        return queries(lambda: audit.record_all(events))

    assert record(100) == record(1)
