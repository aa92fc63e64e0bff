from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
import time_machine

from portal.core.errors import Refusal
from portal.orders.updates import deadline
from portal.partners.models import Partnership
from portal.partners.partnerships import Terms

CHICAGO = ZoneInfo("America/Chicago")


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=CHICAGO)


@pytest.mark.parametrize(
    ("arrives", "hours", "due"),
    [
        ("2027-01-05 15:00", 24, "2027-01-06 15:00"),
        ("2027-01-08 15:00", 24, "2027-01-11 15:00"),
        # Saturday already in UTC, but Friday for the partnership.
        ("2027-01-08 21:00", 2, "2027-01-08 23:00"),
        ("2027-01-09 10:00", 8, "2027-01-11 08:00"),
        ("2027-01-15 15:00", 48, "2027-01-20 15:00"),
        # Summer time begins on that Sunday.
        ("2027-03-12 15:00", 24, "2027-03-15 15:00"),
    ],
)
def test_the_clock_stops_on_weekends_and_holidays(arrives, hours, due):
    partnership = Partnership(time_zone=CHICAGO.key, response_hours=hours, business_days=True, holidays="2027-01-18")
    assert deadline(partnership, local(arrives)) == local(due)


def test_an_order_that_comes_on_friday_is_due_on_monday(world):
    Partnership.objects.update(business_days=True, time_zone=CHICAGO.key)
    with time_machine.travel(local("2027-01-08 15:00").timestamp(), tick=False):
        assert world.order().respond_by == local("2027-01-11 15:00")


def test_holidays_are_checked_and_put_in_order():
    terms = Terms.checked("generic", {"business_days": "true", "holidays": "2027-12-25, 2027-01-01"})
    assert (terms.business_days, terms.holidays) == (True, "2027-01-01 2027-12-25")
    with pytest.raises(Refusal, match='"12/25/2027" is not a date'):
        Terms.checked("generic", {"business_days": True, "holidays": "12/25/2027"})
    with pytest.raises(Refusal, match="only with business days"):
        Terms.checked("generic", {"holidays": "2027-12-25"})
