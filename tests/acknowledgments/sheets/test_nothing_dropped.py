"""Whatever a sheet says is read, refused by name, or mentioned."""

import io

import openpyxl
import pytest

from acknowledgments.answer_files import submit_file
from portal.partners.actors import COMMAND_LINE
from tests.acknowledgments.sheets.test_answering import filled, refusal, submit
from tests.acknowledgments.sheets.test_uploads import upload
from tests.portal.reps.steps import drafted, words
from tests.support import edi

ONE_LINE = ["PO1*1*100*EA*2.5**VN*A-1*UP*012345678905", "DTM*002*20310110"]


@pytest.fixture
def order(world):
    return world.order(ONE_LINE, header=["CUR*BY*USD"])


def remarks_on(order, data):
    remarks = []
    submit_file(order, data if isinstance(data, bytes) else data.encode(), "answer", by=COMMAND_LINE, remarks=remarks)
    return remarks


@pytest.mark.parametrize(
    ("headings", "cells", "said"),
    [
        ("Quantity,Unit", "10,CS", 'The unit is "CS", but the order counts in EA'),
        ("Quantity,UOM", "10,dozen", 'The unit is "dozen"'),
        ("Qty (cases)", "10", 'gives the quantity in the unit "cases"'),
        ("Quantity,Price (per case)", "100,30", 'gives the price in the unit "case"'),
        ("Quantity,Price (EUR)", "100,2.6", 'The price is in "EUR", but the order\'s is USD'),
        ("Quantity,Price,Currency", "100,2.6,CAD", 'The price is in "CAD"'),
        ("Quantity,Price,Price UOM", "100,26,CS", 'The price basis is "CS", but the order\'s price is per EA'),
        ("Quantity,Price,Per", "100,260,100", 'The price basis is "100"'),
        ("Quantity,B/O Qty", "60,40", '"B/O Qty" has "40". Move that to a row of its own'),
        ("Quantity,Backordered", "100,Yes", '"Backordered" has "Yes"'),
        ("Quantity,Order price", "100,2.75", '"Order price" has "2.75", but the order says 2.50'),
        ("Quantity,Ordered", "100,60", '"Ordered" has "60", but the order says 100'),
        ("Quantity,Wanted by", "100,2031-02-20", '"Wanted by" has "2031-02-20", but the order says 10 Jan 2031'),
        ("Quantity,SKU", "100,B-2", 'The item is "B-2", but line 1 orders A-1'),
        ("Quantity,Delivery date,Promise date", "100,2031-01-09,2031-01-20", "differs from the delivery date"),
        ("Quantity", "60\n1,,40", "Row 3: The action is missing"),
        ("Quantity,Ship date", "60\n,,40,2031-03-01", "Row 3: The line number is missing"),
    ],
)
def test_what_contradicts_the_order_is_refused_by_name(order, headings, cells, said):
    assert said in refusal(order, f"Line,Action,{headings}\n1,Accept,{cells}\n")[0]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Unit,Item,Order price,Wanted by", "Each,a-1,$2.50,1/10/2031"),
        ("Unit,Item,Order price,Price ($)", "pcs,12345678905,2.6,2.6"),
        ("Price,Price basis,Backorder qty,Est. Delivery", "2.6,per each,0,2031-01-09"),
        ("Item,Description,Dock", "1.23457E+11,Hinge,"),
    ],
)
def test_the_orders_own_values_pass_however_they_are_spelled(order, headings, cells):
    assert remarks_on(order, f"Line,Action,Quantity,{headings}\n1,Accept,100,{cells}\n") == []


def test_other_systems_headings_are_read(world, order):
    reply = submit(order, "Ln,Status,Confirmed Qty,ETD,Unit Cost,Comments\n1,Confirmed,100,2031-01-05,2.6,Boxed\n")
    assert world.promises(order) == {"1": "100 accepted (at 2.60, ships 5 Jan 2031)"}
    assert reply.answer().lines[1].actions[0].note == "Boxed"


def test_a_loose_heading_gives_way_to_our_own_and_is_mentioned(order):
    data = "Line,Status,Action,Quantity,,Dock day\n1,Rejected,Accept,100,x,Monday\n"
    assert remarks_on(order, data) == ["These columns were not read: Status; column 5 (no heading); Dock day."]


def test_two_headings_that_could_each_be_the_quantity_are_refused(order):
    assert "mean the same" in refusal(order, "Line,Action,Ack qty,Promised qty\n1,Accept,100,60\n")[0]


def test_a_promise_date_answers_the_kind_of_date_that_was_asked_for(world):
    order = world.order([*ONE_LINE, "PO1*2*5*EA*1**VN*B"])
    remarks = remarks_on(order, "Line,Action,Qty,Promise Date\n1,Accept,100,2031-01-09\n2,Accept,5,2031-01-08\n")
    assert world.promises(order) == {"1": "100 accepted (arrives 9 Jan 2031)", "2": "5 accepted (ships 8 Jan 2031)"}
    assert remarks[0] == '"Promise Date" was read as the delivery date where the order asks for one.'


def test_another_sheet_and_a_date_on_a_hold_are_mentioned(order):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Line", "Action", "Quantity", "Ship date"])
    book.active.append([1, "Hold", 100, "2031-02-13"])
    book.create_sheet("Prices").append(["A-1", 2.75])
    book.save(out)
    assert remarks_on(order, out.getvalue()) == [
        'The sheet "Prices" was not read: it has no rows of answers.',
        "Row 2: the date was not read, because the action is Hold.",
    ]


def test_an_upload_notices_a_price_typed_over_on_a_row_with_no_action(world):
    order = world.order()
    data = filled([order]).replace(",Accept,40,", ",,40,").replace(",18.4,", ",19,")
    assert '"Order price" has "19"' in words(upload(world.client(world.rep), data))
    assert drafted(world, order) == ["100 accepted", ""]


@pytest.mark.parametrize(
    ("note", "saved_as"), [("缺货", "gbk"), ("谢谢", "gbk"), ("欠品", "cp932"), ("缺貨", "big5"), ("품절", "cp949")]
)
def test_a_note_in_an_east_asian_code_page_is_refused(order, note, saved_as):
    data = f"Line,Action,Quantity,Note\n1,Accept,100,{note}\n".encode(saved_as)
    assert "encoding is not clear" in refusal(order, data)[0]


def test_a_code_page_that_names_itself_is_read(order):
    reply = submit(order, "Line,Action,Quantity,Note\n1,Accept,100,欠品\n".encode("iso2022_jp"))
    assert reply.answer().lines[1].actions[0].note == "欠品"
    assert edi.acks(reply.document) == [("IA", "100")]


@pytest.mark.parametrize("basis", ["per hundred", "100", "C", "HP"])
def test_a_price_basis_must_be_the_orders(world, basis):
    order = world.order(["PO1*1*100*EA*12.5*HP*VN*A-1"])
    sheet = "Line,Action,Quantity,Price,Price basis\n1,Accept,100,{}\n"
    assert "the order's price is per 100" in refusal(order, sheet.format("130,per thousand"))[0]
    assert submit(order, sheet.format(f"13,{basis}")).answer().lines[1].price == 13


def test_a_backorder_may_repeat_its_quantity_in_a_column_of_that_name(order):
    sheet = "Line,Action,Quantity,Backordered,Ship date\n1,Accept,60,,\n1,Backorder,40,40,2031-03-01\n"
    assert edi.acks(submit(order, sheet).document) == [("IA", "60"), ("IB", "40")]
