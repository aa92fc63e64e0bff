from decimal import Decimal

import pytest

from portal.core.errors import Refusal
from portal.x12.definitions.sets import RELEASES
from tests.support import edi
from tests.support.world import act, line

DUE = ["DTM*002*20270110"]
OTHER = (("VN", "HINGE-6B"), ("UP", "400000000022"))
CHANGED = "acceptedWithChanges"


def body(acknowledgment):
    """From BAK to CTT."""
    assert edi.grammar_errors(acknowledgment.document) == []
    return ["*".join(row) for row in edi.segments(acknowledgment.document)[3:-3]]


@pytest.mark.parametrize(
    ("answer", "codes", "status"),
    [
        (line(act("accepted", 100, delivery="2027-01-10")), [("IA", "100")], "accepted"),
        (line(act("accepted", 100), price="2.50"), [("IA", "100")], "accepted"),
        (line(act("accepted", 60, "2027-01-02"), act("accepted", 40)), [("IA", "60"), ("IA", "40")], "accepted"),
        (line(act("accepted", 100, delivery="2027-01-11")), [("DR", "100")], CHANGED),
        (line(act("accepted", 100, ship="2027-01-11")), [("DR", "100")], CHANGED),
        (line(act("accepted", 60, "2027-02-01")), [("IQ", "60")], CHANGED),
        (line(act("accepted", 120)), [("IQ", "120")], CHANGED),
        (line(act("accepted", 60), price="3"), [("IP", "60")], CHANGED),
        (line(act("accepted", 100, substitute=OTHER), price="3"), [("IS", "100")], CHANGED),
        (line(act("accepted", 6), act("backordered", 94)), [("IA", "6"), ("IB", "94")], CHANGED),
        (line(act("onHold", "99.5"), act("rejected", "0.5")), [("IH", "99.5"), ("IR", "0.5")], CHANGED),
        (line(act("rejected", 100, reason="discontinued")), [("IR", "100")], "rejected"),
    ],
)
def test_each_kind_of_answer_has_its_code_and_its_status(world, answer, codes, status):
    order = world.order(edi.LINES[:1], DUE)
    document = world.answer(order, answer).document
    verdict = {"accepted": "AD", CHANGED: "AC", "rejected": "RD"}[status]
    assert (edi.acks(document), order.status, edi.segments(document, "BAK")[0][2]) == (codes, status, verdict)


def test_whole_855_for_a_mixed_answer(world, time_machine):
    time_machine.move_to("2026-12-15 12:00 +0000")
    order = world.order(header=["CUR*BY*USD", "REF*IA*V-88"], release="3")
    first = line(
        act("accepted", 70, "2027-01-04", "2027-01-07", substitute=OTHER),
        act("rejected", 30, reason="outOfStock", note="Sorry"),
    )
    acknowledgment = world.answer(
        order, first, line(act("backordered", 40), price="19"), supplier_order_number="SO-1", note="Thanks"
    )
    assert body(acknowledgment) == [
        "BAK*00*AC*7001*20261214*3***SO-1*20261215",
        *("CUR*SE*USD", "REF*IA*V-88", "N9*L1*NOTE", "MSG*Thanks"),
        "PO1*1*100*EA*2.5**VN*HINGE-6*UP*400000000015",
        *("ACK*IS*70*EA*068*20270104**VN*HINGE-6B*UP*400000000022", "DTM*067*20270107", "ACK*IR*30*EA"),
        *("N9*TD*outOfStock*Out of stock", "N9*L1*NOTE*Rejected", "MSG*Sorry"),
        *("PO1*2*40*CA*19**VN*BRACE-3", "ACK*IB*40*CA", "CTT*2*140"),
    ]
    assert order.confirmed_total == 70 * Decimal("2.5") + 40 * 19


@pytest.mark.parametrize("version", RELEASES)
def test_every_version_passes_an_independent_grammar(world, version):
    order = world.order(version=version, header=["CUR*BY*USD"])
    answer = line(act("backordered", 100, "2027-01-04", "2027-01-07", reason="weather", note="Snow"))
    document = world.answer(order, answer, note="Thanks").document
    assert (edi.grammar_errors(document), edi.segments(document, "GS")[0][8]) == ([], version)
    assert len(edi.segments(document, "MSG" if version == "004010" else "MTX")) == 2


def test_second_answer_replaces_the_first_and_both_are_kept(world):
    order = world.order()
    first, second = world.answer(order), world.answer(order, line(act("backordered", 100)))
    assert [edi.segments(each.document, "BAK")[0][1] for each in (first, second)] == ["00", "05"]
    assert [each.answer().lines[1].actions[0].status for each in (first, second)] == ["accepted", "backordered"]


def test_new_price_can_go_in_a_ctp(world):
    world.configure(price_in="CTP03")
    written = body(world.answer(world.order(edi.LINES[2:]), line(act("accepted", 40), price="19")))
    assert written[1:4] == ["PO1*2*40*CA*18.4**VN*BRACE-3", "CTP**NET*19", "ACK*IP*40*CA"]


def test_unnumbered_line_stays_unnumbered_and_a_malformed_id_is_not_echoed(world):
    assert body(world.answer(world.order(["PO1**5*EA**PE*X*BAD*VN*GOOD"])))[1] == "PO1**5*EA***VN*GOOD"


@pytest.mark.parametrize(
    ("header", "answer", "reason"),
    [
        ([], line(act("accepted", 60), act("backordered", 30)), "the quantities add up to 90, but 100 were ordered"),
        ([], line(act("backordered", 60)), "the quantities add up to 60"),
        ([], line(act("accepted", 0)), "the quantity must be more than zero"),
        ([], line(act("accepted", 100), price="-1"), "the price cannot be negative"),
        ([], line(act("accepted", 100, "2027-01-05", "2027-01-04")), "the delivery date is before the ship date"),
        ([], line(act("backordered", 100, substitute=OTHER)), "only an accepted quantity can have a substitute"),
        ([], line(act("accepted", 100, substitute=(("VN", "HINGE-6"),))), "the substitute is the item that was"),
        (["CSH*SP"], line(act("backordered", 100)), "the order allows no backorders"),
        (["CSH*NS"], line(act("accepted", 100, substitute=OTHER)), "the order allows no substitutes"),
    ],
)
def test_faulty_answer_is_refused_by_line_and_changes_nothing(world, header, answer, reason):
    order = world.order(header=header)
    with pytest.raises(Refusal, match=f"Line 1: {reason}"):
        world.answer(order, answer)
    assert (world.status(order), order.partnership.outbound.filter(kind="855").count()) == ("awaitingResponse", 0)


def test_lines_own_condition_outranks_the_headers(world):
    order = world.order([edi.LINES[0], "CSH*BK"], ["CSH*N"])
    assert edi.acks(world.answer(order, line(act("backordered", 100))).document) == [("IB", "100")]


class TestAmazonRetail:
    @pytest.fixture(autouse=True)
    def profile(self, world):
        world.configure("amazon-retail")

    def test_only_the_guides_segments_are_written_in_004010(self, world):
        order = world.order(
            ["PO1*1*10*EA*4*PE*SK*X*EN*9780000000002*VN*B"], ["CUR*BY*USD", *DUE], version="005010", release="1"
        )
        answer = line(act("accepted", 6, "2027-02-01", "2027-02-03", note="Late"), act("backordered", 4))
        acknowledgment = world.answer(order, answer, supplier_order_number="SO-1", note="Thanks")
        assert edi.segments(acknowledgment.document, "GS")[0][8] == "004010"
        assert body(acknowledgment) == [
            *("BAK*00*AD*7001*20261214", "PO1*1*10*EA*4*NT*EN*9780000000002"),
            *("ACK*IA*6*EA*068*20270201", "DTM*067*20270203", "ACK*IB*4*EA", "CTT*1*10"),
        ]

    @pytest.mark.parametrize(
        ("answer", "code"),
        [
            (line(act("rejected", 100, reason="outOfStock")), "IR"),
            (line(act("rejected", 100, reason="invalidItemNumber")), "R2"),
            (line(act("rejected", 100, reason="discontinued")), "R3"),
            (line(act("accepted", 100), price="2.4"), "IA"),
            (line(act("accepted", 60), price="2.4"), "IQ"),
        ],
    )
    def test_change_of_quantity_or_price_is_ac(self, world, answer, code):
        document = world.answer(world.order(edi.LINES[:1]), answer).document
        assert (edi.segments(document, "BAK")[0][1:3], edi.acks(document)[0][0]) == (["00", "AC"], code)

    def test_second_answer_is_an_original_too(self, world):
        order = world.order()
        world.answer(order)
        assert body(world.answer(order))[0] == "BAK*00*AD*7001*20261214"

    def test_complete_list_price_is_echoed_and_an_incomplete_one_is_not(self, world):
        order = world.order(["PO1*1*3*EA*6*NT*IB*0000000000", "CTP**SLP*10*3*EA*DIS*.6", "CTP**LPR*12"])
        assert [row for row in body(world.answer(order)) if row.startswith("CTP")] == ["CTP**SLP*10*3*EA*DIS*.6"]

    def test_rep_can_enter_the_list_price(self, world):
        answer = line(act("accepted", 100), list_price=Decimal("5.00"), multiplier=Decimal("0.5"))
        assert body(world.answer(world.order(), answer))[2] == "CTP**SLP*5*100*EA*DIS*.5"

    def test_price_per_hundred_becomes_a_net_price_for_one(self, world):
        assert body(world.answer(world.order(["PO1*1*200*EA*4.5*HP*VN*A"])))[1] == "PO1*1*200*EA*0.045*NT*VN*A"

    @pytest.mark.parametrize(
        ("ordered", "answer", "reason"),
        [
            (edi.LINES[0], line(act("accepted", 100, substitute=OTHER)), "refuses substitutes"),
            (edi.LINES[0], line(act("onHold", 100)), "refuses lines on hold"),
            (edi.LINES[0], line(act("accepted", 101)), "no more than the quantity ordered"),
            (edi.LINES[0], line(act("accepted", 100), price="0"), "needs a price above zero"),
            (edi.LINES[0], line(act("accepted", 100), list_price=Decimal(5)), "go together"),
            ("PO1*1*100*EA***VN*A", line(act("rejected", 100)), "needs a price above zero"),
            ("PO1*1*100*LB*2**VN*A", line(act("accepted", 100)), "takes only CA or EA"),
            ("PO1*1*100*EA*2**SK*A", line(act("accepted", 100)), "no product id of a type"),
        ],
    )
    def test_what_its_system_would_reject_is_never_sent(self, world, ordered, answer, reason):
        with pytest.raises(Refusal, match=reason):
            world.answer(world.order([ordered]), answer)
