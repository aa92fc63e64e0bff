import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.support import edi
from tests.support.forms import AnswerPage, text_of
from tests.support.world import act, line


@pytest.fixture
def order(world):
    return world.order()


@pytest.fixture
def opened(world):
    return lambda order, user=None: AnswerPage(world, user or world.rep, reverse("answer", args=[order.pk]))


@pytest.fixture
def form(order, opened):
    return opened(order)


def sent(order):
    return order.acknowledgments.get(is_current=True).document


def test_lowering_a_quantity_backorders_the_remainder(form):
    form.save(1, choice="accepted")
    response = form.save(1, quantity="60")
    assert form.parts(1) == [("accepted", "60"), ("backordered", "40")]
    assert "1 of 2 answered 250.00 of 986.00" in text_of(response)


def test_remainder_is_rejected_where_the_order_forbids_backorders(world, opened):
    form = opened(world.order(header=["CSH*N"]))
    assert 'value="backordered" disabled' in form.rows[1]
    assert "The order allows no backorders." in text_of(form.page)
    form.save(1, choice="accepted", quantity="60")
    assert form.parts(1) == [("accepted", "60"), ("rejected", "40")]


def test_parts_keep_adding_up_as_they_are_edited(form):
    form.save(1, choice="accepted", quantity="60")
    form.save(1, quantity="75")
    assert form.parts(1) == [("accepted", "75"), ("backordered", "25")]
    form.save(1, part=1, quantity="15")
    assert form.parts(1) == [("accepted", "75"), ("backordered", "15"), (None, "10")]
    form.save(1, quantity="85")
    assert form.parts(1) == [("accepted", "85"), ("backordered", "15")]


def test_split_takes_the_new_part_from_the_first(form):
    form.save(1, choice="accepted")
    form.save(1, do="split")
    form.save(1, part=1, choice="onHold", quantity="30")
    assert form.parts(1) == [("accepted", "70"), ("onHold", "30")]


def test_removing_the_remainder_cancels_it_and_says_so(form, order):
    form.save(1, choice="accepted", quantity="60")
    assert "The other 40 EA will be cancelled." in text_of(form.save(1, do="remove:1"))
    form.submit(form.on_all("accept"))
    assert edi.acks(sent(order)) == [("IQ", "60"), ("IA", "40")]


def test_faulty_typing_is_kept_across_a_reload_and_blocks_the_review(form):
    response = form.save(1, choice="accepted", quantity="1,5")
    assert "Write the quantity without commas" in text_of(response)
    assert "0 of 2 answered" in text_of(response)
    form.load()
    assert form.parts(1) == [("accepted", "1,5")]
    review = text_of(form.review())
    assert "Line 1: write the quantity" in review
    assert "1 line still without an answer" in review
    assert "Submit answer" not in review


def test_switching_the_choice_keeps_what_was_typed(form):
    form.save(1, choice="substituted", item="HINGE-7")
    form.save(1, choice="rejected")
    assert 'value="HINGE-7"' in form.save(1, choice="substituted").text


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"choice": "accepted", "ship": "2001-02-03"}, "ship date, 3 Feb 2001, is in the past."),
        ({"choice": "substituted", "id_type": "UP", "item": "400000000016"}, "wrong length or check digit"),
        ({"choice": "accepted", "price": "25"}, "far from the order's price of 2.50"),
    ],
)
def test_doubtful_value_warns_and_can_still_be_sent(form, order, fields, warning):
    assert warning in text_of(form.save(1, **fields))
    review = form.on_all("accept")
    assert warning in text_of(review)
    form.submit(review)
    assert order.acknowledgments.count() == 1


def test_soft_and_hard_rejects_are_explained_under_amazon(world, opened):
    world.configure("amazon-retail")
    form = opened(world.order())
    assert "Soft reject" in text_of(form.save(1, choice="rejected", reason="outOfStock"))
    assert "Hard reject" in text_of(form.save(1, reason="discontinued"))
    assert 'value="substituted" disabled' in form.rows[1]


def test_second_rep_is_told_and_chooses_whose_answer_stands(world, form, order, opened):
    colleague = opened(order, world.colleague)
    colleague.save(1, choice="backordered")
    assert "Colin Colleague has answered this line meanwhile: 100 backordered" in text_of(
        form.save(1, choice="accepted")
    )
    assert (opened(order).parts(1), form.parts(1)) == ([("backordered", "100")], [("accepted", "100")])
    form.save(1, choice="accepted", do="overwrite")
    assert opened(order).parts(1) == [("accepted", "100")]
    colleague.save(1, choice="onHold")
    colleague.save(1, do="reload")
    assert colleague.parts(1) == [("accepted", "100")]


def test_header_is_not_overwritten_unawares_either(world, form, order, opened):
    url, colleague = form.url("draft-header"), opened(order, world.colleague)
    colleague.client.post(url, {"number": "SO-1", "note": "", "version": 0})
    response = form.client.post(url, {"number": "SO-2", "note": "", "version": 0})
    assert "Colin Colleague has entered the number “SO-1”" in text_of(response)
    form.submit(form.on_all("accept"))
    assert edi.segments(sent(order), "BAK")[0][8] == "SO-1"


def test_whole_order_action_does_not_undo_a_colleagues_unseen_work(world, form, order, opened):
    opened(order, world.colleague).save(1, choice="backordered")
    assert "Colin Colleague has answered lines since" in text_of(form.on_all("reject", reason="weather"))
    assert opened(order).parts(1) == [("backordered", "100")]


def test_only_what_was_reviewed_is_sent(world, form, order, opened):
    review = form.on_all("accept")
    opened(order, world.colleague).save(1, choice="backordered")
    assert "changed after you opened the review" in text_of(form.submit(review))
    assert order.acknowledgments.count() == 0


def test_double_click_sends_one_855(form, order):
    review = form.on_all("accept")
    pages = [form.submit(review).request["PATH_INFO"] for _ in range(2)]
    assert (pages, order.partnership.outbound.filter(kind="855").count()) == ([order.get_absolute_url()] * 2, 1)


def test_review_shows_the_edi_that_is_then_sent(form, order, time_machine):
    time_machine.move_to("2026-12-15 12:00 +0000", tick=False)
    review = form.on_all("accept")
    form.submit(review)
    assert " ".join(edi.text_of(sent(order)).split()) in text_of(review)


def test_whole_order_is_rejected_with_one_reason(world, form, order):
    review = form.on_all("reject", reason="invalidPrice")
    assert "closes the order" in text_of(review)
    form.submit(review)
    assert (world.status(order), edi.acks(sent(order))) == ("rejected", [("IR", "100"), ("IR", "40")])


def test_long_order_is_paged_and_whole_order_actions_reach_every_page(world, opened):
    order = world.order(edi.many_lines(2000))
    form = opened(order)
    assert len(form.rows) == 50
    form.load(q="item-1999")
    form.save(1999, choice="backordered", ship="2031-03-01")
    form.on_all("dates", ship="2031-01-05")
    form.submit(form.on_all("accept"))
    dated = [(row[1], row[5]) for row in edi.segments(sent(order), "ACK")]
    assert dated == [("IA", "20310105")] * 1998 + [("IB", "20310301"), ("IA", "20310105")]


def test_filters_and_links_find_a_line(world, opened):
    form = opened(world.order(edi.many_lines(120)))
    form.load(line=77)
    form.save(77, choice="backordered")
    form.save(78, choice="accepted")
    form.load(show="exceptions")
    assert list(form.rows) == [77]
    assert "of 118" in text_of(form.load(show="open"))


def test_saving_a_line_takes_the_same_queries_in_any_order(world, opened):
    counts = []
    for size in (2, 300):
        form = opened(world.order(edi.many_lines(size), po=f"SIZE-{size}"))
        with CaptureQueriesContext(connection) as queries:
            form.save(1, choice="accepted")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_revising_starts_from_what_was_promised(world, order, opened):
    world.answer(order, line(act("accepted", 70), act("backordered", 30, "2031-01-01")))
    assert opened(order).parts(1) == [("accepted", "70"), ("backordered", "30")]


def test_saving_into_a_draft_that_was_sent_is_refused_in_words(world, form, order):
    world.answer(order, by=world.colleague)
    response = form.save(1, choice="rejected")
    assert (response.status_code, "This draft is closed" in response.text) == (409, True)


def test_expired_session_is_a_401_and_not_the_sign_in_page(form):
    form.client = Client()
    assert form.save(1, choice="accepted").status_code == 401
