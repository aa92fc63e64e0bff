"""Lines with stores, schedules and variants, and figures as people type them."""

from decimal import Decimal

import pytest
from django.core.management.sql import emit_post_migrate_signal
from django.urls import reverse

from acknowledgments.answer_files import submit_file
from acknowledgments.assessment import assess
from acknowledgments.history.item_history import ItemHistory
from acknowledgments.pdf.entries import entries_of
from changeorders.replying import replies
from portal.orders.facts import facts_of
from portal.orders.values import Carrier, Details, Reference
from portal.orders.variants import Variant, group_variants
from tests.support import edi
from tests.support.forms import AnswerPage, text_of
from tests.support.world import act, line

STORES = ["PO1*1*100*EA*2.5**VN*HINGE-6", "SDQ*EA*92*0014*50*0027*30*0031*20"]
SHARES = (("0014", Decimal(40)), ("0027", Decimal(20)), ("0031", Decimal(0)))


def opened(world, order):
    return AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))


def in_force(order):
    return order.acknowledgments.get(is_current=True)


def sdqs(order):
    return ["*".join(row[1:]) for row in edi.segments(in_force(order).document, "SDQ")]


def remarks(order):
    order.refresh_from_db()
    (entry,) = entries_of(assess(order.header, order.open_lines(), in_force(order).answer()), [], {})
    return " | ".join(f"{each.label}: {each.text}" for each in entry.remarks).replace("\u00a0", " ")


def shorten(form, **stores):
    form.save(1, choice="accepted", quantity="60")
    form.save(1, do="remove:1")
    return form.save(1, **{f"store-{name[1:]}": text for name, text in stores.items()})


@pytest.mark.parametrize(("extras", "written"), [(["SDQ"], ["EA*92*0014*40*0027*20*0031*0"]), (["N9"], [])])
def test_shares_of_a_short_line_reach_the_page_the_pdf_and_by_profile_the_855(world, extras, written):
    world.configure(extras=extras)
    form = opened(world, order := world.order(STORES))
    assert "Store 0027, of 30" in text_of(shorten(form, s0014="40", s0027="20", s0031=""))
    assert "To stores 0014: 40 · 0027: 20 · 0031: 0" in text_of(form.submit())
    assert sdqs(order) == written
    assert edi.grammar_errors(in_force(order).document) == []
    assert "Stores for the 60 accepted: 0014: 40 · 0027: 20 · 0031: 0" in remarks(order)
    assert "does not add up" not in remarks(order)
    assert 'name="0-store-0014" value="40"' in opened(world, order).rows[1]


@pytest.mark.parametrize(
    ("stores", "problem"),
    [
        ({"s0014": "40"}, "The stores add up to 40, but the quantity is 60."),
        ({"s0014": "20", "s0027": "40"}, "Store 0027 can get from 0 to 30 of this."),
        ({"s0014": "lots"}, "Write the quantity for store 0014 as a plain number."),
    ],
)
def test_shares_that_cannot_be_true_block_the_answer(world, stores, problem):
    form = opened(world, world.order(STORES))
    assert problem in text_of(shorten(form, **stores))
    assert "Submit answer" not in text_of(form.review())


def test_short_line_without_shares_warns_and_sends_no_stores(world):
    world.configure(extras=["SDQ"])
    form = opened(world, order := world.order(STORES))
    assert "Say which stores get what" in text_of(shorten(form))
    form.submit()
    assert sdqs(order) == []


def test_line_that_comes_whole_in_the_end_sends_the_stores_as_ordered(world):
    world.configure(extras=["SDQ"])
    order = world.order(STORES)
    world.answer(order, line(act("accepted", 60, stores=SHARES), act("backordered", 40)))
    assert sdqs(order) == ["EA*92*0014*50*0027*30*0031*20"]


def test_shares_are_dropped_when_a_change_resizes_the_promise(world):
    world.configure(extras=["SDQ"], change_reply="855")
    order = world.order(STORES)
    world.answer(order, line(act("accepted", 60, stores=SHARES)))
    world.change("POC*1*QD*55**EA*2.5**VN*HINGE-6", "SDQ*EA*92*0014*5")
    replies.accept(world.refresh(order) or order, by=world.actor(world.rep))
    (action,) = in_force(order).answer().lines[1].actions
    assert (action.quantity, action.stores, sdqs(order)) == (55, (), ["EA*92*0014*5*0027*30*0031*20"])


def test_what_bears_on_the_answer_is_outside_the_fold(world):
    segments = [*STORES, "SCH*100*EA***002*20310203", "MSG*Keep dry", "REF*DP*025", "N1*ST*Store 42"]
    order = world.order(segments)
    for page in (opened(world, order).page, world.client(world.buyer).get(order.get_absolute_url())):
        unfolded, _, folded = text_of(page).partition("Line details")
        for text in ("Ship to Store 42", "0027: 30 EA", "deliver by 3 Feb 2031", "Keep dry"):
            assert text in unfolded
        assert "250.00 in all" in folded


def scheduled(world, first):
    return world.order(["PO1*1*100*EA*2.5**VN*HINGE-6", f"SCH*60*EA***002*{first}", "SCH*40*EA***002*20310303"])


def test_scheduled_line_is_wanted_by_its_first_date(world):
    order = scheduled(world, "20310203")
    assert "3 Feb 2031 first of 2; last 3 Mar 2031" in text_of(opened(world, order).page)
    change_page = world.client(world.buyer).get(reverse("order-change", args=[order.pk]))
    assert "the first of 2 parts wanted by 3 Feb 2031, the last by 3 Mar 2031" in text_of(change_page)
    sheet = world.client(world.rep).get(reverse("sheet-download"), {"order": order.pk, "format": "csv"}).getvalue()
    assert (b"2031-02-03" in sheet, b"2031-03-03" in sheet) == (True, False)


@pytest.mark.parametrize("wanted", ["2031-02-03", "2031-03-03"])
def test_a_sheet_may_repeat_any_date_of_a_schedule(world, wanted):
    order = scheduled(world, "20310203")
    sheet = f"Line,Action,Quantity,Wanted by\n1,Accept,100,{wanted}\n".encode()
    submit_file(order, sheet, "answer.csv", by=world.actor(world.rep))
    assert world.promises(order) == {"1": "100 accepted"}


def test_accepting_warns_when_the_first_schedule_has_passed(world):
    form = opened(world, scheduled(world, "20200203"))
    assert "The date that the buyer asked for, 3 Feb 2020, has passed." in text_of(form.on_all("accept"))


def test_revising_a_backorder_warns_only_of_another_orders(world):
    first, second = world.order(po="A1"), world.order(po="A2")
    world.answer(first, line(act("backordered", 100, "2099-02-03")))
    form = opened(world, first)
    form.save(1, choice="accepted", ship="")
    assert "backordered on" not in text_of(form.review())
    world.answer(second, line(act("backordered", 100, "2099-03-03")))
    assert "until 3 Mar 2099" in text_of(form.review())


def test_no_code_stands_bare():
    details = Details(references=(Reference("PT", "1"), Reference("Q9", "2")), carriers=(Carrier("44"),))
    assert facts_of(details) == [
        ("Purchase option agreement", ["1"]),
        ("Other reference (buyer's code Q9)", ["2"]),
        ("Carrier", ["The buyer's carrier code is 44"]),
    ]


def test_figures_are_taken_as_people_write_them(world):
    form = opened(world, order := world.order(["PO1*1*2000*EA*3**VN*HINGE-6"], ["CUR*BY*USD"]))
    assert "Write the price in USD" in text_of(form.save(1, choice="accepted", price="€3.50"))
    form.save(1, quantity="1,200", price="$3.50")
    form.submit()
    assert edi.acks(in_force(order).document)[1] == ("IB", "800")
    assert in_force(order).answer().lines[1].price == Decimal("3.50")


def test_other_reason_needs_a_note_and_is_no_code(world):
    form = opened(world, order := world.order())
    assert "Say why in the note." in text_of(form.save(1, choice="rejected", reason="other"))
    form.save(1, note="Mould is broken")
    form.submit(form.on_all("accept"))
    assert in_force(order).answer().lines[1] == line(act("rejected", 100, note="Mould is broken"))
    assert 'value="other" selected' in opened(world, order).rows[1]


def test_reason_for_rejecting_does_not_follow_into_a_backorder(world):
    form = opened(world, order := world.order())
    form.save(1, choice="rejected", reason="discontinued")
    form.save(1, choice="backordered", reason="discontinued")
    form.submit(form.on_all("accept"))
    assert in_force(order).answer().lines[1].actions[0].reason == ""


def test_profiles_own_fields_are_on_the_order_page(world):
    mode = {"label": "How it ships", "per": "answer", "choices": {"M": "By truck", "A": "By air"}}
    layout = {"855": {"header": [{"standard": "BAK"}, "TD5*O***{field.mode}"]}}
    world.configure(fields={"mode": mode}, layout=layout)
    world.answer(order := world.order(), fields={"mode": "A"})
    assert "How it ships By air" in text_of(world.client(world.buyer).get(order.get_absolute_url()))


@pytest.mark.parametrize(
    ("lines", "groups"),
    [
        ([(1, [("UP", "012")], "Tee"), (2, [("EN", "0012"), ("IN", "7")], "SHIRT"), (3, [], "Top")], [0, 0, 0]),
        ([(1, [("UP", "12")], "Tee"), (1, [("UP", "13")], "Tee"), (2, [], "Tee")], [0, 1, 2]),
        ([(1, [], "Tee · Red"), (2, [], "Shirt · Blue"), (3, [], "Top · red")], [0, 1, 0]),
        ([(1, [("IN", "7")], "Tee"), (1, [("IN", "8")], "Tee")], [0, 1]),
        ([(1, [], "Red tee"), (1, [], "Blue tee")], [0, 1]),
    ],
)
def test_variants_are_told_apart_by_whatever_the_orders_say(lines, groups):
    variants = [Variant.of(*each) for each in lines]
    assert [group_variants(variants)[each] for each in variants] == groups


def test_history_from_before_variants_is_still_offered_and_continued(world):
    world.answer(world.order(po="A1"), line(act("rejected", 100, reason="discontinued")))
    ItemHistory.objects.update(traits=[], variant="")
    order = world.order(po="A2")
    assert "Rejected as discontinued" in opened(world, order).rows[1]
    world.answer(order, line(act("rejected", 100, reason="discontinued")))
    assert len(ItemHistory.objects.get().rejections) == 2


def test_an_upgrade_gives_each_color_the_history_that_is_its_own(world):
    colors = [f"PO1*{key}*10*EA*5**VA*TEE-1*BO*{color}" for key, color in enumerate(("Red", "Blue", "Tan"), 1)]
    world.answer(world.order(colors, po="A1"), line(act("rejected", 10, reason="discontinued")))
    world.answer(world.order(colors[1:], po="A2"), line(act("backordered", 10, "2099-03-03")))
    red, blue = ItemHistory.objects.order_by("pk")
    red.delete()
    ItemHistory.objects.update(traits=[], variant="", discontinued_at=red.discontinued_at)

    emit_post_migrate_signal(0, interactive=False, db="default")

    rows = opened(world, world.order(colors, po="A3")).rows
    assert ["Rejected as discontinued" in rows[key] for key in (1, 2, 3)] == [True, False, False]
    assert ["3 Mar 2099" in rows[key] for key in (1, 2, 3)] == [False, True, False]
    assert ItemHistory.objects.get(restock_ship_date__isnull=False).backordered_at == blue.backordered_at


def test_an_answer_sheet_says_which_color_each_row_is_for(world):
    order = world.order(["PO1*1*10*EA*5**VA*TEE-1*BO*Red*IZ*L", "PID*F****Tee", "PO1*2*10*EA*5**VA*TEE-1*BO*Blue"])
    sheet = world.client(world.rep).get(reverse("sheet-download"), {"order": order.pk, "format": "csv"}).getvalue()
    assert "TEE-1,Tee · Color Red · Size L,10".encode() in sheet
    assert b"TEE-1,Color Blue,10" in sheet
