"""A buyer's 864 is shown to the supplier, on the order if it names one."""

import pytest

from tests.portal.reps.steps import words
from tests.support import edi


def message(*segments):
    return edi.wrap("864", ["BMG*00*Dock closed", *segments, "MSG*Use the north gate."])


def page(world, url, user=None):
    return words(world.client(user or world.rep).get(url, follow=True))


@pytest.mark.parametrize(
    "naming",
    [["REF*PO*7001", "MIT*1"], ["N1*BY*M", "REF*PO*7001", "MIT*1"], ["MIT*7001"], ["MIT*1", "MSG*On P.O. #7001."]],
)
def test_a_message_is_shown_on_the_order_that_it_names(world, naming):
    order, other = world.order(), world.order(po="1")
    (document,) = world.ingest(message(*naming))
    assert (document.status, document.thread, document.faults) == ("applied", order.thread, [])
    assert "Use the north gate." in page(world, order.get_absolute_url())
    assert "north gate" not in page(world, other.get_absolute_url())


def test_a_message_about_two_orders_is_on_both_and_only_once(world):
    orders = world.order(), world.order(po="7002")
    content = message("MIT*1", "MSG*For PO 7001 and order 7002:")
    world.ingest(content)
    assert world.ingest(content)[0].status == "duplicate"
    assert [page(world, order.get_absolute_url()).count("north gate") for order in orders] == [1, 1]


def test_a_message_about_no_order_reaches_its_supplier_alone(world):
    world.order()
    (document,) = world.ingest(message("MIT*1", "MSG*We ship 7001 parcels a day."))
    assert (document.status, document.thread, document.reason) == ("applied", "", "Dock closed")
    assert "Use the north gate." in page(world, "/")
    assert "Dock closed We ship 7001 parcels a day. Use the north gate." in page(world, f"/documents/in/{document.pk}/")
    assert "north gate" not in page(world, "/", world.outsider)
