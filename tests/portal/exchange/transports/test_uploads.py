"""A reply reaches a mailbox once, and counts as delivered, whatever the server forbids."""

import pytest
from django.urls import reverse

from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports.connections import check_connection
from portal.exchange.transports.folders import LocalFolder
from portal.partners.models import AuditEvent
from tests.portal.exchange.buyer import files_in, later, use_folders


def send(world, count=1):
    """Gives each of so many 997s three chances, and returns them."""
    for number in range(count):
        world.order(po=f"P{number}")
    for hours in range(3):
        with later(hours=hours):
            dispatch.deliver(world.partnership.pk)
    return list(OutboundDocument.objects.order_by("pk"))


def contents(folder):
    return [(folder / name).read_bytes() for name in files_in(folder)]


@pytest.mark.parametrize("forbids", [(), ("rename", "stat"), ("rename", "stat", "remove"), ("rename", "list")])
def test_an_upload_that_is_taken_at_once_is_a_delivery(world, van, connect, forbids):
    van.takes_uploads, van.forbids = True, forbids
    connect()
    documents = send(world, 2)
    assert van.taken == [bytes(each.content) for each in documents]
    assert all(each.delivered_at for each in documents)
    assert van.written[1].startswith("997-")
    assert "as soon as it is written" in AuditEvent.objects.filter(action="transport.changed").latest("pk").summary


@pytest.mark.parametrize("forbids", [("rename",), ("rename", "stat"), ("temporary names",), ("stat",)])
@pytest.mark.parametrize("hides_dots", [False, True])
def test_one_whole_copy_is_left_under_the_final_name(world, van, connect, root, forbids, hides_dots):
    van.forbids, van.hides_dots = forbids, hides_dots
    connect()
    (document,) = send(world)
    assert files_in(root / "replies") == [f"997-000000001-{document.pk}.edi"]
    assert (contents(root / "replies"), bool(document.delivered_at)) == ([bytes(document.content)], True)


@pytest.mark.parametrize("hangs_up", [("rename",), ("stat",), ("rename", "stat")], ids=str)
def test_an_upload_that_is_taken_is_a_delivery_though_the_server_then_hangs_up(world, van, connect, hangs_up):
    van.takes_uploads, van.hangs_up = True, hangs_up
    connect()
    documents = send(world, 2)
    assert van.taken == [bytes(each.content) for each in documents]
    assert all(each.delivered_at for each in documents)


@pytest.mark.parametrize(("hangs_up", "forbids", "writes"), [("rename", ("rename",), 2), ("renamed", (), 1)])
def test_a_break_at_the_rename_leaves_one_copy_and_the_setting(world, van, connect, root, hangs_up, forbids, writes):
    van.hangs_up, van.forbids = (hangs_up,), forbids
    connect()
    (document,) = send(world)
    assert files_in(root / "replies") == [f"997-000000001-{document.pk}.edi"]
    assert (bool(document.delivered_at), len(van.written)) == (True, writes)
    assert not Transport.objects.get().write_final_name


@pytest.mark.parametrize("final", [False, True])
@pytest.mark.parametrize("takes", [False, True])
def test_a_backlog_goes_in_one_run_to_a_server_that_hangs_up_after_each_upload(world, van, connect, root, takes, final):
    van.hangs_up, van.takes_uploads = ("uploaded",), takes
    for number in range(3):
        world.order(po=f"P{number}")
    connect(**{"write_final_name": True} if final else {})
    # As after an outage, when each upload begins by removing the last attempt's file.
    OutboundDocument.objects.update(attempts=1)
    dispatch.deliver(world.partnership.pk)
    documents = OutboundDocument.objects.order_by("pk")
    assert [bool(each.delivered_at) for each in documents] == [True] * 3
    assert van.taken + contents(root / "replies") == [bytes(each.content) for each in documents]


def test_a_server_that_hangs_up_after_each_upload_passes_the_connection_test(van, connect, root):
    van.hangs_up = ("uploaded",)
    assert (check_connection(connect())[1].passed, files_in(root / "replies")) == (True, [])


def test_a_server_that_hangs_up_on_every_write_from_now_on_is_tried_only_once_more(world, van, connect):
    van.takes_uploads = True
    for number in range(3):
        world.order(po=f"P{number}")
    connect(write_final_name=True)
    van.hang_up_on = lambda request: request == "write" and van.taken and van.hang_up()
    dispatch.deliver(world.partnership.pk)
    assert [bool(each.delivered_at) for each in OutboundDocument.objects.order_by("pk")] == [True, False, False]
    assert len(van.written) == 3


def test_a_taken_upload_is_a_delivery_where_the_emptied_folder_is_no_such_file(world, van, connect):
    van.takes_uploads, van.no_such_file = True, "if empty"
    connect()
    (document,) = send(world)
    assert (van.taken, bool(document.delivered_at)) == ([bytes(document.content)], True)


def test_a_server_that_refuses_other_names_with_no_cause_gets_its_replies(world, van, connect, root):
    van.only_suffix = ".edi"
    assert "takes only names ending in .edi" in check_connection(connect())[1].words
    (document,) = send(world)
    assert (contents(root / "replies"), bool(document.delivered_at)) == ([bytes(document.content)], True)


def test_a_hidden_temporary_file_is_not_mistaken_for_a_delivery(world, van, connect, root):
    van.forbids, van.hides_dots = ("rename", "stat", "remove"), True
    connect()
    (document,) = send(world)
    assert (root / "replies" / f"997-000000001-{document.pk}.edi").read_bytes() == bytes(document.content)


def test_the_admin_can_ask_for_final_names(world, van):
    url = reverse("transport", args=[world.partnership.pk]) + "?kind=sftp"
    world.client(world.admin).post(url, van.settings | {"write_final_name": "on"})
    (document,) = send(world)
    assert van.written == [f"997-000000001-{document.pk}.edi"]


@pytest.mark.parametrize("final", [False, True])
def test_a_refused_close_is_no_delivery(world, van, connect, root, final):
    van.forbids = ("close",)
    connect(**{"write_final_name": True} if final else {})
    (document,) = send(world)
    assert (document.delivered_at, document.problem) == (None, "Could not write to replies: Over quota.")
    assert files_in(root / "replies") == []


def test_a_local_gateway_that_takes_the_temporary_file_has_it_once(world, root, monkeypatch):
    use_folders(world.partnership)
    taken, write = [], LocalFolder.write

    def write_and_lose(folder, name, content):
        write(folder, name, content)
        taken.append(content)
        folder.remove(name)

    monkeypatch.setattr(LocalFolder, "write", write_and_lose)
    (document,) = send(world)
    assert (taken, bool(document.delivered_at)) == ([bytes(document.content)], True)


def test_a_file_that_a_later_attempt_cleared_away_is_no_delivery(world, root, monkeypatch):
    use_folders(world.partnership)
    monkeypatch.setattr(LocalFolder, "write", lambda *_: OutboundDocument.objects.update(attempts=9))
    world.order()
    dispatch.deliver(world.partnership.pk)
    assert (OutboundDocument.objects.get().delivered_at, Transport.objects.get().write_final_name) == (None, False)


def test_the_connection_test_finds_that_renaming_is_forbidden(van, connect, root):
    van.forbids = ("rename", "stat", "mkdir")
    incoming, outgoing = check_connection(connect())
    assert (incoming.passed, outgoing.passed, files_in(root / "replies")) == (True, True, [])
    assert "fine if the server removes each file" in incoming.warning
    assert "Replies are written under their final names" in outgoing.words
    van.forbids = ()
    assert "you could turn off" in check_connection(Transport.objects.get())[1].words


def test_the_admin_is_warned_of_the_test_file_before_and_after(world, van, connect):
    van.takes_uploads = True
    connect()
    admin = world.client(world.admin)
    assert "A VAN may forward it" in admin.get(reverse("transport", args=[world.partnership.pk])).text
    page = admin.post(reverse("transport-test", args=[world.partnership.pk])).text
    assert "so the buyer may receive it: ackline-test-" in page
    assert (len(van.taken), Transport.objects.get().write_final_name) == (1, True)
