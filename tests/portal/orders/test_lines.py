import pytest

from portal.orders.incoming.reading import read_850
from portal.orders.models import Order
from portal.x12.body import Body
from portal.x12.segments import Segment
from tests.support import edi


@pytest.mark.parametrize("text_line", ["PO1*3*0*EA*0**VN*NOTE", "PO1*3", "PO1*3**EA"])
def test_text_line_is_a_note_and_is_not_answered(world, text_line):
    order = world.order([text_line, "PID*F****Call before delivery", *edi.LINES, "CTT*3"])
    (note,) = order.header.details.notes
    assert note.startswith("Call before delivery (line 3")
    assert edi.acks(world.answer(order).document) == [("IA", "100"), ("IA", "40")]


@pytest.mark.parametrize(
    "segments",
    [
        ["PO1*3**EA*2.5**VN*BOLT", "PID*F****Bolt"],
        ["PO1*3*0*EA*2.5**VN*BOLT"],
        ["PO1*3**EA***UP*400000000022", "PID*F****Bolt"],
        ["PO1*3**EA***VN*BOLT"],
        ["PO1*3*some*EA", "PID*F****Bolt"],
        ["PO1*3**EA*1", "SDQ*CA*92*0101*5"],
        ["PO1*3**EA*1", "SDQ*EA*92*0101*5*0102*few"],
        ["PO1*3**EA*1", "SDQ*EA*92*0101*5", "SCH*6*EA***002*20310110"],
        ["PO1*3**EA*1", "SCH*6*EA***010*20310105", "SCH*6*EA***002*20310110"],
    ],
)
def test_goods_whose_quantity_is_in_doubt_hold_the_order(world, segments):
    (document,) = world.ingest(edi.order_850([*edi.LINES, *segments]))
    assert (document.status, "PO102" in document.reason, Order.objects.count()) == ("held", True, 0)


def test_order_of_nothing_but_text_is_held(world):
    (document,) = world.ingest(edi.order_850(["PO1*1**EA", "PID*F****Bolts"]))
    assert (document.status, "PO102" in document.reason) == ("held", True)


@pytest.mark.parametrize(
    "segments",
    [
        ["PO1*1**EA*2", "SDQ*EA*92*0101*50*0102*30"],
        ["PO1*1***2", "SDQ*EA*92*0101*50", "SDQ*EA*92*0102*30"],
        ["PO1*1*0*EA*2", "SCH*50*EA***002*20310110", "SCH*30*EA***002*20310210"],
        ["PO1*1**EA*2", "SDQ*EA*92*0101*80", "SCH*80*EA***002*20310110"],
    ],
)
def test_quantity_given_only_by_store_or_schedule_is_their_sum(world, segments):
    order = world.order(segments)
    assert order.total == 160
    assert edi.segments(world.answer(order).document, "PO1")[0][2:4] == ["80", "EA"]


@pytest.mark.parametrize(
    ("begin", "mark"),
    [
        ("22*SA", "information"),
        ("00*IN", "information"),
        ("06*SA", "confirmation"),
        ("00*CF", "confirmation"),
        ("00*SA", ""),
    ],
)
def test_copy_or_confirmation_is_marked(begin, mark):
    texts = ("ST*850*0001", f"BEG*{begin}*7001**20261214", "PO1*1*5*EA", "SE*4*0001")
    body = Body("850", 1, [Segment(text.split("*")) for text in texts], [])
    assert read_850(body).value.header.marked_as == mark


def test_rep_is_warned_of_a_confirmation_and_of_a_split_that_does_not_add_up(world):
    order = world.order(["PO1*1*100*EA*2", "SDQ*EA*92*0101*50*0102*30"], purpose="06")
    page = world.client(world.rep).get(order.get_absolute_url()).text
    assert "Do not ship it twice" in page
    assert "The store split no longer adds up: it totals 80, and the line is for 100." in page
