"""Shapes that would take gigabytes are refused by name. `make bench` measures the memory at full size."""

import pytest

from portal.exchange import inspection
from portal.exchange.inspection import inspect
from portal.x12 import allowance
from tests.portal.exchange.test_wrapped_files import zipped
from tests.support import edi

ISA, GS = (row + "~" for row in edi.order_850().split("~")[:2])

SHAPES = {
    "10,000 errors in its envelopes": lambda: ISA + GS + "ST~" * 20_000,
    "A segment is longer than 1,000,000": lambda: ISA + GS + "ST*850*1~MSG" + "*ab" * 1_500_000,
    "segments; the limit is 200,000": lambda: edi.order_850(header=["N3"] * 200_000),
    "elements; the limit is 1,200,000": lambda: edi.order_850(header=["MSG" + "*" * 700_000] * 2),
    "more than 16 MB": lambda: edi.order_850(header=["MSG*" + "a" * 900_000] * 19),
    "300,000 objects and lists": lambda: "[" + ",".join(["[" * 60 + "]" * 60] * 5001) + "]",
    "JSON has a text of more than": lambda: '["' + "a" * 1_000_001 + '"]',
    "a tag of more than 10,000": lambda: "<a " + " ".join(f'b{n}="&gt;>"' for n in range(2000)) + "/>",
    "2,000 different names": lambda: "<a>" + "".join(f"<b{n}/>" for n in range(2001)) + "</a>",
    "XML has a text of more than": lambda: "<a>" + "b" * 1_000_001 + "</a>",
}


def errors(content):
    return " ".join(fault.message for fault in inspect(content).faults if fault.severity == "error")


@pytest.mark.parametrize("words", SHAPES)
def test_the_limit_is_named(words):
    assert words in errors(SHAPES[words]().encode())


def test_a_file_past_a_limit_is_held_whole(world, monkeypatch):
    monkeypatch.setattr(allowance, "MOST_SETS", 2)
    (held,) = world.ingest(edi.wrap("850", *(edi.order_set(po=po) for po in "ABC")))
    assert "more than 2 transaction sets" in held.reason
    assert [each.status for each in world.ingest(edi.wrap("850", *map(edi.order_set, [edi.LINES] * 2)))] == [
        *("applied", "duplicate")
    ]


@pytest.mark.parametrize(("limit", "words"), [("MOST_GROUPS", "2 groups"), ("MOST_INTERCHANGES", "2 interchanges")])
def test_envelopes_are_counted(monkeypatch, limit, words):
    monkeypatch.setattr(allowance, limit, 2)
    assert words in errors(edi.order_850().encode() * 3)
    assert errors(edi.order_850().encode() * 2) == ""


def test_the_members_of_an_archive_share_the_limit(monkeypatch):
    monkeypatch.setattr(allowance, "MOST_SETS", 2)
    report = inspect(zipped({name: edi.order_850(po=name) for name in "ABC"}))
    assert report.documents == []
    assert "documents, which is the limit" in report.faults[0].message


def test_a_document_past_a_limit_does_not_stop_its_neighbour(world):
    long, short = world.ingest(edi.wrap("850", edi.order_set(header=["N3"] * 200_000, po="LONG"), edi.order_set()))
    assert (long.reference, long.status, short.status) == ("LONG", "held", "applied")
    assert edi.segments(short.receipt, "AK5") == [["AK5", "R", "5"], ["AK5", "A"]]


def test_each_document_keeps_only_the_first_of_its_envelopes_repeated_errors(world):
    text = edi.wrap("850", *(edi.order_set(po=f"P{n}") for n in range(60))).replace("ST*850", "N1*XX~ST*850")
    assert max(len(each.faults) for each in world.ingest(text)) == 20


def test_a_set_that_spans_the_scanners_batches_is_whole():
    report = inspect(edi.order_850(header=["MSG*" + "é" * 250] * 5000).encode())
    assert not [fault for fault in report.faults if fault.severity == "error"]
    assert len(report.documents[0]["lines"]) == 2


def test_a_flood_of_warnings_hides_no_error(monkeypatch):
    monkeypatch.setattr(inspection, "MOST_LISTED", 5)
    text = edi.wrap("850", edi.order_set(header=["ZZZ*1"] * 9), edi.order_set(["PO1*1*ten*EA*1**VN*X"]))
    messages = [fault.message for fault in inspect(text.encode()).faults]
    assert len(messages) == 7
    assert "not a number" in messages[-2]
    assert messages[-1] == "Only the first 5 of 9 warnings are listed"
