"""Changes that speak of part of a line or an order: applied where they are plain, and held where they are not."""

import pytest

from acknowledgments.values import Answer, reject_line
from changeorders import clarifying
from changeorders.replying import replies
from tests.changeorders.stories import send, told
from tests.support import edi
from tests.support.forms import text_of
from tests.support.samples import ecgrid_json, ecgrid_order

STORES = ["PO1*1*100*EA*2**VN*BOLT", "SDQ*EA*92*0101*50*0102*30*0103*20"]
SCHEDULED = ["PO1*1*100*EA*1**VN*BOLT", "SCH*50*EA***002*20270110", "SCH*50*EA***002*20270610"]


def settle(world, order, label, remember=False):
    change = order.changes.get(status="held")
    (doubt,) = change.doubts
    (option,) = (each for each in doubt.options if each.label.startswith(label))
    return clarifying.clarify(change, {doubt.topic: option.value}, remember=remember, by=world.actor(world.buyer))


def lines(world, order):
    return [f"{each.quantity:f} {each.unit} at {each.price:f}" for each in world.refresh(order).open_lines()]


def stores(world, order):
    (only,) = world.refresh(order).open_lines()
    return only.quantity, [each.quantity for each in only.details.stores]


@pytest.mark.parametrize(
    ("segments", "purpose", "label", "expected"),
    [
        (["POC*1*DI*40**EA"], "04", "Cancel 40", ["60 EA at 2.5", "40 CA at 18.4"]),
        (["POC*1*DI*40**EA"], "04", "Cancel the whole line", ["40 CA at 18.4"]),
        (["POC*2*DI"], "01", "Cancel only", ["100 EA at 2.5"]),
        (["POC*2*DI"], "01", "Cancel the whole order", []),
        (["POC*1*CA*10**DZ"], "04", "Convert it", ["10 DZ at 30", "40 CA at 18.4"]),
        (["POC*1*CA*10**DZ"], "04", "2.50 is the price", ["10 DZ at 2.5", "40 CA at 18.4"]),
        (["PO1*1*60*EA*2**VN*HINGE-6"], "04", "They are the lines", ["60 EA at 2", "40 CA at 18.4"]),
        (["PO1*1*60*EA*2**VN*HINGE-6"], "04", "They are a mistake", ["100 EA at 2.5", "40 CA at 18.4"]),
    ],
)
def test_held_once_and_then_read_by_the_saved_answer(world, order, rep, segments, purpose, label, expected):
    assert world.change(*segments, purpose=purpose).status == "held"
    settle(world, order, label, remember=True)
    told(replies.accept(order, by=rep).reply)
    assert lines(world, order) == expected

    other = world.order(po="7002")
    world.answer(other)
    send(world, other, *segments, purpose=purpose, po="7002")
    assert lines(world, other) == expected


def test_850_that_cancels_some_lines_is_held(world, order):
    (document,) = world.ingest(edi.order_850(edi.LINES[:2], purpose="01"))
    assert (document.status, world.status(order)) == ("held", "accepted")


def test_reply_to_a_clarified_line_says_what_was_applied(world, order, rep):
    world.change("POC*1*DI*40**EA")
    settle(world, order, "Cancel 40")
    assert told(replies.accept(order, by=rep).reply)[0].startswith("POC*1*CA*60*60*EA")


@pytest.mark.parametrize(("label", "status"), [("It is a new", "changePending"), ("It is only a repeat", "accepted")])
def test_unnumbered_change_that_comes_again_after_its_rejection(world, order, rep, label, status):
    world.change("POC*1*QD*60", sequence="")
    replies.reject(order, by=rep)
    assert world.change("POC*1*QD*60", sequence="").status == "held"
    settle(world, order, label)
    assert (world.status(order), order.changes.filter(status="held").count()) == (status, 0)


def test_unnumbered_change_that_comes_again_after_one_of_its_lines_was_refused(world, order, rep):
    change = "POC*1*CA*60", "POC*2*CA*50"
    world.change(*change, sequence="")
    second = order.open_lines()[1]
    replies.answer_lines(order, Answer({second.key: reject_line(second, "")}), by=rep)
    assert [each.quantity for each in world.refresh(order).open_lines()] == [60, 40]
    assert "refused in part" in world.change(*change, sequence="").reason
    settle(world, order, "It is a new")
    replies.accept(order, by=rep)
    assert [each.quantity for each in world.refresh(order).open_lines()] == [60, 50]


@pytest.mark.parametrize(("poc", "status"), [("POC*1*QI*120**EA*0", "applied"), ("POC*1*CA*120**EA*0", "held")])
def test_price_of_zero_is_never_taken_unasked(world, poc, status):
    order = world.order()
    assert (world.change(poc).status, world.refresh(order).open_lines()[0].price) == (status, 2.5)


def test_price_for_one_on_a_line_priced_per_hundred_is_held(world):
    order = world.order(["PO1*1*500*EA*12.5*HP*VN*BOLT"])
    world.change("POC*1*PC***EA*.13")
    settle(world, order, "It is for one")
    assert world.refresh(order).total == 65


@pytest.mark.parametrize(
    ("segments", "expected"),
    [
        (["POC*1*QI*100*10*EA", "SDQ*EA*92*0102*40"], (110, [50, 40, 20])),
        (["POC*1*QD*80", "SDQ*EA*92*0103*0"], (80, [50, 30])),
        (["POC*1*QD*40", "SDQ*EA*92*0101*40", "POC*1*QI*45", "SDQ*EA*92*0102*45"], (105, [40, 45, 20])),
        (["POC*1*CA*100", "SDQ*EA*92*0101*40", "POC*1*CA*100", "SDQ*EA*92*0104*10"], (100, [40, 30, 20, 10])),
        (["POC*1*QD*90"], (90, [50, 30, 20])),
    ],
)
def test_stores_merge_by_store(world, segments, expected):
    order = world.order(STORES)
    world.answer(order)
    reply = send(world, order, *segments).reply
    assert (stores(world, order), told(reply, "ACK")) == (expected, [f"ACK*IA*{expected[0]}*EA"])


@pytest.mark.parametrize(
    ("segments", "label", "expected"),
    [
        (["POC*1*QD*40", "SDQ*EA*92*0101*40"], "The other stores stay", (90, [40, 30, 20])),
        (["POC*1*QD*40", "SDQ*EA*92*0101*40"], "These are now its only", (40, [40])),
        (["POC*1*DI", "SDQ*EA*92*0102*30"], "Cancel 30", (70, [50, 20])),
    ],
)
def test_stores_that_do_not_add_up_are_held_with_their_readings(world, segments, label, expected):
    order = world.order(STORES)
    assert world.change(*segments).status == "held"
    settle(world, order, label)
    assert stores(world, order) == expected


def test_warning_of_a_change_applied_at_once_waits_on_the_order(world):
    order = world.order(STORES)
    world.change("POC*1*QD*90")
    assert "Line 1: its stores no longer add up." in text_of(world.client(world.rep).get(order.get_absolute_url()))


@pytest.mark.parametrize(
    ("segments", "label", "expected"),
    [
        (["POC*1*QI*110", "SCH*60*EA***002*20270610"], None, [(50, 1), (60, 6)]),
        (["POC*1*CT", "SCH*100*EA***002*20270310"], None, [(100, 3)]),
        (["POC*1*CT", "SCH*50*EA***002*20270310"], "It takes the place of the 50 for 10 Jun", [(50, 1), (50, 3)]),
        (["POC*1*CT", "DTM*002*20270310"], "It moves the 50 for 10 Jan", [(50, 3), (50, 6)]),
    ],
)
def test_schedule_that_a_change_means(world, segments, label, expected):
    order = world.order(SCHEDULED)
    assert world.change(*segments).status == ("held" if label else "applied")
    if label:
        settle(world, order, label)
    schedules = world.refresh(order).open_lines()[0].details.schedules
    assert [(each.quantity, each.day.month) for each in schedules] == expected


@pytest.mark.parametrize("is_answered", [False, True])
def test_ecgrid_void_of_a_change_order_takes_back_only_that(world, order, rep, is_answered):
    header = order.header
    world.ingest(ecgrid_json())
    if is_answered:
        replies.accept(order, by=rep)
    world.ingest(ecgrid_json(ecgrid_order(documentStatusCode="04")))
    if is_answered:
        replies.accept(order, by=rep)
    assert (world.status(order), world.quantities(order), order.header) == ("accepted", {"1": 100, "2": 40}, header)
