import csv
import io
import json
from datetime import date

import pytest
from django.urls import reverse
from pypdf import PdfReader

from changeorders.replying import replies
from portal.core.tables import read_tables
from portal.order_exports import files, pick_lists
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.site.exports import FORMATS
from tests.support import edi, needs
from tests.support.forms import text_of
from tests.support.world import act, line

HEADER = (
    "CUR*BY*USD",
    "REF*DP*12",
    "DTM*002*20310210",
    "N1*ST*North depot*92*0094",
    "N3*1 Dock Way",
    "N4*Ames*IA*50010",
)
RICH_HEADER = (
    *("CUR*BY*EUR", "REF*JB*J-9*Roof", "REF*CO*1", "REF*CO*2", "PER*BD*Bea*TE*555*EX*12", "FOB*PP*OR*Dock", "CSH*N"),
    *("SAC*A*C310***1250", "ITD*01*3*2**10**30", "DTM*037*20310201", "DTM*196*20310101", "TD5**2*UPSN*M*Ground"),
    *("N9*L1*NOTE", "MSG*Ring twice", "N1*ST*North depot*92*0094", "N2*Gate 4", "N3*1 Dock Way", "N1*MF*Maker"),
)
RICH_LINES = (
    *("PO1*1*500*EA*3*HP*VN*HINGE-6*UP*400000000015*BO*Red", "CTP**RTL*9.99", "PID*F****Hinge", "PO4*12*6*OZ"),
    *("SDQ*EA*92*11*200*12*300", "SCH*500*EA***002*20310301", "PO1*2*4*CS*18.4**IN*77", "SLN*1**I*6*EA*1***VN*PIN"),
)


@pytest.fixture
def order(world):
    order = world.order(header=HEADER)
    split = line(act("accepted", 60, "2031-02-03"), act("backordered", 40, "2031-03-01"), price="2.75")
    world.answer(order, split, line(act("accepted", 40, substitute=(("VN", "BRACE-4"),))), supplier_order_number="S-5")
    return order


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_each_row_has_the_ship_to_ids_dates_and_promise(order):
    hinge, brace = rows_of(FORMATS["order-csv"](order))
    expected = {
        "PO": "7001",
        "Supplier order": "S-5",
        "Item": "HINGE-6",
        "UPC": "400000000015",
        "Quantity": "100",
        "Deliver by": "2031-02-10",
        "Ship to id": "0094",
        "Postal code": "50010",
        "Accepted": "60",
        "Backordered": "40",
        "Promised price": "2.75",
        "Backorder ship date": "2031-03-01",
    }
    assert {heading: hinge[heading] for heading in expected} == expected
    assert (brace["Substitute"], brace["Ship to"]) == ("BRACE-4", "North depot")


def test_workbook_keeps_ids_as_text_and_dates_as_dates(order):
    header, first, _ = read_tables(FORMATS["order-xlsx"](order), "a.xlsx")[0].rows
    cells = dict(zip(header.cells, first.cells, strict=True))
    assert (cells["Ship to id"], cells["Deliver by"], cells["Accepted"]) == ("0094", date(2031, 2, 10), 60)


def test_cancelled_line_and_order_leave_nothing_to_pick(world):
    order = world.order()
    world.change("POC*1*DI")
    assert [(row["Line status"], row["Quantity"]) for row in rows_of(FORMATS["order-csv"](world.refresh(order)))] == [
        ("Cancelled", "0"),
        ("Not answered", "40"),
    ]
    assert json.loads(FORMATS["order-json"](order))["order"]["cancelledLineIds"] == ["1"]
    world.change(purpose="01", sequence="2")
    replies.accept(world.refresh(order), by=world.actor(world.rep))
    assert [each.picks for each in pick_lists.pick_list(world.refresh(order), by=SYSTEM).lines] == [[], []]
    assert json.loads(FORMATS["order-json"](order))["message"]["purpose"] == "cancellation"


def test_json_has_the_promises_and_is_a_duplicate_when_sent_back(world, order):
    content = FORMATS["order-json"](order)
    actions = json.loads(content)["message"]["lineItems"][0]["actions"]
    assert [(each["status"], each["quantity"]["value"]) for each in actions] == [
        ("accepted", "60"),
        ("backordered", "40"),
    ]
    assert world.ingest(content)[0].status == "duplicate"
    assert world.ingest(content.replace(b'"100"', b'"101"'))[0].status == "held"


def test_json_read_back_is_the_same_order(world):
    order = world.order(RICH_LINES, RICH_HEADER)
    (document,) = world.ingest(FORMATS["order-json"](order).replace(b'"7001"', b'"COPY"'))
    copy = Order.objects.get(number="COPY")
    assert (document.faults, copy.total, copy.open_lines()) == ([], order.total, order.open_lines())
    for name in order.header.details.__slots__:
        ours, theirs = (getattr(each.header.details, name) for each in (order, copy))
        assert sorted(ours, key=repr) == sorted(theirs, key=repr)


def test_pick_list_has_what_to_pick_now_and_no_prices(world, order):
    text = text_of(world.client(world.rep).get(reverse("order-export"), {"order": order.pk}))
    for words in (
        "1 Dock Way",
        "100 each 60 each",
        "40 backordered (ships 1 Mar 2031",
        "of BRACE-4",
        "not agreed",
        "S-5",
    ):
        assert words in text
    assert [price for price in ("2.75", "2.50", "18.40") if price in text] == []


def test_pick_list_warns_of_an_unanswered_test_order(world):
    cautions = pick_lists.pick_list(world.order(usage="T"), by=SYSTEM).cautions
    assert [each.partition(".")[0] for each in cautions] == ["This is a test order", "Not answered yet"]


def test_pdf_starts_a_page_for_each_order_and_each_part(world, order, monkeypatch):
    if not pick_lists.engine.is_available():
        needs.missing("Pango is not installed")
    monkeypatch.setattr(pick_lists, "_PART_LINES", 2)
    longer = world.order(edi.many_lines(3), po="LONG")
    pdf = files.write_orders("pdf", [order, longer], by=SYSTEM)
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]
    assert len(pages) == 3
    assert "HINGE-6" in pages[0]
    assert "PO LONG" in pages[2]
    assert "Part 2 of 2" in pages[2]


def test_selection_is_one_file_and_may_not_reach_anothers_order(world, order):
    client = world.client(world.rep)
    chosen = [order.pk, world.order(po="7002").pk]
    content = client.get(reverse("order-export"), {"order": chosen, "format": "json"}).content
    assert [each["message"]["purchaseOrderNumber"] for each in json.loads(content)] == ["7001", "7002"]
    foreign = world.order(sender="FARAWAY", receiver="ELSEWHERE")
    assert client.get(reverse("order-export"), {"order": [*chosen, foreign.pk], "format": "csv"}).status_code == 404
