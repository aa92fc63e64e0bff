import re

import pytest
from django.urls import reverse

from portal.exchange.models import InboundFile
from portal.partners.profiles import shipped_profiles
from portal.partners.stored_profiles import write_profile
from tests.portal.console.pages import upload, words
from tests.support import edi
from tests.support.processes import Installation

OVERCONFIRMED = ["BAK*00*AC*7001*20310203", "PO1*1*2*EA*6.85*NT*VN*HINGE", "ACK*IA*5*EA", "ACK*IB*4*EA"]


def check(admin, content, profile=""):
    return admin.post(reverse("check-file"), {"file": upload(content), "profile": profile})


def segment(page, position):
    return re.search(rf'<li id="segment-{position}".*?</li>', page.text, re.DOTALL)[0]


def test_each_fault_stands_on_its_segment_in_every_interchange(admin):
    mismatched = edi.wrap("855", OVERCONFIRMED).replace("IEA*1*0", "IEA*1*9").replace("*", "|")
    page = check(admin, edi.order_850(["PO1*1*<b>*EA"]) + mismatched, "amazon-retail")
    assert "order.edi has 3 errors" in words(page)
    assert "which is not a number" in segment(page, 5)
    assert "Line 1 ordered 2, but its ACKs add up to 9" in segment(page, 13)
    assert "the control numbers must match" in segment(page, 18)
    assert "<b" not in segment(page, 5)
    assert not InboundFile.objects.exists()


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        ("850", edi.order_set()),
        ("855", OVERCONFIRMED),
        ("860", ["BCH*04*SA*7001**1*20261214", "POC*1*QD*60**EA"]),
        ("865", ["BCA*00*AT*7001**1*20261214", "POC*1*QD*60**EA", "ACK*IA*60*EA"]),
        ("997", ["AK1*PR*1", "AK9*A*1*1*1"]),
    ],
)
def test_each_kind_passes_when_sound_and_fails_with_a_wrong_count(admin, kind, body):
    content = edi.wrap(kind, body)
    assert "The pasted text has no faults" in words(admin.post(reverse("check-file"), {"text": content}))
    assert "SE01 counts" in segment(check(admin, content.replace("\nSE*", "\nSE*9")), len(body) + 4)


def test_a_long_file_shows_only_what_is_near_a_fault(admin):
    page = check(admin, edi.order_850([*edi.many_lines(400), "PO1*401*x*EA"]))
    assert re.findall(r'id="segment-(\d+)"', page.text) == ["804", "805", "806"]
    assert "3 of 808 segments" in words(page)


def test_what_is_not_edi_says_so(admin):
    assert "This is not an X12 file" in words(check(admin, b"\x89PNG\0\0"))
    assert "Choose a file, or paste its text" in words(admin.post(reverse("check-file")))


def test_inspect_takes_an_exported_profile_and_needs_no_database(tmp_path):
    bare = Installation(tmp_path)
    own = shipped_profiles()["generic"].with_settings({"name": "own", "title": "Own", "allow_more_than_ordered": False})
    reply, profile = bare.file("855.edi", edi.wrap("855", OVERCONFIRMED)), bare.file("own.json", write_profile(own))
    assert "Own takes no more than was ordered" in bare.run("inspect", reply, "--profile", profile, exits=1).stdout
    assert 'no profile called "own"' in bare.run("inspect", reply, "--profile", "own", exits=1).stderr
    assert list(tmp_path.rglob("*.sqlite3")) == []
