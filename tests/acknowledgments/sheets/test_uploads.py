from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from portal.reps import tasks
from portal.reps.models import SheetUpload
from tests.portal.reps.steps import draft_line, drafted, raise_quantity, sent, words
from tests.support.world import act, line

HEADER = "PO;Line;Action;Quantity;Ship date;Price\n"


@pytest.fixture
def rep(world):
    return world.client(world.rep)


def upload(rep, text, query=""):
    return rep.post(reverse("sheets") + query, {"file": SimpleUploadedFile("answers.csv", text.encode())}, follow=True)


def reply(rep, page, **data):
    return rep.post(page.request["PATH_INFO"], data, follow=True)


def download(rep, order):
    return rep.get(reverse("sheet-download"), {"order": order.pk, "format": "csv"}).content.decode()


def test_good_rows_become_drafts_and_bad_ones_are_listed(world, rep):
    first, second = world.order(po="00123"), world.order(po="B", header=["CSH*N"])
    world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    rows = ["123;1;Accept;100;;2,6", "123;2;Accept;30", "123;2;Backorder;ten", "b;1;Backorder;100", "b;2;Reject;40"]
    text = words(upload(rep, HEADER + "\n".join([*rows, "THEIRS;1;Accept;100", ";1;Accept;100", "Total;7;;470;;2,6"])))
    for said in (
        'Row 4 PO 00123 The quantity "ten" is not a number',
        "Row 5 PO B The order allows no backorders",
        "Row 6 PO B Choose a reason",
        "Row 7 You have no order with the number THEIRS",
        "Row 8 The PO number is missing",
    ):
        assert said in text
    assert "5 problems" in text
    assert (drafted(world, first), drafted(world, second)) == (["100 accepted (at 2.60)", ""], ["", ""])
    assert sent(first) == []


def test_a_line_whose_row_was_not_read_is_not_accepted_in_bulk(world, rep):
    order = world.order()

    def summary():
        return words(rep.get(reverse("bulk-summary"), {"order": order.pk}))

    upload(rep, HEADER + "7001;1;Backorder;100;soon")
    assert "Part of an uploaded sheet could not be read: row 2" in summary()
    upload(rep, HEADER + "7001;1;Backorder;100;2027-06-01")
    assert "Accept 1 order" in summary()


def test_the_order_and_each_notation_are_asked_about_before_anything_is_written(world, rep):
    order = world.order()
    page = upload(rep, "Line;Action;Quantity;Ship date;Price\n1;Accept;100;;2,625\n2;Accept;40;02/03/2031")
    assert "Which order does this sheet answer?" in words(page)
    page = reply(rep, page, order=order.pk)
    assert "2625 (a point before decimals) 2.625 (a comma before decimals)" in words(page)
    page = reply(rep, page, numbers="comma")
    assert "2 Mar 2031 (day first) 3 Feb 2031 (month first)" in words(page)
    assert drafted(world, order) == []
    reply(rep, page, dates="month")
    assert drafted(world, order) == ["100 accepted (at 2.625)", "40 accepted (ships 3 Feb 2031)"]


def test_a_number_that_fits_several_orders_is_not_guessed(world, rep):
    real, test = world.order(), world.order(usage="T")
    assert "The number fits several orders" in words(upload(rep, HEADER + "7001;1;Accept;100"))
    upload(rep, HEADER + "7001;1;Accept;100", f"?order={test.pk}")
    assert (drafted(world, real), drafted(world, test)) == ([], ["100 accepted", ""])


def test_a_colleagues_answer_is_replaced_only_when_asked_and_only_as_it_was_shown(world, rep):
    order = world.order()
    draft_line(world, order, world.colleague, 1, line(act("onHold", 100)))
    draft_line(world, order, world.rep, 2, line(act("onHold", 40)))
    page = upload(rep, HEADER + "7001;1;Accept;100\n7001;2;Accept;40")
    assert "Line 1 100 on hold by Colin Colleague 100 accepted" in words(page)
    assert drafted(world, order) == ["100 on hold", "40 accepted"]

    draft_line(world, order, world.colleague, 1, line(act("backordered", 100)))
    draft_line(world, order, world.rep, 2, line(act("accepted", 39)))
    assert "Line 1 100 backordered by Colin Colleague" in words(reply(rep, page, overrule=order.pk))
    assert "a colleague has answered" not in words(reply(rep, page, overrule=order.pk))
    assert drafted(world, order) == ["100 accepted", "39 accepted; 1 cancelled"]


def test_a_line_that_the_buyer_changed_after_the_download_is_not_answered(world, rep):
    order = world.order()
    text = download(rep, order).replace(",,100,", ",Accept,100,").replace(",,40,", ",Accept,40,")
    raise_quantity(world, order)
    assert "Row 2 PO 7001 The buyer changed line 1 after the download" in words(upload(rep, text))
    assert drafted(world, order) == ["", "40 accepted"]


def test_a_download_carries_the_draft_and_an_added_row_joins_its_order(world, rep):
    order = world.order(po="450000000001")
    draft_line(world, order, world.colleague, 2, line(act("rejected", 40, reason="discontinued")))
    text = download(rep, order).replace(",,100,", ",Accept,60,").replace("450000000001", "4.5E+11")
    assert "a colleague has answered" not in words(upload(rep, text + ",,1,,,,,,,Hold,40\n"))
    assert drafted(world, order) == ["60 accepted; 40 on hold", "40 rejected (Discontinued)"]


def test_an_order_that_is_closed_and_a_column_that_is_not_read_are_pointed_out(world, rep):
    order = world.order()
    world.answer(order, *(line(act("rejected", quantity, reason="outOfStock")) for quantity in (100, 40)))
    text = words(upload(rep, "PO;Line;Action;Quantity;Dock\n7001;1;Accept;100;2031-02-13"))
    assert "Row 2 PO 7001 The supplier rejected this order, and that is final" in text
    assert "These columns were not read: Dock" in text


def test_a_file_that_is_no_answer_sheet_is_refused_on_the_form(world, rep):
    assert "lacks the column Quantity" in words(upload(rep, "Line,Action\n1,Accept"))
    assert not SheetUpload.objects.exists()


def test_uploads_are_forgotten_after_two_weeks(world):
    for name, days in (("old", 15), ("new", 13)):
        with time_machine.travel(timezone.now() - timedelta(days=days)):
            SheetUpload.objects.create(user=world.rep, name=name, content=b"")
    tasks.forget_old_sheets()
    assert [each.name for each in SheetUpload.objects.all()] == ["new"]
