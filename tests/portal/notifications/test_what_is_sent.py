import re

from django.test import Client

from changeorders import decisions
from changeorders.replying import replies
from portal.comments import nudges, posting
from portal.exchange.inbound import inbox
from portal.exchange.outbound import delivery
from portal.notifications.models import News
from portal.partners.actors import SYSTEM
from tests.portal.buyers.reading import WANTED, at, words
from tests.support import edi
from tests.support.world import PASSWORD, act, line

FROM = "PO 7001 from Millbrook Stores"
TO = "PO 7001 to Tindale Fasteners"


def reps(subject):
    return {name: [subject] for name in ("rita", "colin", "reed")}


def choose(world, user, frequency, hour=7):
    page = world.client(user).post("/mail/settings/", {"frequency": frequency, "digest_hour": hour}, follow=True)
    assert "settings are saved" in words(page)


def test_a_new_order_is_mailed_to_its_reps_once_in_their_own_time_zones(world, post):
    world.rep.time_zone = "Asia/Tokyo"
    world.rep.save()
    with at(0):
        world.order(header=WANTED)
        assert post.run() == reps(f"New order: {FROM}")
        assert "2 lines, 986.00 USD\nAnswer due 4 Mar 2031, 18:00 JST" in post.text("rita")
        assert "4 Mar 2031, 09:00 UTC" in post.text("colin", "html")
        assert post.run() == {}


def test_a_link_leads_to_the_order_after_signing_in(world, post):
    order = world.order()
    post.run()
    client = Client()
    sign_in = client.get(re.search(r"http://testserver(/orders/\S+)", post.text("rita"))[1]).url
    landed = client.post(sign_in, {"login": world.rep.email, "password": PASSWORD}, follow=True)
    assert landed.redirect_chain[-1][0] == order.get_absolute_url()


def test_a_hundred_orders_in_a_file_make_one_message_however_slowly_it_is_read(world, post, monkeypatch):
    monkeypatch.setattr(inbox, "_BATCH_DOCUMENTS", 30)
    meanwhile = []
    content = edi.wrap("850", *(edi.order_set(po=f"N{n}") for n in range(100))).encode()
    inbox.ingest(content, "many.edi", channel="test", by=SYSTEM, progress=lambda *_: meanwhile.append(post.run()))
    assert len(meanwhile) > 1
    assert not any(meanwhile)
    assert post.run() == reps("100 new orders")
    assert "And 80 more: http://testserver/" in post.text("rita")


def test_each_step_of_an_exchange_is_mailed_to_the_other_side(world, post):
    order, buyer, rep = world.order(), world.actor(world.buyer), world.actor(world.rep)
    post.run()
    nudges.nudge(order, "Today, please", by=buyer)
    assert post.run() == reps(f"The buyer is waiting: {FROM}")
    world.answer(order, line(act("accepted", 60)))
    assert post.run() == {"bea": [f"Answered with changes: {TO}"]}
    decisions.decide_all(order, accept=True, by=buyer)
    assert post.run() == reps(f"The buyer decided: {FROM}")
    replies.accept(order, by=rep)
    assert post.run() == {"bea": [f"Change answered: {TO}"]}
    world.ingest(edi.change_860(purpose="01"))
    assert post.run() == reps(f"Order changed: {FROM}")
    posting.add_comment(order, "Größe <b>8</b> & up", line_key=1, by=rep)
    assert set(post.run()) == {"bea", "colin", "reed"}
    assert "Rita Rep commented on line 1: “Größe <b>8</b> & up”" in post.text("bea")
    assert "&lt;b&gt;8" in post.text("bea", "html")


def test_an_answer_that_leaves_the_buyer_nothing_to_do_sends_them_nothing(world, post):
    world.configure(tolerance_quantity_percent="10")
    world.answer(world.order())
    world.answer(world.order(po="NEARLY"), line(act("accepted", 95)))
    assert "bea" not in post.run()


def test_an_answer_that_the_buyers_system_rejects_is_mailed_to_reps_and_admins(world, post):
    document = world.answer(world.order()).document
    post.run()
    world.ingest(edi.wrap("997", [f"AK1*PR*{document.group_control}", "AK9*R*1*1*0"]))
    heading = "Not taken by the buyer's system"
    assert post.run() == {**reps(f"{heading}: {FROM}"), "ada": [f"{heading}: {TO}"]}


def test_a_failed_delivery_reaches_admins_and_reps_too_if_it_is_about_an_order(world, post):
    answer = world.answer(world.order()).document
    receipt = world.partnership.outbound.get(kind="997")
    post.run()
    delivery.record(answer, "document.failed", "Gave up on the 855", by=SYSTEM)
    assert post.run() == {**reps(f"Could not be delivered: {FROM}"), "ada": [f"Could not be delivered: {TO}"]}
    delivery.record(receipt, "document.failed", "Gave up on the 997", by=SYSTEM)
    assert post.run() == {"ada": ["Could not be delivered: Millbrook Stores and Tindale Fasteners"]}
    assert f"Gave up on the 997\nhttp://testserver/documents/out/{receipt.pk}/" in post.text("ada")


def test_each_person_chooses_at_once_daily_or_never(world, post):
    world.colleague.time_zone = "America/New_York"
    world.colleague.save()
    world.partnership.response_hours = 500
    world.partnership.save()
    choose(world, world.colleague, "digest", hour=8)
    choose(world, world.read_only, "none")
    # 08:00 in New York is four hours after the start.
    for hours, po in ((5, "FIRST"), (9, "SECOND")):
        with at(0, hours):
            world.order(po=po)
            assert set(post.run()) == {"rita"}
    with at(1, 3.9):
        assert post.run() == {}
    with at(1, 4):
        assert post.run() == {"colin": ["Daily digest: 2 new orders"]}
    with at(1, 5):
        world.order(po="THIRD")
        assert set(post.run()) == {"rita"}
    # The server was down at the hour, and for days after.
    with at(5, 1):
        assert post.run() == {"colin": ["Daily digest: New order: PO THIRD from Millbrook Stores"]}
    with at(5, 5):
        assert post.run() == {}


def test_someone_who_left_before_the_digest_gets_none(world, post):
    choose(world, world.colleague, "digest")
    with at(0):
        world.order()
        post.run()
    world.colleague.memberships.all().delete()
    with at(1):
        assert "colin" not in post.run()


def test_a_deadline_is_announced_once_as_it_comes_and_once_when_missed(world, post):
    with at(0):
        world.order()
        world.order(po="TEST", usage="T")
        world.answer(world.order(po="DONE"))
        post.run()
    expected = {
        19: {},
        20.5: reps(f"Answer due soon: {FROM}"),
        22: {},
        25: {**reps(f"Answer overdue: {FROM}"), "bea": [f"Answer overdue: {TO}"]},
        90: {},
    }
    for hours, subjects in expected.items():
        with at(0, hours):
            assert post.run() == subjects


def test_a_reminder_missed_during_downtime_is_sent_late_and_once(world, post):
    with at(0):
        world.order()
        post.run()
    with at(12):
        assert post.run()["rita"] == [f"Answer overdue: {FROM}"]
        assert post.run() == {}


def test_a_digest_does_not_remind_of_an_order_answered_since(world, post):
    choose(world, world.buyer, "digest")
    with at(0):
        order = world.order()
    with at(1, 1):
        post.run()
        world.answer(order)
    with at(2):
        assert post.run() == {}


def test_with_no_mail_server_nothing_piles_up_and_the_page_says_so(world):
    world.order()
    assert not News.objects.exists()
    assert "has no mail server" in words(world.client(world.rep).get("/mail/settings/"))
