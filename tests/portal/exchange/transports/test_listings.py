"""Some servers say "no such file" of an empty folder, as they do of one that is missing."""

import pytest

from portal.exchange.models import Mailbox
from portal.exchange.transports.connections import check_connection
from portal.orders.models import Order
from tests.portal.exchange.buyer import poll
from tests.support import edi


@pytest.mark.parametrize(
    "habits",
    [{"no_such_file": "at the end"}, {"forbids": ("stat",)}, {"hides_home": True}],
    ids=["at the first read", "no stat", "no listing of the parent"],
)
def test_an_empty_folder_is_no_problem(van, connect, habits):
    vars(van).update({"no_such_file": "if empty"} | habits)
    transport = connect(incoming_folder="orders/", delete_after_reading=True)
    poll(1)
    assert Mailbox.objects.get().problem == ""
    assert "holds 0 files" in check_connection(transport)[0].words


def test_the_last_order_may_leave_the_folder_empty(van, connect, root):
    van.no_such_file, van.deletes_on = "if empty", "close"
    connect()
    (root / "orders" / "po.edi").write_text(edi.order_850())
    poll()
    assert (Order.objects.count(), Mailbox.objects.get().problem) == (1, "")


@pytest.mark.parametrize(
    ("folder", "habits"),
    [
        ("ordres", {}),
        ("ordres", {"hangs_up": ("stat",)}),
        pytest.param("orders", {"forbids": ("stat",), "hides_home": True}, id="no way to tell"),
    ],
    ids=str,
)
def test_a_folder_that_may_be_missing_is_reported(van, connect, folder, habits):
    vars(van).update({"no_such_file": "if empty"} | habits)
    connect(incoming_folder=folder)
    poll(1)
    assert Mailbox.objects.get().problem == f"Could not list {folder}: No such file."


def test_a_listing_that_fails_after_some_files_is_not_an_empty_folder(van, connect, root):
    van.no_such_file = "at the end"
    connect()
    (root / "orders" / "po.edi").write_text(edi.order_850())
    poll(1)
    assert Mailbox.objects.get().problem == "Could not list orders: No such file."
