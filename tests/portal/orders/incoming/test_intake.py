from datetime import date
from decimal import Decimal

import pytest

from portal.core.errors import Refusal
from portal.orders.facts import facts_of, header_facts
from portal.orders.lookup import find_order
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.partners.actors import SYSTEM
from tests.support import edi, samples


@pytest.fixture
def full(world):
    world.ingest(samples.FULL_ORDER)
    return Order.objects.get()


def test_header_keeps_what_a_rep_needs(full):
    assert dict(header_facts(full.header)) == {
        "Order date": ["14 Dec 2026"],
        "Order type": ["Stand-alone"],
        "Currency": ["CAD"],
        "Deliver by": ["10 Jan 2027"],
        "Cancel after": ["31 Jan 2027"],
        "Conditions": ["Backorders allowed"],
        "Ship to": [
            *("Millbrook Dayton (0042)", "Receiving", "4100 Quarry Road", "Door 7", "Dayton, OH 45414, US"),
            "Dock office (receiving), Phone 555-0188",
        ],
        "Contact": ["Bea Buyer (buyer), Phone 555-0142, E-mail bea@example.com"],
        "Department": ["025"],
        "Payment terms": ["2% off within 10 days, net 30 days"],
        "Freight": ["Prepaid by the seller, FOB destination Dock 4, DDP"],
        "Carrier": ["Book a slot, RDWY, Truck"],
        "Allowance": ["Seasonal discount, 2.5%, 12.50"],
        "Notes": ["Pallets no taller than 60 in."],
    }


def test_lines_keep_packs_stores_schedules_and_sublines(full):
    rivets, kit = full.open_lines()
    assert (rivets.description, kit.description) == ("Blind rivet · 4 mm", "Gate kit")
    assert dict(facts_of(rivets.details)) == {
        "Conditions": ["No substitutes"],
        "Retail price": ["0.09"],
        "Pack": ["20 × 100 EA, inner pack of 5"],
        "Schedule": ["1,200 EA, deliver by 5 Jan 2027", "800 EA, deliver by 19 Jan 2027"],
        "Stores": ["0042: 1,500 EA", "0057: 500 EA"],
    }
    assert facts_of(kit.details) == [("Contains", ["2 EA at 6.85 · Gate hinge · Supplier item HINGE-6"])]


def test_lines_own_schedule_outranks_the_header_and_a_sublines_date_does_not(full):
    assert [request_for(full.header, line).delivery for line in full.open_lines()] == [
        date(2027, 1, 19),
        date(2027, 1, 10),
    ]


def test_total_honours_a_price_per_hundred(full):
    assert full.total == Decimal("262.51")


def test_order_page_shows_the_details(world, full):
    page = world.client(world.rep).get(full.get_absolute_url()).text
    assert [text for text in ("Dock office", "0057: 500 EA", "per 100", "Seasonal discount") if text not in page] == []


def test_every_digit_survives_the_database(world):
    order = world.order(["PO1*1*123456789.123456*LB*1234567890.1234567"])
    (line,) = order.open_lines()
    assert (line.quantity, line.price) == (Decimal("123456789.123456"), Decimal("1234567890.1234567"))


def test_same_order_in_another_envelope_is_a_duplicate(world):
    world.order()
    (again,) = world.ingest(edi.order_850(purpose="07").replace("*", "|"))
    assert (again.status, Order.objects.count()) == ("duplicate", 1)


def test_same_order_twice_in_one_file_is_one_order(world):
    documents = world.ingest(edi.wrap("850", edi.order_set(), edi.order_set()))
    assert [document.status for document in documents] == ["applied", "duplicate"]


def test_same_number_with_other_content_is_held(world):
    order = world.order()
    (altered,) = world.ingest(edi.order_850(["PO1*1*7*EA"]))
    assert altered.status == "held"
    assert "PO 7001 is already here with other content" in altered.reason
    assert world.quantities(order) == {"1": 100, "2": 40}


def test_releases_and_test_orders_are_orders_of_their_own(world):
    production, test, release = world.order(), world.order(usage="T"), world.order(release="2")
    with pytest.raises(Refusal, match=r"(?s)fits several orders.*release 2.*--test"):
        find_order(SYSTEM, edi.PO)
    assert find_order(SYSTEM, edi.PO, is_test=True) == test
    assert find_order(SYSTEM, edi.PO, release="2") == release
    assert find_order(SYSTEM, edi.PO, release="", is_test=False, buyer="millbrook stores") == production


def test_order_with_one_bad_line_is_not_half_applied(world):
    (document,) = world.ingest(edi.order_850([*edi.LINES, "PO1*3*many*EA"]))
    assert (document.status, Order.objects.count()) == ("held", 0)
