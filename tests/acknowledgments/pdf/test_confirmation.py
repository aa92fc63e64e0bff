import io
import re
from functools import partial

import pytest
from django.urls import reverse
from pypdf import PdfReader

from acknowledgments import tasks
from acknowledgments.pdf import confirmations
from acknowledgments.pdf import engine as pdf_engine
from portal.orders.models import Order
from tests.support import edi, needs, samples
from tests.support.world import act, line


def pages_of(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


@pytest.fixture(autouse=True)
def pango():
    needs.pango()


def test_confirmation_sets_promised_beside_ordered(world):
    world.ingest(samples.FULL_ORDER)
    late = line(act("accepted", 1500), act("backordered", 500, "2027-02-01", note="Größe 4 is scarce"))
    acknowledgment = world.answer(Order.objects.get(), late, supplier_order_number="SO-9")
    (page,) = pages_of(confirmations.make(acknowledgment.pk))
    wanted = [
        *("Tindale Fasteners", "Millbrook Stores", "4100 Quarry Road", "SO-9", "2,000 EA at 4.1255 per 100"),
        *("1,500 accepted", "500 backordered", "ships 1 Feb 2027, 13 days late", "Größe 4 is scarce", "262.51"),
        *(f"control number {acknowledgment.document.control_number}", "Page 1 of 1"),
    ]
    assert [text for text in wanted if text not in page] == []


def test_long_confirmation_has_every_line_and_repeats_its_headers(world):
    pages = pages_of(confirmations.make(world.answer(world.order(edi.many_lines(70))).pk))
    assert len(pages) > 1
    assert all("Line Item Ordered Promised Amount" in page and f"of {len(pages)}" in page for page in pages)
    assert sum(page.count("10 accepted") for page in pages) == 70


@pytest.mark.parametrize("run", [None, 70], ids=["in its own process", "in runs"])
def test_very_long_confirmation_has_each_line_once_beside_its_own_figures(world, monkeypatch, run):
    if run:
        from acknowledgments.pdf import layout as pdf_layout

        monkeypatch.setattr(pdf_layout, "_RUN", run)
        monkeypatch.setattr(pdf_engine, "to_long_pdf", partial(pdf_layout.long_pdf, pdf_engine._stylesheet()))
    lines = [f"PO1*{number}*{number}*EA*2**VN*PART-{number}" for number in range(1, 151)]
    late = line(act("backordered", 1, "2027-02-01", note="<b>Soon</b>"))
    pages = pages_of(confirmations.make(world.answer(world.order(lines), late).pk))
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "Line Item" in page
    text = " ".join(pages)
    assert "1 backordered, ships 1 Feb 2027 2.00 <b>Soon</b> 1 PART-1 " in text
    assert re.findall(r"(\d+) accepted [\d,]+\.\d\d ?(\d+) PART-(\d+)", text) == [(str(n),) * 3 for n in range(2, 151)]
    assert "Confirmed 22,650.00" in pages[-1]


def test_tall_rows_of_a_long_confirmation_stay_above_the_footer(world):
    wordy = line(act("backordered", 10, "2027-02-01", note="The mill is closed for repairs. " * 15 + "Sorry."))
    content = confirmations.make(world.answer(world.order(edi.many_lines(101)), *[wordy] * 9).pk)
    heights = []

    def note_height(text, matrix, text_matrix, *_):
        if "Sorry." in text:
            heights.append(text_matrix[5] * matrix[3] + matrix[5])

    for page in PdfReader(io.BytesIO(content)).pages:
        page.extract_text(visitor_text=note_height)
    assert len(heights) == 9
    assert min(heights) > 56  # the bottom margin, in points


def test_task_stores_the_pdf_once_and_the_link_serves_it(world):
    acknowledgment = world.answer(world.order())
    tasks.make_confirmation(acknowledgment.pk)
    first = confirmations.stored(acknowledgment.pk)
    tasks.make_confirmation(acknowledgment.pk)
    response = world.client(world.buyer).get(reverse("confirmation", args=[acknowledgment.pk]))
    assert (response.content, response["Content-Type"]) == (first, "application/pdf")


def test_request_does_not_wait_for_a_long_pdf(world):
    acknowledgment = world.answer(world.order(edi.many_lines(101)))
    response = world.client(world.rep).get(reverse("confirmation", args=[acknowledgment.pk]))
    assert (response.status_code, confirmations.stored(acknowledgment.pk)) == (202, None)
