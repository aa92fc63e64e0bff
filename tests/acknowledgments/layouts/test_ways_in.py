"""Sheets, the worklist and reissues under a layout."""

import pytest
from django.urls import reverse

from acknowledgments.answer_files import submit_file
from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from acknowledgments.models import current_acknowledgment
from acknowledgments.sheets.drafting import Import
from acknowledgments.sheets.reading import Sheet
from acknowledgments.sheets.writing import write_sheet
from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument
from portal.partners.actors import SYSTEM
from tests.acknowledgments.layouts.profiles import DEMANDING, use_layout, written
from tests.portal.exchange.buyer import receipt_997
from tests.portal.reps.steps import drafted, ticked, words
from tests.support.forms import AnswerPage
from tests.support.world import act, line

HEADINGS = "Line,Action,Quantity,Ship date,Your order number,Field: Transport\n"


def sheet(first="S1,collected", second=","):
    return f"{HEADINGS}1,Accept,100,2031-02-03,{first}\n2,Accept,40,2031-02-03,{second}\n".encode()


def upload(world, order, data, name="answer.csv"):
    return Import(Sheet(data, name), meant=order, by=world.actor(world.rep)).apply()


@pytest.fixture
def order(world):
    use_layout(world, **DEMANDING)
    return world.order()


def test_a_sheet_gives_the_number_and_a_field_and_its_download_has_them(world, order):
    reply = submit_file(order, sheet(), "answer.csv", by=SYSTEM).document
    assert written(reply, "BAK", "TD5") == ["BAK*00*AD*7001*20261214****S1", "TD5*O***H"]
    download = write_sheet([world.refresh(order)], "csv").decode()
    assert "Note,Your order number,Field: Transport,Ackline ref" in download
    revised = submit_file(order, download.replace("S1,Collected", "S2,Truck").encode(), "answer.csv", by=SYSTEM)
    assert written(revised.document, "BAK", "TD5") == ["BAK*00*AD*7001*20261214****S2", "TD5*O***M"]
    outcome = upload(world, world.refresh(order), write_sheet([order], "xlsx"), "answer.xlsx")
    assert (outcome.ignored, outcome.orders[0].errors) == ([], [])


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (sheet(second="S2,"), 'Row 3: An order has one "Your order number", but its rows give "S1" and "S2"'),
        (sheet("S1,Air"), "Row 2: “Transport” must be one of .*M \\(Truck"),
        (sheet("4.5E+11,M"), "Row 2: The spreadsheet has rounded"),
        (sheet().replace(b"Transport", b"Speed"), 'does not ask for "Field: Speed"'),
    ],
)
def test_a_doubtful_value_for_the_order_is_refused_by_row(order, data, said):
    with pytest.raises(Refusal, match=said):
        submit_file(order, data, "answer.csv", by=SYSTEM)


def test_an_upload_fills_the_draft_but_keeps_a_colleagues_number(world, order):
    upload(world, order, sheet())
    draft = order.drafts.get()
    assert (draft.supplier_order_number, draft.fields) == ("S1", {"mode": "H"})
    drafts.save_header(draft, "C7", "", version=draft.header_version, by=world.actor(world.colleague))
    (error,) = upload(world, order, sheet()).orders[0].errors
    assert 'Colin Colleague gave "C7" where the sheet has "S1"' in error.message
    assert order.drafts.get().supplier_order_number == "C7"


def test_the_worklist_drafts_only_what_the_layout_can_say(world, order):
    rep = world.client(world.rep)
    url = reverse("worklist-item", args=[world.partnership.supplier_id]) + "?item=HINGE-6"

    def apply(**answer):
        return words(rep.post(url, {"line": ticked(rep.get(url), "line"), **answer}, follow=True))

    assert "refuses substitutes" in apply(choice="substituted", substitute="HINGE-7")
    assert "has no code for" in apply(choice="rejected", reason="invalidPrice")
    assert drafted(world, order) == []
    apply(choice="rejected", reason="discontinued")
    page = AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))
    page.on_all("give", ship="2031-02-03", number="S1", **{"field-mode": "M"})
    page.load()
    page.submit(page.on_all("accept"))
    reply = current_acknowledgment(world.refresh(order)).document
    assert written(reply, "ACK", "N9") == ["ACK*IR*100*EA", "N9*TD*END", "ACK*IA*40*CA*068*20310203"]


def test_a_reissue_keeps_the_shape_and_corrects_a_field(world, order):
    lines = line(act("rejected", 100, reason="outOfStock")), line(act("accepted", 40, "2031-02-03"))
    reply = world.answer(order, *lines, supplier_order_number="S1", fields={"mode": "M"}).document
    world.ingest(receipt_997(reply, "R"))
    rep, url = world.client(world.rep), reverse("reissue", args=[reply.pk])
    assert "needs your order number" in words(rep.post(url, {"supplier_order_number": "", "field-mode": "H"}))
    rep.post(url, {"supplier_order_number": "S1", "field-mode": "H"})
    new = OutboundDocument.objects.get(replaces=reply)
    assert written(new, "TD5") == ["TD5*O***H"]
    assert written(new, "BAK", "PO1", "ACK", "N9") == written(reply, "BAK", "PO1", "ACK", "N9")
    assert Question(world.refresh(order)).starting_answer().fields == {"mode": "H"}
