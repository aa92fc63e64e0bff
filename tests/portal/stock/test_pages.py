import html
import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portal.holds import corrections
from portal.partners.actors import SYSTEM
from portal.partners.models import Membership, Partnership
from portal.reps import bulk
from portal.stock.answering import running
from portal.stock.models import Item, ItemList, Match, StandingNote
from tests.portal.api.callers import Caller
from tests.portal.reps.steps import sent
from tests.portal.stock.lists import ITEMS, arrive, drafted, free, hinges, left_because, load
from tests.support import edi
from tests.support.forms import AnswerPage, text_of, value_of


def url(world, name, *more):
    return reverse(name, args=[world.partnership.supplier_id, *more])


def page_of(world, order):
    return AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))


def submit(page, review):
    form = {name: value_of(review.text, name) for name in ("version", "seal-stock")}
    return page.client.post(page.url("draft-submit"), form, follow=True)


def upload(world, content):
    client = world.client(world.rep)
    file = SimpleUploadedFile("stock.csv", content.encode())
    return client, client.post(url(world, "stock-load"), {"file": file}, follow=True)


def test_a_file_is_previewed_asked_about_and_only_then_loaded(world):
    client, asked = upload(world, "Item,Available,Restock date\nA,5,03/04/2031\n")
    address = asked.request["PATH_INFO"]
    assert "3 Apr 2031 (day first)" in text_of(asked)
    assert "More on 4 Mar 2031" in text_of(client.post(address, {"dates": "month"}, follow=True))
    assert not Item.objects.exists()
    assert "loaded, with 1 item: 1 new, 0 removed" in text_of(client.post(address, follow=True))


def test_a_bad_file_shows_its_rows_and_cannot_be_loaded(world):
    client, preview = upload(world, "Item,Available\nA,5\nB,lots\n")
    assert 'Row 3: The available quantity "lots" is not a number.' in text_of(preview)
    client.post(preview.request["PATH_INFO"])
    assert not Item.objects.exists()


def test_search_and_an_edit_that_keeps_what_was_promised_meanwhile(world):
    load(world, mode="send_clean")
    client = world.client(world.rep)
    found = text_of(client.get(url(world, "stock-list"), {"q": "0400000000015"}))
    assert "HINGE-6" in found
    assert "BRACE-3" not in found
    address = Item.objects.get(key="hinge-6").get_absolute_url()
    shown = value_of(client.get(address).text, "shown")
    order = arrive(world, hinges(100))
    client.post(address, {"unit": "each", "available": shown, "shown": shown, "price": "2.75"})
    assert (free(), str(Item.objects.get(key="hinge-6").price)) == (50, "2.75")
    assert f"{order} Millbrook Stores 100 each" in text_of(client.get(address))


@pytest.mark.parametrize("mode", ["off", "draft"])
def test_the_answer_page_gives_each_lines_reason_in_every_mode(world, mode):
    load(world, mode=mode)
    page = page_of(world, arrive(world, hinges(200), "PO1*2*1*CA*17**VN*BRACE-3", hinges(5, 3)))
    assert "150 in stock, 50 more on 1 Mar 2031." in page.rows[1]
    assert "Your price is 18.40 per case; the order has 17.00." in page.rows[2]
    assert "None in stock after the lines above, 5 more on 1 Mar 2031." in text_of(page.save(3, choice="accepted"))


def test_a_suggested_substitute_is_one_click(world):
    load(world)
    order = arrive(world, "PO1*1*9*EA*3**VN*HASP-2")
    page = page_of(world, order)
    offered = json.loads(html.unescape(re.search(r'hx-vals="([^"]+)">Substitute HINGE-6', page.rows[1])[1]))
    page.save(1, part=1, **{name.removeprefix("1-"): value for name, value in offered.items()})
    assert page.parts(1) == [("accepted", "5"), ("substituted", "4")]


def test_stock_that_goes_after_the_review_sends_the_rep_back_who_may_then_insist(world):
    load(world)
    first, second = arrive(world, hinges(100)), arrive(world, hinges(100))
    page = page_of(world, second)
    review = page.review()
    assert "than your list has left" not in text_of(review)
    world.answer(first)
    refused = submit(page, review)
    assert "There is less in stock now" in text_of(refused)
    assert "Line 1: this accepts 50 more of HINGE-6 than your list has left." in text_of(refused)
    assert (sent(second), free()) == ([], 50)
    submit(page, refused)
    assert (sent(second), free()) == ([[("IA", "100")]], -50)


def test_an_untouched_draft_follows_the_stock_when_it_is_opened(world):
    load(world)
    first, second = arrive(world, hinges(100)), arrive(world, hinges(100))
    world.answer(first)
    page = page_of(world, second)
    assert page.parts(1) == [("accepted", "50"), ("backordered", "50")]
    page.save(1, note="Checked")
    corrections.void(first, "Sent twice", by=SYSTEM)
    assert page_of(world, second).parts(1) == [("accepted", "50"), ("backordered", "50")]


def test_a_rise_beyond_the_stock_is_warned_of_and_checked_again_as_it_is_sent(world):
    load(world, mode="send_clean")
    order = arrive(world, hinges(100), po=edi.PO)
    world.change("POC*1*QI*160**EA")
    client, address = world.client(world.rep), reverse("change-reply", args=[order.changes.get().pk])
    form = {"do": "accept", "revision": 1}
    review = client.post(address, form | {"review": ""})
    assert "Line 1: this accepts 10 more of HINGE-6" in text_of(review)
    arrive(world, hinges(50))
    refused = client.post(address, form | {"seal-stock": value_of(review.text, "seal-stock")}, follow=True)
    assert "There is less in stock now" in text_of(refused)
    assert (world.status(order), free()) == ("changePending", 0)


def test_the_command_line_says_what_it_promised_beyond_the_list(world, capsys):
    load(world)
    world.order(["PO1*1*605*EA*1.84**VN*BRACE-3"])
    call_command("acknowledge", edi.PO, "--accept-all")
    assert capsys.readouterr().err == "This accepts 5 pieces more of BRACE-3 than your list has left.\n"


def test_bulk_accepting_takes_the_lists_drafts_and_stops_when_the_stock_does(world):
    load(world)
    rep = world.actor(world.rep)
    orders = [arrive(world, hinges(100)), arrive(world, hinges(100))]
    seals = [f"{each.order.pk}:{each.seal}" for each in bulk.propose_all(orders, by=rep)]
    world.client(world.rep).post(reverse("bulk-send"), {"accept": seals})
    assert ([world.status(order) for order in orders], free()) == (["accepted", "awaitingResponse"], 50)


def test_a_rep_who_matches_an_item_is_not_asked_again(world):
    load(world, mode="send_clean")
    order = arrive(world, "PO1*1*10*EA*2.5**BP*M-77", "PID*F****Hinge, large")
    client = world.client(world.rep)
    address = reverse("stock-match", args=[order.pk, 1])
    assert address in page_of(world, order).rows[1]
    assert "This one : HINGE-6" in text_of(client.get(address))
    assert "is not on your item list" in text_of(client.post(address, {"item": "NONE"}))
    client.post(address, {"item": "HINGE-6"})
    assert (drafted(order), sent(order)) == (["10 accepted"], [])
    load(world)
    assert arrive(world, "PO1*1*10*EA*2.5**BP*M-77*CB*X").status == "accepted"
    client.post(url(world, "stock-matches"), {"match": Match.objects.get().pk})
    assert left_because(arrive(world, "PO1*1*10*EA*2.5**BP*M-77"))[0] == "unknown"


def test_a_note_that_is_on_every_order_is_read_once(world):
    def noted(*notes):
        return arrive(world, hinges(1), header=["N9*ZZ*Note", *(f"MSG*{note}" for note in notes)])

    load(world, mode="send_clean")
    first = noted("Book a dock")
    client, address = world.client(world.rep), reverse("stock-notes", args=[first.pk])
    assert address in page_of(world, first).page.text
    client.post(address, {"note": value_of(client.get(address).text, "note")})
    assert (left_because(first)[0], noted("Book a dock").status) == ("ready", "accepted")
    assert left_because(noted("Book a dock", "Brass only"))[0] == "note"
    client.post(url(world, "stock-matches"), {"note": StandingNote.objects.get().pk})
    assert left_because(noted("Book a dock"))[0] == "note"


def test_a_lead_tries_recent_orders_and_then_switches_on(world):
    Membership.objects.filter(user=world.rep).update(role="lead")
    world.answer(world.order([hinges(100)], po="CLEAN"))
    waiting = world.order([hinges(200)], po="SHORT")
    world.order(["PO1*1*1*EA*1**VN*OTHER"], po="ODD")
    load(world)
    client = world.client(world.rep)
    tried = text_of(client.get(url(world, "stock-trial", world.partnership.pk)))
    assert re.findall(r"\d of 3 sent", tried) == ["1 of 3 sent", "2 of 3 sent"]
    assert "Leave it for a person Line 1: this item is not on your list." in tried
    client.post(url(world, "stock-settings"), {f"mode_{world.partnership.pk}": "send_all", "price_tolerance": "1.5"})
    running.run_due()
    assert (ItemList.objects.get().stale_after_days, sent(waiting)) == (None, [])
    assert arrive(world, "PO1*1*200*EA*2.47**VN*HINGE-6").status == "acceptedWithChanges"


def test_the_home_counts_what_was_answered_and_why_the_rest_was_not(world):
    load(world, mode="send_clean")
    arrive(world, hinges(100))
    short, unknown = arrive(world, hinges(100)), arrive(world, "PO1*1*1*EA*1**VN*OTHER")
    client = world.client(world.rep)
    assert (
        "1 order answered automatically in the last 24 hours. These wait for you: "
        "Unknown item (1) Not all as ordered (1)"
    ) in text_of(client.get(reverse("rep-home")))
    listed = client.get(reverse("rep-home"), {"cause": "unknown"}).context["page"]
    assert (list(listed), short in listed) == ([unknown], False)


def test_the_buyer_sees_nothing_of_the_list(world):
    load(world, "Item,Available,Price\nHINGE-6,4321,9.87\n")
    order = arrive(world, hinges(100))
    for user, address in ((world.buyer, order.get_absolute_url()), (world.admin, reverse("audit-log"))):
        assert not re.search(r"4,?321|9\.87", text_of(world.client(user).get(address)))


def test_a_supplier_with_no_list_pays_at_most_one_query_a_step(world):
    def asked(step):
        with CaptureQueriesContext(connection) as queries:
            step()
        # The query for a draft brings the list along at no cost.
        own = [each["sql"] for each in queries if not each["sql"].startswith('SELECT "acknowledgments_draft"')]
        return sum('"stock_' in sql for sql in own)

    page = page_of(world, world.order())
    steps = [
        lambda: world.order(po="NEXT"),
        lambda: page.client.get(reverse("rep-home")),
        page.load,
        lambda: page.save(1, choice="accepted"),
        lambda: page.on_all("accept"),
        lambda: page.client.post(page.url("draft-submit"), {"version": 2}),
    ]
    assert [asked(step) for step in steps] == [1, 1, 0, 0, 0, 1]


def test_the_api_checks_loads_and_reads(world):
    caller = Caller(world.partnership.supplier)

    def put(body, query="", **headers):
        return caller.client.put(f"/api/v1/items{query}", body, "text/csv", headers=headers)

    assert (put(ITEMS, "?check=true").json()["added"], Item.objects.count()) == (4, 0)
    assert put(ITEMS, **{"Idempotency-Key": "monday"}).json()["loaded"]
    world.answer(world.order([hinges(100)]))
    assert put(ITEMS, **{"Idempotency-Key": "monday"})["Idempotent-Replayed"] == "true"
    assert put("Item,Available\nA,lots\n").json()["errors"][0].startswith("Row 2: ")
    (hinge,) = caller.get("items", q="hinge").json()["items"]
    assert (hinge["available"], hinge["promised"], hinge["restockDate"]) == ("50", "100", "2031-03-01")


def test_the_commands_load_a_list_and_answer_with_no_worker(world, tmp_path, capsys):
    (tmp_path / "items.csv").write_text(ITEMS)
    (tmp_path / "order.edi").write_text(edi.order_850(sender="NEWBUYER"))
    with pytest.raises(SystemExit):
        call_command("items", str(tmp_path / "items.csv"))
    assert "Say which with --supplier" in capsys.readouterr().err
    call_command("items", str(tmp_path / "items.csv"), "--supplier", "TINDALE")
    call_command("ingest", str(tmp_path / "order.edi"), "--create-partners", "--setting", "auto_answer=send_clean")
    assert "1 order answered from the item list" in capsys.readouterr().out
    assert (Partnership.objects.latest("pk").auto_answer, free()) == ("send_clean", 50)
