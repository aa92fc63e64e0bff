import re

import pytest
from django.utils import timezone

from portal.buyers import tasks, totals
from portal.exchange.models import InboundFile
from portal.orders import updates
from portal.partners.models import Membership
from tests.portal.buyers.reading import WANTED, at, csv_rows, figures, numbers, shown, words
from tests.support import edi
from tests.support.world import act, line

SPLIT = line(act("accepted", 60), act("backordered", 40, "2031-04-11"))


@pytest.fixture
def desk(world):
    """Each order is worth 986.00: 100 at 2.50 and 40 at 18.40."""
    with at(0):
        world.order(po="OVERDUE", header=WANTED)
        world.order(po="TEST", header=WANTED, usage="T")
        world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
        world.answer(world.order(po="FINE", header=WANTED))
        world.answer(world.order(po="SPLIT", header=WANTED), SPLIT)
        world.answer(world.order(po="DEARER", header=WANTED), line(act("accepted", 90), price="2.75"))
    with at(2):
        world.order(po="FRESH", header=WANTED)
        yield world.client(world.buyer)


def picks(page):
    return re.findall(r'name="order"\s+value="([\d:]+)"', page.text)


def status(world, number):
    return world.partnership.orders.get(number=number).status


def test_the_home_page_counts_what_is_open_and_each_count_leads_to_its_orders(desk):
    page = desk.get("/overview/")
    # 986 unanswered; 40 at 2.50 backordered; 10 at 2.50 cancelled and 90 at 0.25 dearer.
    assert shown(page) == {
        "Overdue": "1",
        "Waiting on suppliers": "2",
        "To decide": "2",
        "Backordered": "1",
        "Value at risk": "1,133.50 USD",
    }
    assert numbers(page) == ["OVERDUE", "FRESH", "SPLIT", "DEARER"]
    lists = {name: numbers(desk.get(url)) for name, (_, url) in figures(page).items() if name != "Backordered"}
    assert lists == {
        "Overdue": ["OVERDUE"],
        "Waiting on suppliers": ["OVERDUE", "FRESH"],
        "To decide": ["SPLIT", "DEARER"],
        "Value at risk": ["DEARER", "SPLIT", "OVERDUE"],
    }
    assert "HINGE-6: 60 accepted; 40 backordered, 10 days late" in words(page)
    assert "HINGE-6: 90 accepted; 10 cancelled; at 2.75 instead of 2.50" in words(page)


def test_currencies_are_not_added_together(world, desk):
    world.answer(world.order(po="EURO", header=("CUR*BY*EUR",)), line(act("accepted", 50)))
    assert shown(desk.get("/overview/"))["Value at risk"] == "1,133.50 USD 125.00 EUR"


def test_a_price_per_hundred_is_valued_as_such(world):
    world.answer(world.order(["PO1*1*1000*EA*20*HP*VN*PIN"]), line(act("accepted", 600)))
    assert shown(world.client(world.buyer).get("/overview/"))["Value at risk"] == "80.00"


def test_exceptions_within_the_tolerances_are_not_at_risk(world):
    world.configure(tolerance_days_late=10)
    with at(0):
        world.answer(world.order(header=WANTED), line(act("accepted", 60), act("backordered", 40, None, "2031-04-11")))
        found = shown(world.client(world.buyer).get("/overview/"))
    assert (found["To decide"], found["Value at risk"], found["Backordered"]) == ("0", "None", "1")


def test_a_received_order_leaves_the_open_figures(world, desk):
    desk.get("/overview/")
    updates.mark_received(world.partnership.orders.get(number="SPLIT"), by=world.actor(world.buyer))
    found = shown(desk.get("/overview/"))
    assert (found["To decide"], found["Backordered"], found["Value at risk"]) == ("1", "0", "1,033.50 USD")


@pytest.mark.parametrize(("decision", "purpose"), [("accept", "confirm"), ("reject", "change")])
def test_deciding_in_bulk_asks_first_and_then_sends_each_decision(world, desk, decision, purpose):
    form = {"order": picks(desk.get("/overview/")), "decision": decision}
    question = desk.post("/overview/exceptions/decide/", form)
    assert f"{decision.title()} the exceptions on 2 orders?" in words(question)
    assert status(world, "SPLIT") == "acceptedWithChanges"

    done = desk.post("/overview/exceptions/decide/", {**form, "order": picks(question), "confirmed": ""}, follow=True)
    assert f"You {decision}ed the exceptions on 2 orders." in words(done)
    for order in world.partnership.orders.filter(number__in=["SPLIT", "DEARER"]):
        assert (order.status, order.changes.get().request.purpose) == ("changePending", purpose)


def test_an_answer_revised_since_the_summary_is_set_aside(world, desk):
    form = {"order": picks(desk.get("/overview/")), "decision": "accept", "confirmed": ""}
    world.answer(world.partnership.orders.get(number="DEARER"), line(act("accepted", 100), price="9"))
    done = words(desk.post("/overview/exceptions/decide/", form, follow=True))
    assert "PO DEARER was not decided. The supplier's answer has changed since you looked." in done
    assert (status(world, "SPLIT"), status(world, "DEARER")) == ("changePending", "acceptedWithChanges")


def test_only_the_orders_own_buyer_can_decide_in_bulk(world, desk):
    form = {"order": picks(desk.get("/overview/")), "decision": "accept", "confirmed": ""}
    viewer = world.client(world.person("Vera Viewer", world.partnership.buyer, Membership.Role.READ_ONLY))
    assert picks(viewer.get("/overview/")) == []
    assert viewer.post("/overview/exceptions/decide/", form).status_code == 403
    world.client(world.outsider).post("/overview/exceptions/decide/", form)
    assert status(world, "SPLIT") == "acceptedWithChanges"


def test_deciding_with_nothing_ticked_says_what_to_do(desk):
    page = desk.post("/overview/exceptions/decide/", {"decision": "accept", "order": "junk"}, follow=True)
    assert "Tick the orders to decide" in words(page)


def test_backorders_are_listed_by_promised_date(world, desk):
    for po, ship, delivery in (
        ("PAST", "2031-03-04", None),
        ("SOON", "2031-03-08", "2031-03-12"),
        ("OPEN", None, None),
    ):
        world.answer(world.order(po=po, header=WANTED), line(act("backordered", 100, ship, delivery)))
    world.answer(world.order(po="TEST2", usage="T"), SPLIT)
    page = desk.get("/backorders/")
    assert list(shown(page).values()) == ["1", "1", "0", "1", "1"]
    assert "11 Apr 2031 to ship, 10 days late Gate hinge HINGE-6 PO SPLIT Tindale Fasteners 40 of 100" in words(page)

    def exported(query=""):
        rows = csv_rows(desk.get(f"/backorders/?format=csv&{query}"))
        return [(row["PO"], row["Promised for"], float(row["Value"])) for row in rows]

    assert exported() == [
        ("PAST", "2031-03-04", 250),
        ("SOON", "2031-03-12", 250),
        ("SPLIT", "2031-04-11", 100),
        ("OPEN", "", 250),
    ]
    assert exported("when=past") == exported("q=past") == [("PAST", "2031-03-04", 250)]
    assert exported("q=brace") == []
    assert "Nothing is backordered" in words(world.client(world.outsider).get("/backorders/"))


def test_a_page_says_so_while_a_large_import_is_not_counted_yet(world):
    world.ingest(edi.wrap("850", *(edi.order_set(po=f"N{n}") for n in range(210))))
    client = world.client(world.buyer)
    assert "do not count them all yet" in words(client.get("/overview/"))
    page = client.get("/overview/")
    assert "do not count them all yet" not in words(page)
    assert shown(page)["Waiting on suppliers"] == "210"


def test_the_job_lets_a_long_import_finish_first(world):
    world.order()
    InboundFile.objects.update(finished_at=None, document_count=5000)
    tasks.update_reports()
    assert not totals.is_current()
    InboundFile.objects.update(finished_at=timezone.now())
    tasks.update_reports()
    assert totals.is_current()
