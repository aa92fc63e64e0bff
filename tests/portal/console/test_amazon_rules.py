"""Each rule of Amazon's retail 855 guide, broken once in a document that otherwise keeps them all."""

import pytest

from portal.console.checking import check
from portal.partners.profiles import shipped_profiles
from tests.support import edi

AMAZON, GENERIC = (shipped_profiles()[name] for name in ("amazon-retail", "generic"))
BODY = """BAK*00*AC*7KQ4Z*20310203**RFQ-9
PO1*1*12*EA*6.85*NT*UP*400000000015
CTP**SLP*14.5*12*EA*DIS*.47
ACK*IA*8*EA*068*20310210
DTM*067*20310214
ACK*IB*4*EA*068*20310301
PO1*2*3*CA*18.4*NT*VN*BRACE-3
ACK*R3*3*CA
CTT*2*15"""


def document(old="", new=""):
    assert old in BODY
    return edi.wrap("855", list(filter(None, BODY.replace(old, new, 1).split("\n"))))


def faults(content, profile=AMAZON):
    return [f"{fault.severity} {fault}" for fault in check(content.encode(), profile).faults]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        *(("ACK*R3", f"ACK*{code}") for code in ("BP", "IA", "IB", "IQ", "IR", "R2")),
        *(("VN*BRACE", f"{kind}*BRACE") for kind in ("BP", "EN", "IB", "UK", "UP", "VP")),
        *(("SLP", kind) for kind in ("DPR", "LPR", "NET")),
        ("PO1*2", "PO1*"),
        ("CTT*2*15", "CTT*2"),
        ("CTT*2*15", ""),
    ],
)
def test_what_the_guide_allows_passes(old, new):
    assert faults(document(old, new)) == []


@pytest.mark.parametrize("code", ["IS", "AN", "BC", "BH", "IF", "IH", "IW", "DR", "IP"])
def test_a_refused_status_code_is_an_error_on_its_segment(code):
    content = document("ACK*R3", f"ACK*{code}")
    assert faults(content) == [
        f'error Segment 11: ACK01 (line status) is "{code}"; Amazon Retail takes only BP, IA, IB, IQ, IR, R2, R3'
    ]
    assert faults(content, GENERIC) == []


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("BAK*00", "BAK*05", "4: BAK01"),
        ("*AC*", "*RD*", "4: BAK02"),
        ("*AC*", "**", "4: BAK02"),
        ("7KQ4Z", "", "4: BAK03"),
        ("7KQ4Z", "7KQ4Z ", "4: BAK03"),
        ("7KQ4Z", "7" * 23, "4: BAK03"),
        ("20310203", "", "4: BAK04"),
        ("20310203", "310203", "4: BAK04"),
        ("**RFQ-9", "*1", "4: BAK05"),
        ("RFQ-9", "R" * 46, "4: BAK06"),
        ("RFQ-9", "**SO-1", "4: BAK08"),
        ("PO1*1*", f"PO1*{'1' * 21}*", "5: PO101"),
        ("*12*EA*6", "**EA*6", "5: PO102"),
        ("12*EA*6", "12*DZ*6", "5: PO103"),
        *(("6.85", price, "5: PO104") for price in ("", "0", "-6.85", "6.850000000000000")),
        *(("6.85*NT", f"6.85*{basis}", "5: PO105") for basis in ("", "PE")),
        ("*UP*400000000015", "", "5: PO106"),
        ("*UP*", "*SK*", "5: PO106"),
        ("*400000000015", "", "5: PO107"),
        ("400000000015", "4" * 49, "5: PO107"),
        ("400000000015", "400000000015*VN*HINGE", "5: PO108"),
        ("CTP**", "CTP*RS*", "6: CTP01"),
        *(("SLP", kind, "6: CTP02") for kind in ("", "RTL")),
        *(("14.5", price, "6: CTP03") for price in ("", "1" * 16)),
        ("14.5*12", "14.5*", "6: CTP04"),
        *(("EA*DIS", f"{unit}*DIS", "6: CTP05") for unit in ("", "DZ")),
        *(("DIS", kind, "6: CTP06") for kind in ("", "SEL")),
        *((".47", figure, "6: CTP07") for figure in ("", ".12345678901")),
        (".47", ".47*5", "6: CTP08"),
        *(("IA*8", f"IA*{quantity}", "7: ACK02") for quantity in ("", "0")),
        *(("8*EA", f"8*{unit}", "7: ACK03") for unit in ("", "CA")),
        *(("068*20310210", f"{kind}*20310210", "7: ACK04") for kind in ("", "067")),
        *(("20310210", day, "7: ACK05") for day in ("", "310210", "20310230")),
        ("20310210", "20310210**VN*OTHER", "7: ACK07"),
        ("DTM*067", "DTM*002", "8: DTM01"),
        *(("20310214", day, "8: DTM02") for day in ("", "310214")),
        ("20310214", "20310214*0900", "8: DTM03"),
        ("20310214", "20310214\nDTM*067*20310215", "9: DTM may stand only 1"),
        ("IB*4", "IB*5", "5: Line 1 ordered 12, but its ACKs add up to 13"),
        ("ACK*R3*3*CA", "", "10: This line has no ACK"),
        ("CTT*2", "CTT*3", "12: CTT01"),
        ("*2*15", "*2*16", "12: CTT02"),
        ("*2*15", "*2*15*40*LB", "12: CTT03"),
        ("RFQ-9", "RFQ-9\nREF*IA*88", '5: Amazon Retail does not take the "REF"'),
        ("RFQ-9", "RFQ-9\nDTM*067*20310214", "5: Amazon Retail takes a DTM only straight after an ACK"),
        ("RFQ-9", "RFQ-9\nCTP**SLP*14.5*12*EA*DIS*.47", "5: Amazon Retail takes a CTP only within a line"),
        pytest.param(BODY.partition("\n")[2], "", "5: Amazon Retail needs at least one line", id="no lines"),
    ],
)
def test_a_broken_rule_is_an_error_on_its_element(old, new, found):
    reported = faults(document(old, new))
    assert any(fault.startswith(f"error Segment {found}") for fault in reported), reported


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("ISA*00", "ISA*03", "error Segment 1: ISA01"),
        (" *00* ", " *01* ", "error Segment 1: ISA03"),
        ("*U*", "*^*", "error Segment 1: ISA11"),
        ("*00401*", "*00400*", "error Segment 1: ISA12"),
        ("*0*P*", "*2*P*", "error Segment 1: ISA14"),
        ("*P*>", "*X*>", "error Segment 1: ISA15"),
        ("*P*>", "*P*:", "warning Segment 1: ISA16"),
        ("GS*PR", "GS*PO", "error Segment 2: GS01"),
        ("GS*PR*MILLBROOK", "GS*PR*M", "error Segment 2: GS02"),
        ("*20261214*", "*261214*", "error Segment 2: GS04"),
        ("*0830*{n}", "*2530*{n}", "error Segment 2: GS05"),
        ("*X*004010", "*Y*004010", "error Segment 2: GS07"),
        ("*X*004010", "*X*005010", "error Segment 3: GS08"),
        ("*0001~", "*1~", "error Segment 3: ST02"),
        ("855*0001", "855*0001*GUIDE", "error Segment 3: ST03"),
        ("SE*11", "SE*12", "error Segment 13: SE01"),
        ("GE*1", "GE*2", "error Segment 14: GE01"),
        ("IEA*1*0", "IEA*1*9", "error Segment 15: IEA02"),
    ],
)
def test_a_broken_envelope_is_reported(old, new, found):
    content = document()
    number = edi.segments(content, "GS")[0][6]
    reported = faults(content.replace(old.format(n=number), new.format(n=number)))
    assert any(fault.startswith(found) for fault in reported), reported


def test_two_sets_of_a_group_cannot_share_a_number():
    content = edi.wrap("855", BODY.split("\n"), BODY.split("\n")).replace("*0002~", "*0001~")
    assert faults(content) == ['error Segment 14: ST02 is "0001" again; it must be unique within its group']


def test_no_change_over_a_rejection_is_a_warning():
    assert faults(document("*AC*", "*AD*")) == [
        "warning Segment 4: BAK02 is AD (no change), but a quantity is changed or rejected; use AC"
    ]


def test_an_open_profile_faults_the_answers_and_omissions_that_it_forbids():
    profile = GENERIC.with_settings({"actions": ["accepted", "backordered"], "require_backorder_date": True})
    content = edi.wrap("855", BODY.replace("*068*20310301", "").replace("R3", "IS").split("\n"))
    assert faults(content, profile) == [
        "error Segment 9: ACK05 (date) is missing; Generic X12 needs a date for a backorder",
        'error Segment 11: ACK01 (line status) is "IS", an answer that Generic X12 refuses',
    ]
