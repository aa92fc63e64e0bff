import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from portal.core.tables import write_xlsx
from portal.exchange.models import InboundDocument, InboundFile
from portal.holds import corrections
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.partners.actors import SYSTEM
from tests.support.forms import text_of

SHEET = """PO,Item,UPC,Qty,Unit,Price,Deliver by,Ship to,ZIP,Country,Aisle
A-1,HINGE-6,12345678905,"1,200.0",each,$2.50,2031-02-01,Depot,8817,US,4
A-1,BRACE-3,,4,Cases,18.40,2031-02-03,,,,
A-2,LATCH,,7,BX,,,Shop,,,
A-2,SPARE,,,,,,,,,
"""


class Upload:
    def __init__(self, world, content, partnership=None, **fields):
        self.client = world.client(world.buyer)
        file = io.BytesIO(content if isinstance(content, bytes) else content.encode())
        file.name = "lines.csv"
        data = {"partnership": (partnership or world.partnership).pk, "file": file, **fields}
        self.url = self.client.post(reverse("order-sheet"), data).url

    def review(self):
        return text_of(self.client.get(self.url))

    def send(self, **data):
        return self.client.post(self.url, data)


def test_each_po_number_makes_an_order_and_the_sheet_is_kept(world):
    upload = Upload(world, SHEET)
    assert "were not read: Aisle" in upload.review()
    assert "Left out 1 row" in upload.review()
    assert not Order.objects.exists()
    upload.send()
    first, second = Order.objects.order_by("number")
    hinge, brace = first.open_lines()
    assert (first.total, first.header.details.ship_to.postal_code) == (Decimal("3073.60"), "08817")
    assert (hinge.ids, brace.unit) == ((("VN", "HINGE-6"), ("UP", "012345678905")), "CA")
    assert request_for(first.header, brace).delivery == date(2031, 2, 3)
    assert (world.quantities(second), second.ship_to) == ({"1": 7}, "Shop")
    assert InboundFile.objects.get().read() == SHEET.encode()


def test_sending_twice_or_uploading_again_makes_no_second_order(world):
    upload = Upload(world, SHEET)
    upload.send()
    upload.send()
    again = Upload(world, SHEET)
    assert "PO A-1 was sent before" in again.review()
    again.send()
    files = InboundFile.objects.order_by("pk")
    assert [{each.status for each in file.documents.all()} for file in files] == [{"applied"}, {"duplicate"}]


def test_other_lines_under_a_used_number_are_held_until_an_admin_says_that_they_replace_the_order(world):
    for quantity in (1, 2):
        Upload(world, f"PO,Item,Qty\n1,A,{quantity}\n").send()
    url = reverse("held", args=[InboundDocument.objects.get(status="held").pk])
    admin = world.client(world.admin)
    assert admin.get(url).status_code == 200
    admin.post(url, {"choice": "replacement", "replacement-to": Order.objects.get().pk})
    assert world.quantities(Order.objects.get()) == {"1": 2}


def test_workbook_with_the_number_given_beside_it(world):
    rows = [["Part no", "Quantity (cases)", "Price (per 100)"], ["HINGE-6", 200, Decimal(3)], ["Total", 200, None]]
    Upload(world, write_xlsx(rows), number="W-1", currency="eur").send()
    order = Order.objects.get()
    assert (order.number, order.total, order.currency, order.open_lines()[0].unit) == ("W-1", 6, "EUR", "CA")


def test_rows_with_several_ship_tos_each_keep_theirs(world):
    Upload(world, "PO,Item,Qty,Ship to\n1,A,1,North\n1,B,2,South\n").send()
    assert [line.details.ship_to.name for line in Order.objects.get().open_lines()] == ["North", "South"]


def test_date_with_two_readings_is_asked_about(world):
    upload = Upload(world, "PO,Item,Qty,Ship by\n1,A,1,02/03/2031\n")
    assert "2 Mar 2031 (day first)" in upload.review()
    assert upload.send().status_code == 409
    upload.send(reading="day")
    upload.send()
    assert request_for(Order.objects.get().header).ship == date(2031, 3, 2)


@pytest.mark.parametrize(
    ("sheet", "problem"),
    [
        ("PO,Item,Qty\n1,A,1\n1,B,some\n", "Row 3: The quantity"),
        ("PO,Item,Qty\n1,A,-1\n", "is below zero"),
        ("PO,Item,Qty\n1,,1\n", "no item, UPC or description"),
        ("PO,Item,Qty\n1,A,1\n2,B,1\n,C,1\n", "Row 4: It has no PO number"),
        ("Item,Qty\nA,1\n", "The sheet has no PO number"),
        ("PO,Item\n1,A\n", "names the columns Quantity"),
        ("PO,Item,Qty,Unit\n1,A,1,armful\n", "is not known"),
        ("PO,Item,Qty,Unit\n1,A,1,CA\n1,B,1,\n", "Row 3: It has no unit"),
        ("PO,Item,Qty,Unit\n1,A,1 kg,CA\n", "two units"),
        ("PO,UPC,Qty\n1,1.23457E+11,1\n", "cut short by a spreadsheet"),
        ("PO,UPC,Qty\n1,012345678901,1\n", "has a wrong digit"),
        ("PO,Item,Qty,Price\n1,A,1,€5\n", "The price is in €"),
        ("PO,Item,Qty,Currency\n1,A,1,USD\n1,B,1,EUR\n", "Its currency differs from that of row 2"),
        ("PO,Line,Item,Qty\n1,1,A,1\n1,1,B,1\n", "It would be line 1, and so is row 2"),
        ("PO,Item,Qty,Ship to\n1,A,1,North\n1,B,1,South\n1,C,1,\n", "Row 4: It has no ship-to"),
        ("PO,Item,Qty\n1,Bolt, zinc,5\n", "more cells than the header"),
        ("%PDF-1.7", "is a PDF"),
    ],
)
def test_faulty_sheet_names_the_row_and_sends_nothing(world, sheet, problem):
    upload = Upload(world, sheet)
    assert problem in upload.review()
    assert (upload.send().status_code, InboundFile.objects.count()) == (409, 0)


def test_sheet_reaches_the_chosen_one_of_suppliers_who_share_their_ids_and_can_be_moved(world):
    second = world.partners("MILLBROOK", "Millbrook Stores", "TINDALE", "Second Supplier", vendor_number="22")
    Upload(world, "PO,Item,Qty\n1,A,1\n", second).send()
    assert Order.objects.get().partnership == second
    moved = corrections.move(Order.objects.get(), world.partnership, "Wrong supplier", by=SYSTEM)
    assert (moved.partnership, world.quantities(moved)) == (world.partnership, {"1": 1})


def test_empty_sheet_has_only_columns_that_are_read(world):
    content = world.client(world.buyer).get(reverse("order-sheet-empty")).content
    upload = Upload(world, content)
    assert "has a quantity" in upload.review()
    assert "not read" not in upload.review()
