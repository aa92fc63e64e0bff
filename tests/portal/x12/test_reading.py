import codecs
import textwrap

import pytest

from portal.exchange.inspection import inspect
from tests.support import edi

ORDER = edi.order_850(["PO1*1*100*EA*2.5**VN*HINGE-6", "PID*F****Charnière à souder", "PO1*2*40*CA*18.4**VN*BRACE-3"])
FLAT = ORDER.replace("\n", "")


def wrapped(text, width):
    return "\r\n".join(textwrap.wrap(text, width, drop_whitespace=False, break_on_hyphens=False))


def report(content):
    return inspect(content if isinstance(content, bytes) else content.encode())


def messages(content, severity):
    return [str(fault) for fault in report(content).faults if fault.severity == severity]


SAVED_AS = {
    "one line": FLAT,
    "CRLF": ORDER.replace("\n", "\r\n"),
    "newline as terminator": ORDER.replace("~", ""),
    "CR as terminator": ORDER.replace("~\n", "\r"),
    "tilde as element separator": ORDER.replace("~", "").replace("*", "~"),
    "tilde as component separator": ORDER.replace("~", "").replace(">", "~"),
    "control bytes": FLAT.replace("*", "\x1d").replace("~", "\x1c").replace(">", "\x1f"),
    "NUL as terminator": FLAT.replace("~", "\0"),
    "tab as element separator": ORDER.replace("*", "\t"),
    "byte 0x85 as terminator": FLAT.encode("cp1252").replace(b"~", b"\x85"),
    "ISA16 dropped by an editor": ORDER.replace(">", ""),
    "unpadded ISA": ORDER.replace(" " * 10, "").replace("MILLBROOK      ", "MILLBROOK"),
    "overlong ISA03": ORDER.replace("*00*          *ZZ", "*0000*        *ZZ"),
    "indented segments": ORDER.replace("~\n", "~\n   "),
    "blank lines": ORDER.replace("\n", "\n\n"),
    "no final terminator": FLAT[:-1],
    "end-of-file padding": ORDER + "\x1a" + "\0" * 40,
    "inside an e-mail": f"Subject: order\n\n{ORDER}\nRegards, Bea",
    "after a bracketed note": f"[forwarded]\n{ORDER}",
    "UTF-8 with a mark": codecs.BOM_UTF8 + ORDER.encode(),
    "UTF-16": ORDER.encode("utf-16"),
    "UTF-16 big-endian, unmarked": ORDER.encode("utf-16-be"),
    "UTF-32": ORDER.encode("utf-32"),
    "Windows-1252": ORDER.encode("cp1252"),
    "zero-padded counts": ORDER.replace("GE*1*", "GE*0001*000").replace("SE*6*", "SE*006*"),
    **{f"wrapped at {width}": wrapped(FLAT, width) for width in (1, 2, 35, 52, 80, 104, 105, 106)},
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_order_reads_the_same_however_it_was_saved(form):
    assert messages(SAVED_AS[form], "error") == []
    (document,) = report(SAVED_AS[form]).documents
    assert [(line["quantity"], line["unitPrice"], line["description"]) for line in document["lines"]] == [
        ("100", "2.5", "Charnière à souder"),
        ("40", "18.4", None),
    ]


def test_sound_file_has_no_fault_at_all():
    assert report(ORDER).faults == []


def test_each_interchange_is_read_by_its_own_delimiters():
    second = edi.order_850(po="B*2").replace("*", "|").replace("B|2", "B*2").replace("~", "")
    assert [each["purchaseOrderNumber"] for each in report(ORDER + second + FLAT).documents] == ["7001", "B*2", "7001"]


def test_interchange_cut_short_does_not_swallow_the_next():
    found = report(ORDER[: ORDER.index("BRACE")] + edi.order_850(po="NEXT"))
    assert [each["purchaseOrderNumber"] for each in found.documents] == ["7001", "NEXT"]
    assert {fault.tag for fault in found.faults if fault.severity == "error"} == {"SE", "GE", "IEA"}


def test_text_that_only_resembles_an_isa_opens_no_interchange():
    assert report(edi.order_850(header=["REF*ZZ*VISA*card"] + ["REF*ZZ*A*B"] * 8)).faults == []


def test_large_file_is_read_across_its_batches():
    (document,) = report(edi.order_850(edi.many_lines(20_000))).documents
    assert (len(document["lines"]), document["total"]) == (20_000, "250000.00")


def test_version_003010_has_six_digit_dates():
    text = edi.order_850(version="003010").replace("20261214", "991231")
    assert report(text).documents[0]["purchaseOrderDate"] == "1999-12-31"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SE*6*", "SE*7*", 'Segment 8: SE01 counts "7" segments, but there are 6'),
        ("SE*6*0001", "SE*6*0002", 'Segment 8: SE02 is "0002" but ST02 is "0001": the control numbers must match'),
        ("GE*1*", "GE*2*", 'Segment 9: GE01 counts "2" transaction sets, but there are 1'),
        ("IEA*1*", "IEA*3*", 'Segment 10: IEA01 counts "3" groups, but there are 1'),
        ("*100*EA", "*1,000*EA", 'Segment 5: PO102 (quantity ordered) is "1,000", which is not a number'),
        ("*100*EA", "*1e3*EA", 'Segment 5: PO102 (quantity ordered) is "1e3", which is not a number'),
        ("*100*EA", "*0*EA", "Segment 5: PO102 (quantity ordered) is 0; a line must order more than nothing"),
        ("*100*EA", "*100*", "Segment 5: PO103 (unit) is missing"),
        ("*2.5*", "*2.5.0*", 'Segment 5: PO104 (unit price) is "2.5.0", which is not a number'),
        ("**20261214", "**20260230", 'Segment 4: BEG05 (PO date) is "20260230", which is not a date (CCYYMMDD)'),
        ("*7001*", "**", "Segment 4: BEG03 (PO number) is missing"),
    ],
)
def test_error_names_its_place_and_its_cause(old, new, message):
    assert messages(ORDER.replace(old, new), "error") == [message]


WARNINGS = {
    'CTT01 counts "3" lines, but there are 2': edi.order_850([*edi.LINES, "CTT*3"]),
    'CTT02 is "141", but the quantities add up to 140': edi.order_850([*edi.LINES, "CTT*2*141"]),
    "XYZ is not a known segment of the 850": edi.order_850(header=["XYZ*1"]),
    "CUR is out of order": edi.order_850(header=["DTM*002*20270101", "CUR*BY*USD"]),
    'DTM02 (date) is "20271301"': edi.order_850(header=["DTM*002*20271301"]),
    "N104 (id) is missing, and N103 needs it": edi.order_850(header=["N1*ST**92"]),
    "Several lines have the same number: 1": edi.order_850(["PO1*1*5*EA", "PO1*1*6*EA"]),
    "its store quantities add up to 4": edi.order_850(["PO1*1*5*EA", "SDQ*EA*92*S1*2*S2*2"]),
    "An 850 belongs in a PO group": ORDER.replace("GS*PO", "GS*IN"),
    "wrapped": wrapped(FLAT, 80),
    'does not read documents of type "810"': edi.wrap("810", ["BIG*20261214*1"]),
}


@pytest.mark.parametrize("message", WARNINGS)
def test_flaw_that_the_order_can_do_without_is_a_warning(message):
    assert messages(WARNINGS[message], "error") == []
    assert message in " ".join(messages(WARNINGS[message], "warning"))


NO_ORDERS = {
    "The file is empty": "",
    "it has no ISA segment": "Dear Tindale,",
    "does not have its 16 elements": ORDER[:60],
    "Segments stand outside any readable ISA envelope": ORDER + ORDER[ORDER.index("GS*") :],
    "The order has no lines": edi.order_850([]),
    "There are 20,001 lines; the limit is 20,000": edi.order_850(["PO1**1*EA"] * 20_001),
}


@pytest.mark.parametrize("message", NO_ORDERS)
def test_what_cannot_be_an_order_is_an_error(message):
    assert message in " ".join(messages(NO_ORDERS[message], "error"))
