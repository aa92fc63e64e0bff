from datetime import date

import pytest

from portal.orders.incoming.sections import Section
from portal.x12.segments import Segment

FIRST, FIFTH = date(2031, 3, 1), date(2031, 3, 5)


def details_of(text):
    return Section([Segment(text.split("*"))], ">").details


@pytest.mark.parametrize(
    ("segment", "dates"),
    [
        ("DTM*002****RD8*20310301-20310305", {"064": FIRST, "063": FIFTH}),
        ("DTM*010****RD8*20310301-20310305", {"037": FIRST, "038": FIFTH}),
        ("DTM*037****RD6*310301-310305", {"037": FIRST, "038": FIFTH}),
        ("DTM*002****RD*03012031-03052031", {"064": FIRST, "063": FIFTH}),
        ("DTM*002****RDT*203103010800-203103051700", {"064": FIRST, "063": FIFTH}),
        ("DTM*002****CM*203103", {"064": FIRST, "063": date(2031, 3, 31)}),
        ("DTM*002*20310305***RD8*20310301-20310305", {"002": FIFTH, "064": FIRST, "063": FIFTH}),
        ("DTM*002****20*RD8*20310301-20310305", {"064": FIRST, "063": FIFTH}),
        ("DTM*002****D8*20310305", {"002": FIFTH}),
        ("DTM*002****DB*03052031", {"002": FIFTH}),
        ("DTM*002****DT*203103051200", {"002": FIFTH}),
        ("DTM*002*20310305***D8*20310305", {"002": FIFTH}),
        ("DTM*002*20310305***RTM*0800-1700", {"002": FIFTH}),
    ],
)
def test_period_is_read_whole(segment, dates):
    details = details_of(segment)
    assert (details.dates, details.notes) == (tuple(dates.items()), ())


def test_range_that_is_no_window_keeps_both_ends():
    assert details_of("DTM*001****RD8*20310301-20310305").dates == (("001", FIRST), ("001", FIFTH))


@pytest.mark.parametrize("period", ["RD8*20310305-20310301", "RD8*20310301", "D8*20311301", "CY*2031"])
def test_unreadable_period_in_an_order_is_kept_as_a_note(period):
    details = details_of(f"DTM*002****{period}")
    assert (details.dates, details.notes) == ((), (f"Unreadable date (type 002): {period.partition('*')[2]}",))


def test_unreadable_period_holds_a_change(world):
    world.order()
    document = world.change("DTM*002****RD8*20310305-2031")
    assert (document.status, "DTM06" in document.reason) == ("held", True)
