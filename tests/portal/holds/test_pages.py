import re
from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile, Mailbox, OutboundDocument, Transport
from portal.holds.finding import all_holds
from portal.partners.actors import SYSTEM
from portal.reps import bulk
from tests.portal.buyers.reading import words
from tests.portal.exchange.buyer import receipt_997
from tests.portal.holds.steps import SEVENTY, newest, second_supplier, take, the_hold
from tests.support import edi


def ago(hours):
    return timezone.now() - timedelta(hours=hours)


def one_of_each(world):
    replies = [world.answer(world.order(po=po)).document for po in ("LATE", "STUCK", "REFUSED")]
    world.ingest(receipt_997(replies[2], "R"))
    late, stuck, refused = (OutboundDocument.objects.filter(pk=each.pk) for each in replies)
    refused.update(settled_at=ago(6))
    late.update(delivered_at=ago(30), receipt_due_at=ago(1), overdue_at=ago(1))
    stuck.update(problem="The disk is full.", created_at=ago(4))
    held = take(world, edi.order_850(["PO1*1*1OO*EA"]))
    InboundFile.objects.filter(pk=held.file_id).update(received_at=ago(5))
    unread = inbox.store(edi.order_850(po="UNREAD").encode(), "monday.edi", channel="test", by=SYSTEM)
    InboundFile.objects.filter(pk=unread.pk).update(received_at=ago(2), worked_at=ago(2))
    mailbox = Mailbox.objects.create(address="/in", problem="Could not list /in.", failures=3, failing_since=ago(3))
    for partnership in (world.partnership, world.other_partnership):
        Transport.objects.create(partnership=partnership, kind="folder", incoming_folder="/in", mailbox=mailbox)


def steps(page):
    return re.findall(r'<a class="button small" href="(/[^"]+)">\s*([^<]+)<span class="unseen">', page.text)


def test_the_admins_home_has_every_kind_oldest_first_with_a_step_that_opens(world):
    one_of_each(world)
    admin = world.client(world.admin)
    home = admin.get("/", follow=True)
    assert [step.strip() for _, step in steps(home)] == [
        "Correct and reissue",
        "See the fault",
        "See the delivery",
        "Check the transport",
        "See the file",
        "Resend or set aside",
    ]
    assert {admin.get(url).status_code for url, _ in steps(home)} == {200}
    assert len(steps(admin.get("/to-do/?show=mailbox"))) == 1
    assert "To do 6" in words(admin.get("/people/"))
    assert "To do" not in words(world.client(world.rep).get("/", follow=True))


def test_an_admin_with_nothing_to_do_is_told_so_and_sees_no_applied_documents(world):
    world.order()
    page = words(world.client(world.admin).get("/", follow=True))
    assert ("Nothing needs you" in page, edi.PO in page) == (True, False)


def test_a_long_list_is_paged_and_costs_no_more_queries(world):
    admin = world.client(world.admin)
    counts = []
    for size in (2, 60):
        world.ingest(edi.wrap("850", *(edi.order_set(["PO1*1*x*EA"], po=f"{size}-{n}") for n in range(size))))
        with CaptureQueriesContext(connection) as queries:
            admin.get("/to-do/")
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert len(steps(admin.get("/to-do/?page=2"))) == 12


def test_the_page_of_a_second_order_shows_how_it_differs_and_what_the_buyer_knows(world):
    world.order()
    take(world, edi.order_850([*SEVENTY, "PO1*3*5*EA"]))
    page = words(world.client(world.admin).get(the_hold().url))
    expected = ("was 100 EA → now 70 EA", "Line 3 Added", "Line 2 Not listed", "arrived and could be read")
    assert [text for text in expected if text not in page] == []


def test_dismissing_on_the_page_needs_a_reason_which_the_supplier_can_read(world):
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    admin, url = world.client(world.admin), the_hold().url
    assert "Give a reason" in admin.post(url, {"choice": "dismiss"}).text
    admin.post(url, {"choice": "dismiss", "dismiss-reason": "Bea sent it by mistake"})
    assert list(all_holds()) == []
    assert (
        "Dismissed by Ada Admin: Bea sent it by mistake" in world.client(world.rep).get(order.get_absolute_url()).text
    )
    assert admin.post(url, {"choice": "new"}).status_code == 302
    assert newest() == order


def test_the_supplier_sees_what_is_held_for_it_and_nobody_else_does(world):
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    take(world, edi.order_850(["PO1*1*1OO*EA"], po="FAULTY"))
    rep = world.client(world.rep)
    home = words(rep.get("/", follow=True))
    assert [text for text in ("Held for you", "FAULTY", "already here with other content") if text not in home] == []
    assert "Part of it is missing or cannot be read." in home
    assert "PO102" not in home
    assert "PO102" in world.client(world.admin).get("/to-do/").text
    assert "Another document for this order is held" in rep.get(order.get_absolute_url()).text
    assert "Held for you" not in world.client(world.outsider).get("/", follow=True).text


def test_an_order_is_moved_from_a_page_that_says_what_was_sent(world):
    dunmore, _ = second_supplier(world)
    order = world.order()
    world.answer(order)
    admin, url = world.client(world.admin), f"/orders/{order.pk}/correct/"
    assert "accepts the order. It has not been delivered yet" in words(admin.get(url))
    done = admin.post(url, {"choice": "move", "move-to": dunmore.pk, "move-reason": "Theirs"})
    assert (done.url, newest().partnership) == (newest().get_absolute_url(), dunmore)
    assert "has been moved already" in words(admin.get(url))


def test_the_orders_page_tells_a_rep_of_a_faulty_change_without_codes(world):
    order = world.order()
    held = world.change("POC*1*QD*ten**EA")
    assert "POC03" in held.reason
    assert "POC03" in world.client(world.admin).get(order.get_absolute_url()).text
    page = world.client(world.rep).get(order.get_absolute_url()).text
    notice = page.partition("Another document for this order is held")[2].partition("</p>")[0]
    assert "Part of it is missing or cannot be read." in notice


def test_a_change_that_cannot_be_read_stops_its_order_in_bulk_and_shows_on_its_form(world):
    order, other = world.order(), world.order(po="7002")
    world.change("POC*1*QD*ten**EA")
    rep = world.client(world.rep)
    assert bulk.propose(order, by=world.actor(world.rep)).lines == []
    assert len(bulk.propose(other, by=world.actor(world.rep)).lines) == 2
    assert "held" in words(rep.get(f"/orders/{order.pk}/answer/", follow=True))
    assert "held" not in words(rep.get(f"/orders/{other.pk}/answer/", follow=True))
