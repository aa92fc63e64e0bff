"""What each kind of 860 does to an order, and which are held."""

from datetime import date
from decimal import Decimal

import pytest

from changeorders import clarifying
from changeorders.replying import replies
from portal.core.errors import Forbidden, Refusal
from portal.orders.requested import request_for
from tests.support import edi


def accept(world, order, rep, *segments, **options):
    document = world.change(*segments, **options)
    assert document.status == "applied", document.reason
    assert edi.grammar_errors(replies.accept(order, by=rep).reply) == []
    return world.refresh(order)


def facts(order):
    return [
        (each.label, each.item, each.quantity, each.price, request_for(order.header, each).delivery.day)
        for each in order.open_lines()
    ]


HINGES = ("1", "HINGE-6", 100, Decimal("2.5"), 10)
BRACES = ("2", "BRACE-3", 40, Decimal("18.4"), 10)
EVERYTHING = "*80**EA*3**VN*HINGE-6"


@pytest.mark.parametrize(
    ("poc", "lines"),
    [
        ("POC*3*AI*5**EA*9**VN*LATCH", [HINGES, BRACES, ("3", "LATCH", 5, 9, 20)]),
        ("POC*1*DI*100*0*EA", [BRACES]),
        ("POC*1*QI*120**EA*3", [("1", "HINGE-6", 120, 3, 20), BRACES]),
        (f"POC*1*QD{EVERYTHING}", [("1", "HINGE-6", 80, 3, 20), BRACES]),
        *(
            (f"POC*1*{code}{EVERYTHING}", [("1", "HINGE-6", 100, 3, 20), BRACES])
            for code in ("PC", "CT", "RS", "RB", "PR")
        ),
        *(
            (f"POC*1*{code}{EVERYTHING}", [("1", "HINGE-6", 80, 3, 20), BRACES])
            for code in ("CA", "RZ", "PQ", "RQ", "MU")
        ),
        *((f"POC*1*{code}*80**EA*3**VN*HINGE-7", [("1", "HINGE-7", 80, 3, 20), BRACES]) for code in ("RE", "RM")),
        (f"POC*1*NC{EVERYTHING}", [HINGES, BRACES]),
        ("POC*1*CF", []),
        ("POC*1*DI******PL*2", [HINGES]),
        ("POC*0002*DI", [HINGES]),
        ("POC**DI******VN*BRACE-3", [HINGES]),
        ("POC*1*QD*100*100*EA", [BRACES]),
    ],
)
def test_stated_values_apply_and_only_a_code_about_quantity_changes_that(world, order, rep, poc, lines):
    assert facts(accept(world, order, rep, poc, "DTM*002*20270120")) == lines


@pytest.mark.parametrize(
    ("setting", "numbers", "quantity"),
    [
        ("auto", "CA*80*", 80),
        ("auto", "CA*80*80", 80),
        ("auto", "QD*80*20", 80),
        ("auto", "QD*80*100", 80),
        ("auto", "QI*100*20", 120),
        ("auto", "QD*100*50", 50),
        ("auto", "CA*100*60", 60),
        ("new", "QD*60*7", 60),
        ("old-new", "QD*100*60", 60),
        ("old-delta", "QD*100*60", 40),
    ],
)
def test_quantity_with_one_reading_is_applied(world, order, rep, setting, numbers, quantity):
    world.configure(change_quantity=setting)
    assert accept(world, order, rep, f"POC*1*{numbers}*EA").open_lines()[0].quantity == quantity


@pytest.mark.parametrize(
    ("poc", "reason"),
    [
        ("POC*1*QD*100*60*EA", "Is that 60 or 40?"),
        ("POC*1*QI*100*150*EA", "Is that 150 or 250?"),
        ("POC*1*QD*90*60*EA", "An earlier change may have been missed"),
        ("POC*1*QD*120**EA", "does not fit"),
        ("POC*1*QD*5**CA", "was ordered in EA, but the change is in CA"),
        ("POC*9*DI", "Line 9 is not on the order"),
        ("POC*1*DI******PL*9*VN*HINGE-6", "Line 9 is not on the order"),
        ("POC*1*DI******VN*BRACE-3", "comes with the product id of line 2"),
        ("POC*1*DI******VN*UNHEARD-OF", "comes with another product id"),
        ("POC*2*AI*5**EA", "already has a line with that number"),
        ("POC*3*AI*5*6*EA", "5 or 6?"),
        ("POC*1*PC", "states none"),
        ("POC*1*TI*5", 'the code "TI"'),
    ],
)
def test_unclear_change_is_held_and_the_order_is_untouched(world, order, poc, reason):
    document = world.change("POC*2*QD*30", poc) if "*2*AI" not in poc else world.change(poc)
    assert (document.status, order.changes.get().status) == ("held", "held")
    assert reason in document.reason
    assert (world.status(order), world.quantities(order)) == ("accepted", {"1": 100, "2": 40})


def test_garbled_date_holds_a_change(world, order):
    assert "not a date" in world.change("DTM*002*20271340").reason


def test_buyer_picks_a_reading_and_the_partnership_remembers_it(world, order, rep, buyer):
    document, change = world.change("POC*1*QD*100*60*EA"), order.changes.get()
    assert [option.value for option in change.doubts[0].options] == ["60", "40", "skip"]
    with pytest.raises(Forbidden):
        clarifying.clarify(change, {"1.quantity": "40"}, by=rep)
    with pytest.raises(Refusal, match="Choose what this means"):
        clarifying.clarify(change, {"1.quantity": "41"}, by=buyer)
    clarifying.clarify(change, {"1.quantity": "40"}, remember=True, by=buyer)
    document.refresh_from_db()
    assert (document.status, world.status(order)) == ("applied", "changePending")
    replies.accept(order, by=rep)
    assert world.quantities(accept(world, order, rep, "POC*1*QD*40*10*EA", sequence="2"))["1"] == 30


def test_buyer_says_which_line_was_meant(world, order, rep, buyer):
    world.change("POC*1*DI******VN*BRACE-3")
    clarifying.clarify(order.changes.get(), {"1.line": "2"}, by=buyer)
    replies.accept(order, by=rep)
    assert world.quantities(order) == {"1": 100}


def test_held_change_can_be_withdrawn_and_blocks_no_other(world, order, rep, buyer):
    world.change("POC*9*DI")
    accept(world, order, rep, "POC*2*DI", sequence="2")
    clarifying.withdraw(order.changes.first(), by=buyer)
    assert [change.status for change in order.changes.all()] == ["rejected", "accepted"]


def test_header_alone_can_change_dates_ship_to_and_terms(world, order, rep):
    accept(world, order, rep, "ITD*01*3*****45", "DTM*063*20270105", "N1*ST*Akron*92*57")
    details = order.header.details
    assert (details.dates, details.terms[0].net_days) == ((("063", date(2027, 1, 5)),), 45)
    assert (order.ship_to, details.party("ST").address, order.revision) == ("Akron", [], 2)


def test_change_sent_twice_or_reissued_applies_once(world, order, rep):
    accept(world, order, rep, "POC*1*QI*100*20*EA")
    assert [world.change("POC*1*QI*100*20*EA", purpose=code).status for code in ("04", "18")] == ["duplicate"] * 2
    assert (world.status(order), world.quantities(order)["1"]) == ("accepted", 120)


def test_unnumbered_change_that_returns_after_another_is_asked_about(world, order, rep):
    for quantity in (80, 90):
        accept(world, order, rep, f"POC*1*CA*{quantity}", sequence="")
    assert "repeats an earlier change" in world.change("POC*1*CA*80", sequence="").reason


def test_change_that_arrives_before_its_order_is_applied_when_the_order_comes(world):
    early = world.change("POC*1*CA*80")
    assert "has not arrived" in early.reason
    order = world.order()
    early.refresh_from_db()
    assert (early.status, world.quantities(order)["1"]) == ("applied", 80)


def test_change_is_read_again_when_the_one_it_builds_on_arrives_late(world, order, rep):
    world.configure(change_quantity="old-new")
    assert world.change("POC*1*QI*120*130*EA", sequence="2").status == "held"
    world.change("POC*1*QI*100*120*EA", sequence="1")
    assert [replies.accept(order, by=rep).sequence for _ in range(2)] == ["1", "2"]
    assert world.quantities(order)["1"] == 130


def test_change_is_read_again_when_the_one_it_builds_on_is_rejected(world, order, rep):
    world.configure(change_quantity="old-new")
    world.change("POC*1*QI*100*120*EA", sequence="1")
    world.change("POC*1*QI*120*130*EA", sequence="2")
    replies.reject(order, by=rep)
    assert ([change.status for change in order.changes.all()], world.status(order)) == (
        ["rejected", "held"],
        "accepted",
    )


def test_older_change_does_not_undo_a_newer_one_that_is_applied(world, order, rep):
    accept(world, order, rep, "POC*1*CA*70", sequence="2")
    assert "Change 2 is newer" in world.change("POC*1*CA*80", sequence="1").reason


def test_change_that_deletes_every_line_is_a_cancel(world, order):
    world.change("POC*1*DI", "POC*2*DI")
    assert world.status(order) == "cancelPending"


def test_test_change_never_touches_the_production_order(world, order):
    assert (world.change("POC*2*DI", usage="T").status, world.status(order)) == ("held", "accepted")


def test_replacement_that_is_silent_on_a_line_is_asked_about(world, order):
    assert "does not mention line 2" in world.change("POC*1*RZ*80**EA", purpose="05").reason


def test_850_that_replaces_is_the_whole_new_order(world, order, rep):
    world.ingest(edi.order_850(["PO1*2*45*CA*18.4**VN*BRACE-3", "PO1*3*5*EA*9**VN*LATCH"], purpose="05"))
    reply = replies.accept(order, by=rep).reply
    assert [row[1:5] for row in edi.segments(reply, "POC")] == [
        ["1", "DI", "100", "0"],
        ["2", "QI", "40", "45"],
        ["3", "AI", "0", "5"],
    ]
    assert [(each.key, each.quantity) for each in world.refresh(order).open_lines()] == [(2, 45), (3, 5)]


def test_850_that_cancels_is_a_cancel(world, order, rep):
    world.ingest(edi.order_850([], purpose="01"))
    assert edi.acks(replies.accept(order, by=rep).reply) == [("ID", "100"), ("ID", "40")]
    assert world.status(order) == "cancelled"


def test_change_without_a_vendor_number_finds_the_supplier_that_has_the_order(world):
    for number in ("V1", "V2"):
        world.partners("MILLBROOK", "Millbrook Stores", "HUB", f"Supplier {number}", vendor_number=number)
    order = world.order(header=["REF*IA*V2"], receiver="HUB")
    world.change("POC*2*DI", receiver="HUB")
    assert world.quantities(order) == {"1": 100}
