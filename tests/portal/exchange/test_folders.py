import pytest

from portal.core import limits
from portal.core.errors import Refusal
from portal.exchange import servers
from portal.exchange.inbound import inbox, polling
from portal.exchange.models import InboundDocument, InboundFile, Mailbox, OutboundDocument
from portal.exchange.transports.connections import check_connection
from portal.exchange.transports.folders import LocalFolder
from portal.orders.models import Order
from portal.partners.models import Partnership
from tests.portal.exchange.buyer import files_in, later, poll, use_folders
from tests.support import edi


@pytest.fixture
def incoming(world, root):
    use_folders(world.partnership)
    return root / "in"


def test_a_file_is_taken_once_it_has_stood_still(incoming, settings):
    settings.SETTLE_SECONDS = 600
    content = edi.order_850()
    (incoming / "po 1.edi").write_text(content)
    poll()
    assert not InboundFile.objects.exists()
    with later(seconds=601):
        poll(1)
    file = InboundFile.objects.get()
    assert (file.name, file.channel, Order.objects.get().number) == ("po 1.edi", "folder", "7001")
    assert files_in(incoming) == []
    assert (incoming / f"processed/{file.pk}-po_1.edi").read_text() == content


def test_a_growing_file_is_left_until_it_stops(incoming):
    (incoming / "po.edi").write_text(edi.order_850(po="A"))
    poll(1)
    with (incoming / "po.edi").open("a") as file:
        file.write(edi.order_850(po="B"))
    poll(1)
    assert not InboundFile.objects.exists()
    poll(1)
    assert Order.objects.count() == 2


@pytest.mark.parametrize("start", [edi.order_850()[:250], "", '{"header": {"a": 1}', "<?xml?><order><line/>"])
def test_a_stalled_writer_is_waited_for_and_then_its_file_is_held(incoming, start):
    (incoming / "po").write_text(start)
    poll()
    assert not InboundFile.objects.exists()
    with later(seconds=polling.CUT_SHORT_SECONDS + 1):
        poll(1)
    assert InboundDocument.objects.get().status == "held"


@pytest.mark.parametrize("change", [lambda text: text.replace("~\n", "\n"), lambda text: text + "\r\n\x1a"])
def test_a_whole_file_is_not_mistaken_for_a_stalled_one(incoming, change):
    (incoming / "po").write_text(change(edi.order_850()))
    poll()
    assert Order.objects.count() == 1


def test_temporary_names_and_links_are_left_alone(incoming, root):
    for name in (".po.edi", "po.edi.part", "po.TMP", "po.edi.filepart", "../private.edi"):
        (incoming / name).write_text(edi.order_850())
    (incoming / "link.edi").symlink_to(root / "private.edi")
    poll()
    assert not InboundFile.objects.exists()


def test_a_file_stays_until_it_is_stored(incoming, monkeypatch):
    (incoming / "po.edi").write_text(edi.order_850())
    with monkeypatch.context() as patch:
        patch.setattr(inbox, "store", lambda *_, **__: 1 / 0)
        poll()
    assert files_in(incoming) == ["po.edi"]
    poll(1)
    assert Order.objects.count() == 1


def test_a_file_that_cannot_be_moved_is_stored_once_and_reported(world, incoming):
    (incoming / "processed").write_text("a file where the folder should be")
    (incoming / "po.edi").write_text(edi.order_850())
    poll(3)
    assert InboundFile.objects.filter(name="po.edi").count() == OutboundDocument.objects.count() == 1
    assert "Could not collect po.edi" in world.client(world.admin).get("/inbox/").text


def test_files_that_cannot_be_moved_do_not_use_up_the_time_for_a_new_one(incoming, monkeypatch):
    (incoming / "processed").write_text("a file where the folder should be")
    for po in "AB":
        (incoming / f"{po}.edi").write_text(edi.order_850(po=po))
    poll()
    (incoming / "C.edi").write_text(edi.order_850(po="C"))
    poll(1)
    # The next run has time for one file.
    monkeypatch.setattr(servers.Turn, "is_over", False)
    monkeypatch.setattr(servers.Turn, "renew", lambda turn: setattr(turn, "is_over", True) or True)
    poll(1)
    assert sorted(Order.objects.values_list("number", flat=True)) == ["A", "B", "C"]


def test_a_file_past_the_limit_is_left_in_place_and_named(incoming):
    with (incoming / "huge.edi").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    (incoming / "po.edi").write_text(edi.order_850())
    poll()
    assert (files_in(incoming), Order.objects.count()) == (["huge.edi"], 1)
    assert Mailbox.objects.get().problem == "huge.edi is larger than the limit of 50 MB, and was left in the folder."


def test_files_can_be_deleted_instead_of_moved(world, incoming):
    use_folders(world.partnership, delete_after_reading=True)
    (incoming / "po.edi").write_text(edi.order_850())
    poll()
    assert (list(incoming.iterdir()), Order.objects.count()) == ([], 1)


def test_a_folder_speaks_only_for_the_buyers_that_use_it(world, incoming):
    (incoming / "po.edi").write_text(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))
    poll()
    assert "No partnership that uses this folder has sender ZZ:FARAWAY" in InboundDocument.objects.get().reason
    use_folders(world.other_partnership, incoming="./in/")
    inbox.run_due()
    assert Order.objects.get().partnership == world.other_partnership
    assert Mailbox.objects.count() == 1


def test_another_buyers_ids_bring_a_warning_and_no_advice_to_share_the_folder(world, incoming):
    (incoming / "po.edi").write_text(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))
    poll()
    page = world.client(world.admin).get(f"/documents/in/{InboundDocument.objects.get().pk}/").text
    assert "would let whoever can write to it send orders as Faraway Retail" in page
    assert "same incoming folder" not in page
    assert "Add the partnership" not in page


def test_a_paused_partnerships_folder_is_not_read(incoming):
    (incoming / "po.edi").write_text(edi.order_850())
    Partnership.objects.update(state="paused")
    poll()
    assert (polling.mailboxes_due(), files_in(incoming)) == ([], ["po.edi"])


def test_a_missing_folder_is_tried_less_and_less_often(incoming):
    incoming.rmdir()
    poll(3)
    assert Mailbox.objects.get().problem == "Could not list in: No such file or directory."
    with later(minutes=3):
        assert polling.mailboxes_due() == []
    with later(minutes=5):
        assert len(polling.mailboxes_due()) == 1


def test_folders_must_lie_inside_a_root_and_differ(world, root):
    (root / "link").symlink_to(root.parent)
    for path in ("../outside", str(root.parent / "outside"), "link/outside"):
        with pytest.raises(Refusal, match="ACKLINE_FOLDER_ROOTS"):
            use_folders(world.partnership, outgoing=path)
    assert not (root.parent / "outside").exists()
    use_folders(world.other_partnership, "theirs", "")
    for outgoing in ("./in", "theirs"):
        with pytest.raises(Refusal, match="one that Ackline reads from"):
            use_folders(world.partnership, outgoing=outgoing)


def test_the_connection_test_leaves_nothing_behind(world, root):
    assert [check.passed for check in check_connection(use_folders(world.partnership))] == [True, True]
    assert files_in(root / "out") == []


def test_a_second_attempt_clears_what_the_first_left(root):
    (root / ".a.edi.1.part").write_text("half")
    LocalFolder(".").put("a.edi", b"whole", 2)
    assert (files_in(root), (root / "a.edi").read_text()) == (["a.edi"], "whole")
