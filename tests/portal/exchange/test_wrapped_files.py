"""Documents that come in an archive, a mail or an unusual encoding are read, or the wrapping is named."""

import gzip
import io
import tarfile
import zipfile
from email.message import EmailMessage

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.core import limits
from portal.exchange import uploading
from portal.exchange.inbound import inbox
from portal.exchange.inspection import inspect
from portal.exchange.models import InboundFile, OutboundDocument
from portal.exchange.wrapping.unwrapping import is_cut_short
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.support import edi
from tests.support.samples import ecgrid_json

ORDER = edi.order_850().encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def mailed(attachments=(), text="Please confirm by Friday. We pay by VISA, as before.", **options):
    mail = EmailMessage()
    mail["From"] = "orders@millbrook.example"
    mail.set_content(text, **options)
    for name, content in dict(attachments).items():
        mail.add_attachment(content, "application", "octet-stream", filename=name)
    return mail.as_bytes()


def nested(content, depth):
    return nested(gzip.compress(content), depth - 1) if depth else content


def with_password(archive):
    """Sets the flag that says so in the archive's directory."""
    flags = archive.index(b"PK\x01\x02") + 8
    return archive[:flags] + b"\x01" + archive[flags + 1 :]


READ = {
    "gzip": gzip.compress(ORDER),
    "gzip in two streams": gzip.compress(ORDER[:200]) + gzip.compress(ORDER[200:]),
    "zip": zipped({"po.edi": ORDER}),
    "zip from a Mac": zipped({"out/": "", "out/po.edi": ORDER, "__MACOSX/out/._po.edi": "x", "out/.DS_Store": "x"}),
    "tar.gz": gzip.compress(tarred({"po.edi": ORDER})),
    "gzip in a zip in a mail": mailed({"po.zip": zipped({"po.gz": gzip.compress(ORDER)})}),
    "mail": mailed({"po.edi": ORDER}),
    "mail with the order as its text": mailed(text=ORDER.decode(), cte="quoted-printable"),
    "mail in base64": mailed(text=ORDER.decode(), cte="base64"),
    "headers of a request": b"POST /as2 HTTP/1.1\r\nContent-Type: application/edi-x12\r\n\r\n" + ORDER,
    "EBCDIC": ORDER.decode().encode("cp037"),
    "EBCDIC 500 with NEL": ORDER.decode().replace("~\n", "\x85").replace("*", "|").encode("cp500"),
    "no ISA16": ORDER.replace(b"*P*>~", b"*P~"),
    "no ISA16, on one line": ORDER.replace(b"*P*>~", b"*P~").replace(b"\n", b""),
    "no ISA16, lines for segments": ORDER.replace(b"*P*>~", b"*P~").replace(b"~", b"\r"),
    "no separator before ISA16": ORDER.replace(b"*P*>~", b"*P>~"),
    "no separator before ISA16, lines for segments": ORDER.replace(b"*P*>~", b"*P>~").replace(b"~", b""),
}
NAMED = {
    "gzip file is cut short": gzip.compress(ORDER)[:-20],
    "gzip file is damaged": gzip.compress(ORDER)[:-8] + bytes(8),
    "zip file is cut short": zipped({"po.edi": ORDER})[:-30],
    "po.edi: It is damaged": zipped({"po.edi": ORDER}, zipfile.ZIP_STORED).replace(b"*100*", b"*900*"),
    "protected by a password": with_password(zipped({"po.edi": ORDER})),
    "packed with bzip2": zipped({"po.edi": ORDER}, zipfile.ZIP_BZIP2),
    "no document in it": zipped({}),
    "Excel or Word": zipped({"[Content_Types].xml": "<Types/>"}),
    "more than 4 deep": nested(ORDER, 5),
    "mail with no document": mailed(),
    "po.pdf: This is a PDF": mailed({"po.pdf": b"%PDF-1.7"}),
    "encrypted or sealed": b"Content-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64\n\nMIAG\n",
    "JSON starts on line 2": b'Exported on Monday\n{"changeOrders": []}',
    "ISA01 to ISA16": b"ISA*00*00*ZZ*A~GS*PO~",
}


@pytest.mark.parametrize("name", READ)
def test_the_order_inside_is_applied_and_the_original_kept(world, name):
    (document,) = world.ingest(READ[name])
    assert document.status == "applied", document.reason
    assert world.quantities(Order.objects.get()) == world.quantities(world.order(po="PLAIN"))
    assert not Order.objects.filter(is_test=True)
    assert document.file.read() == READ[name]
    assert edi.segments(document.file.receipts.get(), "AK9") == [["AK9", "A", "1", "1", "1"]]


@pytest.mark.parametrize("words", NAMED)
def test_what_cannot_be_read_is_held_and_named(world, words):
    (document,) = world.ingest(NAMED[words])
    assert (document.status, document.file.read()) == ("held", NAMED[words])
    assert words in document.reason


def test_each_member_is_read_in_its_own_format_and_gets_its_own_receipt_once(world):
    members = {
        "a.edi": edi.order_850(po="A", header=["N1*ST*Café Nord"]).encode("cp1252"),
        "readme.txt": "Two orders and a change",
        "b.edi": edi.order_850(header=["N1*ST*Café Süd"]).encode("utf-16"),
        "c.json": ecgrid_json(),
        "d.edi": edi.order_850(["PO1*1*ten*EA*1**VN*X"], po="D"),
    }
    file = inbox.ingest(zipped(members), "day.zip", channel="test", by=SYSTEM)
    inbox.run_again(file, by=SYSTEM)
    documents = list(file.documents.order_by("position"))
    assert [(each.kind, each.status) for each in documents] == [
        *(("", "held"), ("850", "applied"), ("850", "applied"), ("860", "applied"), ("850", "held"))
    ]
    assert documents[0].reason.startswith("readme.txt: This is not an X12 file")
    assert ("Café Nord" in documents[1].text, "Café Süd" in documents[2].text) == (True, True)
    receipts = OutboundDocument.objects.filter(kind="997").order_by("pk")
    assert [edi.segments(each.content.decode(), "AK9")[0][1] for each in receipts] == ["A", "A", "R"]
    assert edi.segments(receipts[2], "AK3") == [["AK3", "PO1", "3", "", "8"]]


@pytest.mark.parametrize(
    "pack",
    [
        lambda half: gzip.compress(half * 2),
        lambda half: zipped({"a": half, "b": half}),
        lambda half: zipped({"a.gz": gzip.compress(half), "b.gz": gzip.compress(half)}),
    ],
)
def test_the_size_limit_holds_for_all_members_together(world, monkeypatch, pack):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    (held,) = world.ingest(pack(ORDER.ljust(5001)))
    assert "Unpacked, the file is larger than the limit" in held.reason
    assert [each.status for each in world.ingest(pack(ORDER.ljust(5000)))] == ["applied", "duplicate"]


def test_a_small_archive_of_a_large_file_is_left_to_the_worker(world):
    file = inbox.store(gzip.compress(ORDER.ljust(uploading.READ_AT_ONCE + 1)), "po.gz", channel="test", by=SYSTEM)
    assert uploading.read_or_queue([file]) is False
    assert InboundFile.objects.get().finished_at is None


@pytest.mark.parametrize("name", ["gzip", "zip", "tar.gz", "mail"])
def test_a_wrapper_that_is_still_being_written_is_known(name):
    assert (is_cut_short(READ[name][:-40]), is_cut_short(READ[name])) == (True, False)


@pytest.mark.parametrize("comment", ["// from the ERP\n", "# Café\r\n# two\r\n", "/* a\n{ b } */ "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_json_is_read_under_comments(comment, encoding):
    report = inspect((comment + ecgrid_json()).encode(encoding))
    assert (report.documents, report.faults) == (inspect(ecgrid_json().encode()).documents, [])


def test_a_fault_in_json_keeps_its_line_under_comments():
    assert "at line 3" in inspect(b'// one\n// two\n{"a" 1}').faults[0].message


def test_warnings_name_ebcdic_its_doubtful_characters_and_a_missing_isa16():
    text = edi.order_850(header=["MSG*Rush!"]).replace("*P*>~", "*P~")
    said = " ".join(fault.message for fault in inspect(text.encode("cp037")).faults)
    assert "code page 037. Check each !," in said
    assert "ISA16, the component separator, is missing" in said


def test_the_check_page_shows_the_segments_of_a_wrapped_file(world):
    file = io.BytesIO(zipped({"a.edi": ORDER, "b.edi": edi.order_850(po="SECOND")}))
    file.name = "day.zip"
    page = world.client(world.admin).post("/check/", {"file": file})
    assert "for PO SECOND, 2 lines" in " ".join(page.text.split())
    assert page.context["listing"].segment_count == 2 * len(edi.segments(ORDER))


WRAPPED = [READ[name] for name in ("gzip", "zip from a Mac", "mail", "mail in base64")] + [tarred({"a": ORDER})[:2048]]


@settings(max_examples=300)
@given(st.sampled_from(WRAPPED), st.integers(0, 900), st.integers(0, 8), st.binary(max_size=8))
def test_a_damaged_wrapper_gives_a_document_or_an_error(content, start, length, junk):
    report = inspect(content[:start] + junk + content[start + length :])
    assert report.documents or any(fault.severity == "error" for fault in report.faults)
