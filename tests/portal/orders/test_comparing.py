from dataclasses import replace
from datetime import date

import pytest

from changeorders.describing import comparison_of
from portal.orders.comparing import compare_lines
from portal.orders.values import Details


@pytest.mark.parametrize("kind", ["002", "063"])
def test_a_lines_first_date_is_set_against_the_orders(world, kind):
    order = world.order(header=[f"DTM*{kind}*20310110"])
    world.answer(order)
    world.change("POC*1*CT*100**EA*2.5**VN*HINGE-6", "DTM*002*20310120")
    (line,) = comparison_of(order.changes.get()).lines
    assert [(each.before, each.after) for each in line.fields] == [(["10 Jan 2031"], ["20 Jan 2031"])]
    assert "10 Jan 2031" in world.client(world.rep).get(order.changes.get().get_absolute_url()).text


def test_the_orders_date_is_no_before_for_a_line_that_went_by_its_own(world):
    order = world.order(["PO1*1*100*EA*2.5**VN*HINGE-6", "DTM*063*20310115"], header=["DTM*002*20310110"])
    (before,) = order.open_lines()
    after = replace(before, details=Details(dates=(("002", date(2031, 1, 20)),)))
    assert [each.before for each in compare_lines(before, after, order.header).fields] == [["15 Jan 2031"], []]
