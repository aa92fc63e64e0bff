"""Release 0.1.0 confirmed a price beside a new quantity, and kept the old one."""

from io import StringIO

import pytest
from django.core.management import call_command

from changeorders import unapplied_prices
from changeorders.models import Change
from tests.changeorders.stories import send
from tests.support.world import act, line


@pytest.fixture
def upgraded(world, order):
    """As that release stored it: the request has the price, the effect only a remark, and there is no warning."""
    change = send(world, order, "POC*1*NC***EA*9.99")
    assert list(unapplied_prices.warnings()) == []
    Change.objects.filter(pk=change.pk).update(warnings=None)
    return order


def test_line_is_named_until_its_price_is_settled(world, upgraded):
    send(world, upgraded, "POC*1*QI*120")
    errors = StringIO()
    call_command("migrate", verbosity=0, stderr=errors)
    assert "line 1: an earlier release confirmed 9.99 to the buyer, but the order has 2.50." in errors.getvalue()


@pytest.mark.parametrize("price", ["9.99", "2.5"])
def test_price_change_settles_it(world, upgraded, price):
    send(world, upgraded, f"POC*1*PC***EA*{price}")
    assert list(unapplied_prices.warnings()) == []


def test_revised_answer_settles_it(world, upgraded):
    world.answer(upgraded, line(act("accepted", 100), price="9.99"))
    assert list(unapplied_prices.warnings()) == []
