"""A mailbox that gives each file out once, and says little that is true about it."""

import pytest

from portal.core import limits
from portal.exchange.inbound import collecting, inbox
from portal.exchange.models import InboundDocument, InboundFile, Mailbox
from portal.orders.models import Order
from tests.portal.exchange.buyer import files_in, poll
from tests.support import edi

LONG = edi.order_850(edi.many_lines(3), [f"MSG*{'Handle with care. ' * 13}End"] * 450).encode()


@pytest.fixture
def orders(root, connect):
    connect()
    return root / "orders"


def numbers():
    return sorted(Order.objects.values_list("number", flat=True))


@pytest.mark.parametrize("moment", ["open", "last byte", "close"])
def test_orders_that_the_download_deletes_are_all_stored(van, orders, moment):
    van.deletes_on, van.forbids = moment, ("stat", "rename", "remove", "mkdir")
    for number in "ABC":
        (orders / f"{number}.edi").write_text(edi.order_850(po=number))
    poll()
    assert (numbers(), files_in(orders), Mailbox.objects.get().problem) == (["A", "B", "C"], [], "")
    assert InboundFile.objects.count() == 3


def test_a_file_is_not_closed_until_it_is_stored(van, orders, monkeypatch):
    van.deletes_on = "close"
    (orders / "po.edi").write_text(edi.order_850())
    with monkeypatch.context() as patch:
        patch.setattr(inbox, "store", lambda *_, **__: 1 / 0)
        poll()
    assert files_in(orders) == ["po.edi"]
    poll(1)
    assert (numbers(), InboundFile.objects.count()) == (["7001"], 1)


@pytest.mark.parametrize("size", [None, 0, 100, 10 * len(LONG)])
@pytest.mark.parametrize("moment", [None, "close"])
def test_a_file_is_read_to_its_end_whatever_size_is_listed(van, orders, size, moment):
    van.deletes_on, van.claims = moment, {"st_size": size}
    (orders / "po.edi").write_bytes(LONG)
    poll()
    assert (InboundFile.objects.get().read(), files_in(orders)) == (LONG, [])


def test_short_reads_and_a_listing_of_bare_names(van, orders):
    van.most_in_a_read, van.claims = 10_000, {"st_mode": None, "st_mtime": None, "st_atime": None}
    (orders / "po.edi").write_bytes(LONG)
    poll(4)
    assert (InboundFile.objects.get().read(), files_in(orders), Mailbox.objects.get().problem) == (LONG, [], "")


def test_a_server_that_forbids_stat_is_collected_from(van, orders):
    van.forbids = ("stat",)
    for number in "AB":
        (orders / f"{number}.edi").write_text(edi.order_850(po=number))
    poll()
    assert (numbers(), files_in(orders), len(files_in(orders / "processed"))) == (["A", "B"], [], 2)


def test_the_next_file_under_the_same_name_is_not_deleted_unread(van, connect, orders):
    connect(delete_after_reading=True)
    van.deletes_on, van.claims = "close", {"st_size": None, "st_mtime": None, "st_atime": None}
    queue = [edi.order_850(po=number) for number in "ABC"]
    van.on_delete = lambda: queue and (orders / "next.edi").write_text(queue.pop(0))
    van.on_delete()
    poll(4)
    assert numbers() == ["A", "B", "C"]


def test_a_file_that_stops_short_is_held_if_the_server_deleted_it(van, orders):
    van.deletes_on = "close"
    (orders / "po.edi").write_bytes(LONG[:300])
    poll()
    assert (InboundFile.objects.get().read(), InboundDocument.objects.get().status) == (LONG[:300], "held")


def test_a_file_that_stops_short_may_still_be_finished(orders):
    (orders / "po.edi").write_bytes(LONG[:300])
    poll(3)
    assert not InboundFile.objects.exists()
    (orders / "po.edi").write_bytes(LONG)
    poll(3)
    assert InboundFile.objects.get().read() == LONG


def test_a_broken_download_is_made_again(van, orders):
    van.drops_at = 1
    (orders / "po.edi").write_bytes(LONG)
    poll()
    assert "the connection was lost" in Mailbox.objects.get().problem
    van.drops_at = None
    poll()
    assert InboundFile.objects.get().read() == LONG


def test_a_file_that_always_breaks_the_connection_is_named_and_holds_up_no_other(van, orders):
    van.drops_over = ("A.edi",)
    for number in "ABC":
        (orders / f"{number}.edi").write_text(edi.order_850(po=number))
    poll(3)
    assert numbers() == []
    poll(1)
    mailbox = Mailbox.objects.get()
    assert (numbers(), mailbox.failures) == (["B", "C"], 0)
    assert mailbox.problem.startswith("Could not collect A.edi.")
    van.drops_over = ()
    poll(1)
    assert (numbers(), InboundFile.objects.count(), Mailbox.objects.get().problem) == (["A", "B", "C"], 3, "")


@pytest.mark.parametrize(("drops_at", "kept"), [(0, 0), (1, 32 * 1024)])
def test_a_broken_download_of_a_deleted_file_is_held_under_its_name(van, orders, drops_at, kept):
    van.deletes_on, van.drops_at = "open", drops_at
    (orders / "po.edi").write_bytes(LONG)
    poll(3)
    file = InboundFile.objects.get()
    assert (file.name, file.read()) == ("po.edi (download cut short: ask the sender for it again)", LONG[:kept])
    assert (InboundDocument.objects.get().status, numbers()) == ("held", [])


def test_a_file_past_the_limit_with_no_size_is_downloaded_once_and_left(van, orders, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 50_000)
    van.claims = {"st_size": None}
    (orders / "huge.edi").write_bytes(LONG)
    poll(4)
    assert (van.downloads, files_in(orders), InboundFile.objects.count()) == (1, ["huge.edi"], 0)
    assert "huge.edi is larger than the limit" in Mailbox.objects.get().problem


def test_a_file_that_cannot_be_moved_is_stored_once_with_advice(van, connect, world, orders):
    van.forbids = ("rename",)
    (orders / "po.edi").write_text(edi.order_850())
    poll(3)
    assert "choose “Delete each incoming file once it is stored”" in Mailbox.objects.get().problem
    connect(world.other_partnership, delete_after_reading=True)
    poll(1)
    assert (files_in(orders), InboundFile.objects.count()) == ([], 1)


def test_json_is_whole_or_not_by_the_brackets_outside_its_strings(orders, monkeypatch):
    # Strings and escapes then lie across the pieces' edges.
    monkeypatch.setattr(collecting, "_PIECE_BYTES", 3)
    whole = ['{"a":"{"}', '["[{"]', r'{"a":"\"{"}', r'{"ab":"\"{"}', r'{"abc":"\"{"}', r'{"a":"\\","b":"{"}']
    cut_short = ['{"a":"}', '{"a":"}","b":1', '[{"a":[1]', r'{"a":"\"}']
    for number, text in enumerate(whole + cut_short):
        (orders / f"{number}.json").write_text(text)
    poll()
    assert [(orders / name).read_text() for name in files_in(orders)] == cut_short
    assert InboundFile.objects.count() == len(whole)
