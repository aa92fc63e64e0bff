import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portal.core import limits
from portal.exchange.models import InboundFile
from portal.exchange.viewer import segment_rows
from portal.orders.models import Order
from portal.x12.faults import Fault
from tests.portal.exchange.buyer import receipt_997
from tests.support import edi


def listed(client, url):
    return [f"{each.kind} {each.reference}".strip() for each in client.get(url).context["page"]]


def test_the_inbox_and_outbox_are_searched(world):
    reply = world.answer(world.order(po="ALPHA-1")).document
    world.ingest(edi.order_850(po="BETA-2", sender="NOBODY"), "monday.edi")
    world.ingest(receipt_997(reply, "R"))
    admin, today = world.client(world.admin), timezone.localdate()
    for url, expected in {
        "/inbox/?q=alpha": ["997 ALPHA-1", "850 ALPHA-1"],
        "/inbox/?q=monday": ["850 BETA-2"],
        "/inbox/?status=held": ["850 BETA-2"],
        f"/inbox/?type=850&partnership={world.partnership.pk}&day={today}": ["850 ALPHA-1"],
        "/inbox/?day=2001-01-01": [],
        "/inbox/?day=9999-12-31": [],
        "/inbox/?partnership=x&q=%00": [],
        "/outbox/?q=pha-": ["855 ALPHA-1"],
        "/outbox/?q=000000001": ["997"],
        "/outbox/?q=" + "9" * 30: [],
        "/outbox/?status=queued": ["997"],
        "/outbox/?status=rejected": ["855 ALPHA-1"],
        f"/outbox/?partnership={world.other_partnership.pk}": [],
    }.items():
        assert listed(admin, url) == expected, url


@pytest.mark.parametrize("url", ["/inbox/", "/outbox/", "/outbox/?status=rejected"])
def test_a_longer_list_takes_no_more_queries(world, url):
    admin, counts = world.client(world.admin), []
    for numbers in ("A", "BCD"):
        for number in numbers:
            world.ingest(receipt_997(world.answer(world.order(po=number)).document, "R"))
        admin.get(url)
        with CaptureQueriesContext(connection) as queries:
            admin.get(url)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_elements_are_named_and_a_missing_one_is_shown_with_its_fault():
    fault = Fault("error", "PO103 is missing", 8, "PO1", 3, "1")
    isa, line, unknown = segment_rows("ISA*00**01*hunter2\nPO1*1*100\nZZZ*x", "*", 7, [fault.as_json()])
    assert [(each.reference, each.value, each.severity) for each in line.elements[1:]] == [
        ("PO102", "100", ""),
        ("PO103", "", "error"),
    ]
    assert (line.position, line.elements[1].name, line.faults) == (8, "Quantity ordered", [fault])
    assert (unknown.name, isa.elements[-1].value) == ("", "(hidden)")


def test_a_fault_in_a_long_document_links_to_its_page(world):
    (held,) = world.ingest(edi.order_850([*edi.many_lines(150), "PO1*151*ten*EA*1**VN*X"]))
    admin, url = world.client(world.admin), f"/documents/in/{held.pk}/"
    assert 'href="?page=2#segment-305"' in admin.get(url).text
    assert '<li id="segment-305" class="error">' in admin.get(url + "?page=2").text


def test_several_files_are_uploaded_and_one_past_the_limit_stops_no_other(world, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    contents = {"a.edi": edi.order_850(po="A"), "big.edi": "x" * 1001, "b.edi": edi.order_850(po="B"), "empty": ""}
    files = [SimpleUploadedFile(name, text.encode()) for name, text in contents.items()]
    page = world.client(world.buyer).post("/upload/", {"file": files}).text
    assert "big.edi was not stored. The file is larger than the limit" in page
    assert "Stored 3 of 4 files." in page
    assert (page.count("1 applied"), page.count("1 held")) == (2, 1)
    assert (Order.objects.count(), InboundFile.objects.count()) == (2, 3)


def test_an_upload_needs_a_file(world):
    assert "Choose at least one file." in world.client(world.buyer).post("/upload/").text
