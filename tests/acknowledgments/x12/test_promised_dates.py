"""The ship and delivery dates of an answer, from the form to the 855."""

import pytest
from django.urls import reverse

from portal.core.errors import Refusal
from tests.acknowledgments.layouts.profiles import ACK, BAK, use_layout, written
from tests.support import edi
from tests.support.forms import AnswerPage
from tests.support.world import act, line

DATES = ("2031-03-10", "2031-03-14")


def promised(document):
    assert edi.grammar_errors(document) == []
    return ["*".join(row) for row in edi.segments(document, "ACK", "DTM")]


def test_delivery_on_the_day_of_shipping_is_taken_from_the_form(world):
    order = world.order()
    form = AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))
    form.save(1, choice="accepted", ship="2031-03-10", delivery="2031-03-10")
    form.save(2, choice="backordered", ship="2031-04-01", delivery="2031-04-01")

    form.submit()

    assert world.status(order) == "acceptedWithChanges"
    assert promised(order.acknowledgments.get().document) == [
        "ACK*IA*100*EA*068*20310310",
        "DTM*067*20310310",
        "ACK*IB*40*CA*068*20310401",
        "DTM*067*20310401",
    ]


def test_only_the_line_that_is_delivered_before_it_ships_is_refused(world):
    same_day = line(act("accepted", 100, "2031-03-10", "2031-03-10"))
    day_before = line(act("accepted", 40, "2031-03-10", "2031-03-09"))

    with pytest.raises(Refusal) as refused:
        world.answer(world.order(), same_day, day_before)

    assert list(refused.value.reasons) == ["Line 2: the delivery date is before the ship date."]


def test_rejected_quantities_carry_no_dates_beside_those_that_do(world):
    partly_rejected = line(act("accepted", 60, *DATES), act("rejected", 40, *DATES))
    wholly_rejected = line(act("rejected", 40, *DATES))

    sent = world.answer(world.order(), partly_rejected, wholly_rejected).document

    assert promised(sent) == ["ACK*IA*60*EA*068*20310310", "DTM*067*20310314", "ACK*IR*40*EA", "ACK*IR*40*CA"]


def test_rejection_under_a_profiles_own_code_carries_no_dates(world):
    world.configure("amazon-retail")
    order = world.order(("PO1*1*100*EA*2.5**UP*400000000015", "PO1*2*40*EA*18.4**UP*400000000022"))

    discontinued = line(act("rejected", 100, *DATES, reason="discontinued"))
    sent = world.answer(order, discontinued, line(act("accepted", 40, *DATES))).document

    assert promised(sent) == ["ACK*R3*100*EA", "ACK*IA*40*EA*068*20310310", "DTM*067*20310314"]


def test_rejected_quantities_carry_no_dates_under_a_layout(world):
    use_layout(
        world,
        header=[BAK, "DTM*068*{answer.ship_date?}"],
        action=[ACK + "*068*{action.ship_date?}", "DTM*067*{action.delivery_date?}"],
    )
    earlier = ("2031-03-01", "2031-03-02")
    partly_rejected = line(act("accepted", 60, *DATES), act("rejected", 40, *earlier))

    sent = world.answer(world.order(), partly_rejected, line(act("rejected", 40, *earlier))).document

    assert written(sent, "ACK", "DTM") == [
        "DTM*068*20310310",
        "ACK*IA*60*EA*068*20310310",
        "DTM*067*20310314",
        "ACK*IR*40*EA",
        "ACK*IR*40*CA",
    ]


def test_order_rejected_whole_has_a_date_only_in_a_header_that_asks_for_one(world):
    use_layout(world, header=[BAK, "DTM*068*{answer.ship_date}"], action=[ACK + "*068*{action.ship_date?}"])
    rejections = [line(act("rejected", quantity, *DATES)) for quantity in (100, 40)]

    sent = world.answer(world.order(), *rejections).document

    assert written(sent, "ACK", "DTM") == ["DTM*068*20310310", "ACK*IR*100*EA", "ACK*IR*40*CA"]
