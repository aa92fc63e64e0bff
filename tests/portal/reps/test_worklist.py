import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.portal.reps.steps import draft_line, drafted, raise_quantity, sent, ticked, words
from tests.support.world import act, line

OUT = {"choice": "backordered", "until": "2099-03-03"}
BACKORDERED = ["100 backordered (Out of stock, ships 3 Mar 2099)", ""]


@pytest.fixture
def rep(world):
    return world.client(world.rep)


@pytest.fixture
def url(world):
    return reverse("worklist-item", args=[world.partnership.supplier_id]) + "?item=HINGE-6"


def apply(rep, url, page=None, **answer):
    return words(rep.post(url, {"line": ticked(page or rep.get(url), "line"), **answer}, follow=True))


def test_open_lines_are_grouped_by_item(world, rep):
    first = world.order(po="A")
    world.order(["PO1*1*5*CA*2.5**VN*HINGE-6", "PO1*2*0.5*EA*2.5**VN*HINGE-6"], po="B")
    world.answer(world.order(po="ANSWERED"))
    world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    draft_line(world, first, world.rep, 1, line(act("accepted", 100)))
    text = words(rep.get(reverse("worklist")))
    assert "Gate hinge HINGE-6 2 5 cases 100.5 each" in text
    assert "1 of 3 lines" in text
    assert text.index("HINGE-6") < text.index("BRACE-3")
    assert "HINGE-6" not in words(rep.get(reverse("worklist"), {"q": "corner"}))


def test_one_date_backorders_the_item_in_every_draft_that_allows_it(world, rep, url):
    first, second, strict = world.order(po="A"), world.order(po="B"), world.order(po="C", header=["CSH*N"])
    assert "The buyer forbids a backorder on 1 line" in words(rep.get(url))
    text = apply(rep, url, **OUT)
    assert "2 lines backordered" in text
    assert "PO C: The order allows no backorders" in text
    assert [drafted(world, order) for order in (first, second, strict)] == [BACKORDERED, BACKORDERED, []]
    assert sent(first) == []

    assert "1 line rejected" in apply(rep, url, **OUT, or_reject="on")
    assert drafted(world, strict) == ["100 rejected (Out of stock)", ""]


def test_an_answer_that_exists_is_replaced_only_when_ticked(world, rep, url):
    order = world.order()
    draft_line(world, order, world.colleague, 1, line(act("accepted", 100), price="2.6"))
    assert "By Colin Colleague" in words(rep.get(url))
    assert "Tick at least one line" in apply(rep, url, **OUT)
    rep.post(url, {"line": str(rep.get(url).context["lines"][0].target), **OUT})
    assert drafted(world, order)[0] == "100 backordered (Out of stock, at 2.60, ships 3 Mar 2099)"


def test_lines_that_changed_after_the_page_was_drawn_are_left_alone(world, rep, url):
    shared, changed, answered = (world.order(po=po) for po in "ABC")
    page = rep.get(url)
    draft_line(world, shared, world.colleague, 1, line(act("onHold", 100)))
    raise_quantity(world, changed)
    world.answer(answered)
    text = apply(rep, url, page, **OUT)
    assert "PO A: Colin Colleague changed this" in text
    assert "PO B: The buyer has just changed this order" in text
    assert "PO C: The order has been answered meanwhile" in text
    assert [drafted(world, order) for order in (shared, changed, answered)] == [["100 on hold", ""], [], []]


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ({"choice": "backordered"}, "Out of stock until: Fill this in"),
        ({"choice": "backordered", "until": "2001-01-01"}, "in the past"),
        ({"choice": "rejected", "reason": "discontinued"}, "100 rejected Discontinued"),
        ({"choice": "substituted", "substitute": "HINGE-7"}, "100 substituted Supplier item HINGE-7"),
    ],
)
def test_each_choice_needs_its_own_field(world, rep, url, answer, said):
    world.order()
    assert said in apply(rep, url, **answer)


def test_another_suppliers_line_cannot_be_named(world, rep, url):
    theirs = world.order(sender="FARAWAY", receiver="ELSEWHERE")
    assert rep.post(url, {"line": f"{theirs.pk}-1-1-0", **OUT}).status_code == 404


def test_pages_take_the_same_queries_for_any_number_of_orders(world, rep, url):
    def queries():
        with CaptureQueriesContext(connection) as found:
            for page in (reverse("rep-home"), reverse("rep-home") + "?q=hinge", reverse("worklist"), url):
                rep.get(page)
        return len(found)

    draft_line(world, world.order(), world.rep, 1, line(act("accepted", 100)))
    queries()
    few = queries()
    for po in "ABC":
        draft_line(world, world.order(po=po), world.colleague, 1, line(act("accepted", 100)))
    assert queries() == few
