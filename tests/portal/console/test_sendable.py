"""Whatever the answer form lets through under a profile whose sample passes, the outbox's check passes too."""

from datetime import UTC, date, datetime
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from acknowledgments.assessment import AnsweredLine
from acknowledgments.rules import line_problems
from acknowledgments.values import Action, Answer, LineAnswer
from acknowledgments.x12.writing import write_855
from portal.console.checking import check
from portal.console.sample import sample_855
from portal.orders.values import Details, OrderHeader, OrderLine, Pricing, Reference
from portal.partners.profiles import shipped_profiles
from portal.x12.segments import Delimiters
from portal.x12.writer import Envelope, Style, write_document

GENERIC = shipped_profiles()["generic"]
DAY, LATER = date(2031, 2, 3), date(2031, 3, 9)
TEN = Decimal(10)
HEADER = OrderHeader("7001", DAY, "2", currency="USD", details=Details((("010", DAY),), (Reference("IA", "88"),)))
SWITCHES = ("closed", "require_price", "require_backorder_date", "list_price", "allow_more_than_ordered", "line_breaks")

one_of = st.sampled_from
supplying = one_of(["IA", "IB", "IQ", "IP", "IS", "IH", "DR", "IC"])
profiles = st.fixed_dictionaries(
    {
        **dict.fromkeys(SWITCHES, st.booleans()),
        "actions": st.sets(one_of(GENERIC.actions), min_size=1).map(sorted),
        "extras": st.sets(one_of(GENERIC.extras)).map(sorted),
        "codes": st.dictionaries(
            one_of(["accepted", "later", "quantity", "price", "substituted", "backordered", "on_hold"]), supplying
        ),
        "reason_codes": st.dictionaries(one_of(["outOfStock", "weather"]), one_of(["R1", "R3", "IR"])),
        "acknowledgment_type": one_of(["status", "quantity-and-price"]),
        "revised_purpose": one_of(["00", "04", "05"]),
        "price_in": one_of(["PO104", "CTP03"]),
        "price_basis": one_of(["", "NT", "PE"]),
        "price_digits": one_of([17, 10, 4]),
        "units": one_of([[], ["CA", "EA"]]),
        "id_types": one_of([[], ["UP"], ["VN", "BP"]]),
        "most_ids": one_of([1, 2, 10]),
        "version": one_of(["", "004010", "004030", "006040"]),
        "delimiters": one_of(["*>~^", "|:\n^", "\x1d\x1f\x1c\x1e"]),
    }
).map(GENERIC.with_settings)

LISTED = Details(prices=(Pricing("SLP", "19.95", "10", "EA", "DIS", ".55"), Pricing("RTL", "20")))
IDS = (("VN", "HINGE-6"), ("UP", "400000000015"), ("SK", "77"))
LINES = [
    OrderLine(1, "1", TEN, "EA", Decimal("2.5"), "", IDS, details=LISTED),
    OrderLine(1, "", TEN, "CA", Decimal("17.33"), "PD", IDS),
    OrderLine(1, "1", TEN, "EA", Decimal("0.07"), "TP", IDS),
    OrderLine(1, "1", TEN, "EA", Decimal("1234.5678"), "", IDS),
    OrderLine(1, "1", TEN, "EA", Decimal(0), "", IDS),
    OrderLine(1, "1", TEN, "EA", None, "", IDS),
]
ACTIONS = [
    (Action("accepted", TEN),),
    (Action("accepted", TEN, LATER, LATER, note="A*B~C>D é"),),
    (Action("accepted", Decimal("7.5")),),
    (Action("accepted", Decimal(12)),),
    (Action("accepted", TEN, LATER, substitute=(("VN", "HINGE-7"),)),),
    (Action("accepted", Decimal(4), substitute=(("VN", "HINGE-7"),)),),
    (Action("backordered", TEN),),
    (Action("backordered", Decimal(6), None, LATER), Action("rejected", Decimal(4), reason="weather")),
    (Action("onHold", TEN),),
    (Action("rejected", TEN, reason="outOfStock"),),
]


@settings(max_examples=30)
@given(profiles, st.booleans())
def test_every_answer_that_the_rules_allow_can_be_sent(profile, revised):
    assume(not sample_855(profile).problems)
    answers = [LineAnswer(actions, price) for actions in ACTIONS for price in (None, Decimal("3.1"))]
    answered = [AnsweredLine.of(HEADER, line, answer) for line in LINES for answer in answers]
    allowed = [each for each in answered if not any(line_problems(each, profile))]
    unchanged = [each for each in allowed if each.confirmed_quantity == TEN and not each.price_changed]
    version = profile.version or "005010"
    envelope = Envelope(("ZZ", "AA"), ("ZZ", "BB"), "AA", "BB", "P", datetime(2031, 2, 3, tzinfo=UTC), 1, 1)
    style = Style(version, Delimiters(*profile.delimiters), line_breaks=profile.line_breaks)
    assert allowed
    for lines in filter(None, (allowed, unchanged)):
        rows = write_855(
            HEADER, lines, Answer({}, "SO-1", "Note"), profile, version=version, revised=revised, today=DAY
        )
        assert [str(fault) for fault in check(write_document("855", rows, envelope, style), profile).faults] == []
