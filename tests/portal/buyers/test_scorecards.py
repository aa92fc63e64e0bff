"""The expected figures are worked out in the comments, from the story alone."""

import random
from fractions import Fraction

import pytest
from django.core.management import call_command

from changeorders import decisions
from changeorders.replying import replies
from portal.buyers import totals
from portal.buyers.models import OpenTotals, WeekTotals
from tests.portal.buyers.reading import WANTED, at, csv_rows, figures, numbers, shown, words
from tests.support import edi
from tests.support.forms import markup_of
from tests.support.world import act, line


@pytest.fixture
def story(world):
    """Each order has 100 hinges at 2.50 and 40 cases of braces at 18.40, and is due in 24 hours."""
    with at(0):
        a, b = world.order(po="A", header=WANTED), world.order(po="B", header=WANTED)
        test = world.order(po="T", header=WANTED, usage="T")
        world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    with at(0, 2):
        world.answer(a)
    with at(0, 30):
        world.answer(b, line(act("accepted", 60), act("backordered", 40, "2031-04-11")))
        world.answer(test, line(act("rejected", 100, reason="outOfStock")))
    with at(7):
        c = world.order(po="C", header=WANTED)
        world.order(po="D", header=WANTED)
    with at(7, 10):
        world.answer(c, line(act("accepted", 100), price="2.75"), line(act("rejected", 40, reason="outOfStock")))
    with at(9):
        world.order(po="E", header=WANTED)
    with at(9, 1):
        yield world.client(world.buyer)


def test_the_five_figures_match_the_story(story):
    assert shown(story.get("/scorecards/")) == {
        "Orders": "5",
        # A and C in time; B late; D overdue; E not yet due.
        "Answered on time": "50%",
        # (2 + 30 + 10) / 3
        "Time to answer": "14 h",
        # (140 + 100 + 100) / 420
        "Fill rate": "81%",
        # 1 of 6 lines each
        "Price changes": "16.7%",
        "Date slips": "16.7%",
    }


def test_each_figure_leads_to_its_orders(world, story):
    page = story.get(f"/scorecards/{world.partnership.supplier_id}/")
    assert {name: numbers(story.get(url)) for name, (_, url) in figures(page).items()} == {
        "Orders": ["E", "D", "C", "B", "A"],
        "Answered on time": ["D", "B"],
        "Time to answer": ["C", "B", "A"],
        "Fill rate": ["C", "B"],
        "Price changes": ["C"],
        "Date slips": ["B"],
    }


def test_weeks_are_scored_apart_in_the_table_and_the_export(world, story):
    url = f"/scorecards/{world.partnership.supplier_id}/?weeks=4"
    assert [list(row.values())[1:] for row in csv_rows(story.get(f"{url}&format=csv"))] == [
        ["2031-02-17", "0", "", "", "", "", ""],
        ["2031-02-24", "0", "", "", "", "", ""],
        # 240 of 280 units
        ["2031-03-03", "2", "50", "16", "85.7", "0", "25"],
        # 100 of 140 units
        ["2031-03-10", "3", "50", "10", "71.4", "50", "0"],
    ]
    page = story.get(url)
    assert "10 Mar 2031 71.4% (100 of 140 units) 3 Mar 2031 85.7% (240 of 280 units) 24 Feb 2031 None" in words(page)
    assert 'height="85.70%" rx="2"><title>Week of 3 Mar, fill rate: 85.7%' in markup_of(page)


def test_the_list_of_suppliers_exports_and_hides_other_buyers_suppliers(story):
    (row,) = csv_rows(story.get("/scorecards/?format=csv"))
    assert (row["Supplier"], row["Orders"], row["Fill rate (%)"]) == ("Tindale Fasteners", "5", "81")


def test_an_order_becomes_late_with_no_event(world, story):
    assert shown(story.get("/scorecards/"))["Answered on time"] == "50%"
    with at(10, 1):
        assert shown(story.get("/scorecards/"))["Answered on time"] == "40%"


def test_a_buyer_who_gives_up_on_a_line_does_not_improve_the_score(world, story):
    before = shown(story.get("/scorecards/"))
    order = world.partnership.orders.get(number="C")
    decisions.decide_all(order, accept=True, by=world.actor(world.buyer))
    replies.accept(order, by=world.actor(world.rep))
    assert world.refresh(order).status == "accepted"
    assert shown(story.get("/scorecards/")) == before


def test_a_cancel_does_not_harm_the_fill_rate(world, story):
    world.ingest(edi.change_860(po="A", purpose="01"))
    order = world.partnership.orders.get(number="A")
    replies.accept(order, by=world.actor(world.rep))
    assert world.refresh(order).status == "cancelled"
    assert shown(story.get("/scorecards/"))["Fill rate"] == "81%"


def test_moving_a_promise_later_is_a_slip_even_within_the_date_asked(world):
    with at(0):
        order = world.order(header=WANTED)
        world.answer(order, line(act("accepted", 100, "2031-03-10")), line(act("accepted", 40, "2031-03-10")))
        world.answer(order, line(act("accepted", 100, "2031-03-20")), line(act("accepted", 40, "2031-03-08")))
        assert shown(world.client(world.buyer).get("/scorecards/"))["Date slips"] == "50%"


def test_one_short_unit_in_thousands_is_not_rounded_to_perfect(world):
    world.answer(world.order(["PO1*1*90000*EA*1**VN*PIN"]), line(act("accepted", 89999)))
    assert shown(world.client(world.buyer).get("/scorecards/"))["Fill rate"] == "99.9%"


def test_a_figure_and_its_list_agree_across_time_zones_and_roles(world):
    world.partnership.time_zone, world.buyer.time_zone, world.buyer.is_admin = "Pacific/Auckland", "US/Hawaii", True
    world.partnership.save()
    world.buyer.save()
    # Monday in Auckland, and still Sunday in Hawaii.
    with at(0, -12):
        world.order(po="OURS")
        world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    with at(22):
        client = world.client(world.buyer)
        count, url = figures(client.get("/scorecards/?weeks=4"))["Orders"]
        assert (count, numbers(client.get(url))) == ("1", ["OURS"])


def stored():
    return [sorted(row[1:] for row in model.objects.values_list()) for model in (WeekTotals, OpenTotals)]


def test_totals_kept_step_by_step_equal_a_plain_count_and_a_rebuild(world):
    chance, on_time, filled, ordered = random.Random(6), 0, 0, 0
    for day in range(16):
        quantity, hours = chance.randint(2, 500), chance.randint(1, 47)
        accepted = chance.choice([quantity, chance.randint(1, quantity)])
        with at(day * 2):
            order = world.order([f"PO1*1*{quantity}*EA*0.333**VN*PIN"], po=f"R{day}")
            totals.catch_up()
        with at(day * 2, hours):
            totals.catch_up()
            world.answer(order, line(act("accepted", accepted)))
        on_time, filled, ordered = on_time + (hours <= 24), filled + accepted, ordered + quantity
    with at(33):
        page = shown(world.client(world.buyer).get("/scorecards/"))
        for name, share in (("Answered on time", Fraction(on_time, 16)), ("Fill rate", Fraction(filled, ordered))):
            assert abs(Fraction(page[name].rstrip("%")) - share * 100) <= Fraction(1, 20)
        kept = stored()
        WeekTotals.objects.update(orders=999)
        call_command("rebuild_reports")
        assert stored() == kept
