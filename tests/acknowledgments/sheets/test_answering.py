"""A sheet as an order's whole answer, as `export` and `acknowledge --file` use it."""

import io

import openpyxl
import pytest

from acknowledgments.answer_files import submit_file
from acknowledgments.sheets.writing import write_sheet
from portal.core.errors import Refusal
from portal.partners.actors import COMMAND_LINE
from tests.portal.reps.steps import raise_quantity, sent
from tests.support import edi
from tests.support.world import act, line

HEADER = "Line,Action,Quantity,Ship date,Price,Reason\n"


def submit(order, data):
    return submit_file(order, data if isinstance(data, bytes) else data.encode(), "answer", by=COMMAND_LINE)


def refusal(order, data):
    with pytest.raises(Refusal) as caught:
        submit(order, data)
    assert sent(order) == []
    return caught.value.reasons


def filled(orders):
    """The downloaded CSV, with every line accepted."""
    return write_sheet(orders, "csv").decode().replace(",,100,", ",Accept,100,").replace(",,40,", ",Accept,40,")


def test_rows_become_actions_and_a_reason_is_optional(world):
    order = world.order(["PO1*001*100*EA*2.5**VN*A", "PO1*002*40*CA*18.4**VN*B"])
    reply = submit(order, HEADER + "1,accepted,60\n2.0,REJECT,40\n1,Back order,40,2031-02-13\nTotal,,140\n").document
    assert edi.acks(reply) == [("IA", "60"), ("IB", "40"), ("IR", "40")]


def test_every_fault_is_named_with_its_row_and_nothing_is_sent(world):
    order = world.order(edi.many_lines(8))
    rows = ["1,Accept,0", "2,Backorder,4", "3,,10,2031-02-13", "9,Accept,1", "4,Reject,10,,,Gone", "5,Accept,10,,1,2,x"]
    rows += ["6,Accept,5,,1.5", "6,Backorder,5,,1.6", "7,Backorder,10,02/03/2031"]
    expected = [
        "Row 2: Line 1: the quantity must be more than zero",
        "Row 3: Line 2: the quantities add up to 4",
        "Row 4: The action is missing",
        "Row 5: The order has no open line 9",
        'Row 6: The reason "Gone" is not known',
        "Row 7: This row has more cells than the header",
        "Row 9: Line 6 has one price",
        'Row 10: The ship date "02/03/2031" could be 2 Mar 2031 (day first) or 3 Feb 2031 (month first)',
        "Line 8 has no answer",
    ]
    reasons = refusal(order, HEADER + "\n".join(rows))
    assert [reason[: len(start)] for reason, start in zip(reasons, expected, strict=True)] == expected


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_exported_answer_is_read_back_as_it_was(world, kind):
    order = world.order([*edi.LINES, "PO1*3*1.125*LB*9**VN*WIRE"], po="000123456789012345")
    substitute = act("accepted", 40, substitute=(("VN", "0042"), ("UP", "036000291452")), note="=1+1", note_title="Why")
    first = world.answer(
        order,
        line(act("accepted", 60, "2031-02-03"), act("backordered", 40, None, "2031-03-04"), price="2.625"),
        line(substitute),
        supplier_order_number="SO-1",
    )
    assert submit(order, write_sheet([order], kind)).answer() == first.answer()


def test_a_download_answers_nothing_by_itself_and_keeps_ids_as_text(world):
    order = world.order(["PO1*01*3*EA*1**UP*012345678905", "PID*F****=SUM(1,1)"], po="0070")
    data = write_sheet([order], "xlsx")
    cells = openpyxl.load_workbook(io.BytesIO(data)).active[2][:5]
    assert [cell.value for cell in cells] == ["0070", "Millbrook Stores", "01", "012345678905", "=SUM(1,1)"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert refusal(order, data) == ["No row of answer has an action. Fill in the Action column, and save the file."]


def test_a_sheet_of_many_orders_answers_only_the_one_named(world):
    first, second, other = world.order(release="1"), world.order(release="2"), world.order(po="OTHER")
    data = filled([first, second])
    submit(second, data)
    assert (sent(first), sent(second)) == ([], [[("IA", "100"), ("IA", "40")]])
    assert refusal(other, data)[0] == "No row of answer answers PO OTHER."


def test_a_sheet_from_before_a_change_is_refused(world):
    order = world.order()
    data = filled([order])
    raise_quantity(world, order)
    assert "changed PO 7001 after this sheet was exported" in refusal(order, data)[0]


def test_a_line_number_that_points_at_another_item_is_refused(world):
    data = "Line,Item,Action,Quantity\n1,BRACE-3,Accept,40\n2,BRACE-3,Accept,40"
    assert "names line 1, but its product id is that of line 2" in refusal(world.order(), data)[0]


def test_json_is_told_from_a_sheet_by_its_content(world):
    order = world.order()
    assert submit(order, '\ufeff {"purchaseOrderNumber": "7001", "status": "accepted"}').outcome == "accepted"
