import pytest

from changeorders.models import Change
from portal.core.errors import Refusal
from portal.exchange.models import InboundDocument
from portal.holds.finding import all_holds, find_hold
from portal.holds.resolving import Resolution, resolve
from portal.orders import updates
from portal.orders.lookup import find_order
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.portal.holds.steps import (
    BRACES,
    SEVENTY,
    accept_change,
    cancelled_order,
    choices,
    dated,
    newest,
    settle,
    take,
    the_hold,
    typed,
)
from tests.support import edi


def blanket(world, po=edi.PO):
    take(world, typed(edi.order_850(po=po), "BK"))
    return newest(po)


def release(lines=SEVENTY, po=edi.PO):
    return typed(edi.order_850(lines, po=po), "RL")


def test_a_blankets_release_replaces_it_and_is_a_duplicate_when_it_comes_again(world):
    order = blanket(world)
    take(world, release())
    assert choices() == ["replacement", "new", "dismiss"]
    settle(world, "replacement")
    assert world.quantities(order) == {"1": 70}
    assert take(world, release()).status == "duplicate"


def test_a_remembered_choice_settles_what_waits_and_what_comes_but_no_other_kind_of_case(world):
    first, waiting, later, plain = blanket(world), blanket(world, "B"), blanket(world, "C"), world.order(po="D")
    held = take(world, release())
    take(world, release(po="B"))
    resolve(find_hold(str(held.pk)), Resolution("replacement", remember=True), by=SYSTEM)
    take(world, release(po="C"))
    assert [world.quantities(each) for each in (first, waiting, later)] == [{"1": 70}] * 3
    assert take(world, edi.order_850(SEVENTY, po="D")).status == "held"
    assert world.quantities(plain) == {"1": 100, "2": 40}


def test_a_second_release_never_replaces_the_first_unasked(world):
    world.configure(on_blanket_release="replacement")
    order = blanket(world)
    take(world, release())
    assert take(world, release(BRACES)).status == "held"
    assert world.quantities(order) == {"1": 70}


def test_each_release_can_be_an_order_of_its_own(world):
    world.configure(on_blanket_release="new")
    blanket(world)
    statuses = [take(world, each).status for each in (release(), release(BRACES), release())]
    assert (statuses, Order.objects.count()) == (["applied", "applied", "duplicate"], 3)
    assert world.quantities(newest()) == {"2": 40}
    assert world.quantities(find_order(SYSTEM, edi.PO, earlier=1)) == {"1": 70}


def test_an_850_that_says_change_and_lists_every_line_is_applied(world):
    order = world.order()
    take(world, edi.order_850([*SEVENTY, *BRACES], purpose="04"))
    assert world.quantities(order) == {"1": 70, "2": 40}


@pytest.mark.parametrize(
    ("choice", "quantities"), [("change", {"1": 70, "2": 40, "3": 5}), ("replacement", {"1": 70, "3": 5})]
)
def test_a_change_that_leaves_a_line_out_is_asked_about(world, choice, quantities):
    order = world.order()
    held = take(world, edi.order_850([*SEVENTY, "PO1*3*5*EA*1**VN*LATCH"], purpose="04"))
    assert "does not mention line 2" in held.reason
    settle(world, choice)
    assert world.quantities(order) == quantities


def test_a_change_by_850_to_an_answered_order_gets_a_sound_865(world):
    world.configure(on_partial_change="change")
    order = world.order()
    world.answer(order)
    take(world, edi.order_850([*SEVENTY, "PO1*3*5*EA*1**VN*LATCH"], purpose="04"))
    reply = accept_change(world, order).reply
    assert (edi.acks(reply), edi.grammar_errors(reply)) == ([("IA", "70"), ("IA", "5")], [])


@pytest.mark.parametrize("purpose", ["01", "03", "17"])
@pytest.mark.parametrize("lines", [(), edi.LINES])
def test_an_850_cancels_by_any_of_its_three_codes(world, purpose, lines):
    order = world.order()
    take(world, edi.order_850(lines, purpose=purpose))
    assert len(Change.objects.get().request.lines) == len(lines) // 2
    assert edi.grammar_errors(accept_change(world, order).reply) == []
    assert world.status(order) == "cancelled"


def test_an_altered_original_can_be_taken_as_a_cancel(world):
    order = world.order()
    take(world, edi.order_850(header=["MSG*PLEASE CANCEL"]))
    settle(world, "cancel")
    assert world.status(order) == "cancelPending"


def test_revisions_counted_in_the_release_number_stay_one_order(world):
    order = world.order(release="1")
    take(world, edi.order_850(SEVENTY, purpose="05", release="2"))
    assert "We do have PO 7001, release 1" in the_hold().reason
    settle(world, "replacement", remember=True)
    take(world, edi.order_850(BRACES, purpose="05", release="4"))
    assert (world.quantities(order), order.release, Order.objects.count()) == ({"2": 40}, "4", 1)
    assert take(world, edi.order_850(release="1")).status == "duplicate"
    late = take(world, edi.order_850(SEVENTY, purpose="05", release="3"))
    assert (late.status, world.quantities(order)) == ("held", {"2": 40})
    assert edi.segments(world.answer(order).document, "BAK")[0][5] == "4"


def test_an_original_with_a_new_release_number_is_its_own_order_whatever_is_remembered(world):
    world.configure(on_new_release="replacement", on_altered_order="replacement")
    assert world.order(release="1") != world.order(SEVENTY, release="2")


def test_a_replacement_that_is_the_first_we_see_can_start_the_order(world):
    world.configure(on_altered_order="replacement")
    take(world, edi.order_850(SEVENTY, purpose="05"))
    assert choices() == ["new", "dismiss"]
    settle(world, "new")
    assert take(world, edi.order_850(SEVENTY, purpose="05")).status == "duplicate"
    assert "older original" in take(world, edi.order_850()).reason
    assert world.quantities(newest()) == {"1": 70}


def test_a_replacement_waits_for_its_original_even_within_one_file(world):
    documents = world.ingest(edi.wrap("850", edi.order_set(SEVENTY, purpose="05"), edi.order_set()))
    assert [each.status for each in documents] == ["applied", "applied"]
    assert world.quantities(newest()) == {"1": 70}


def test_an_order_sent_again_after_its_cancel_is_no_duplicate(world):
    old = cancelled_order(world)
    assert "was cancelled, and has now been sent again" in take(world, edi.order_850()).reason
    settle(world, "new")
    assert (world.status(old), newest().status) == ("cancelled", "awaitingResponse")
    assert take(world, edi.order_850()).status == "duplicate"
    world.change("POC*1*QD*60**EA")
    assert world.quantities(newest()) == {"1": 60, "2": 40}


@pytest.mark.parametrize(("cancel", "again"), [("17", "00"), ("01", "18")])
def test_a_reissue_that_either_purpose_announces_needs_nobody(world, cancel, again):
    old = cancelled_order(world, cancel)
    assert world.order(purpose=again) != old


@pytest.mark.parametrize("cancel", [edi.change_860(purpose="17"), edi.order_850(purpose="17")], ids=["860", "850"])
def test_old_files_that_come_again_neither_revive_nor_cancel_anything(world, cancel):
    original = edi.order_850()
    take(world, original)
    take(world, cancel)
    assert take(world, original).status == "held"
    reissued = world.order(SEVENTY)
    assert (take(world, cancel).status, world.status(reissued)) == ("duplicate", "awaitingResponse")


def test_a_number_used_a_year_later_is_not_taken_for_a_correction(world):
    world.configure(on_altered_order="replacement")
    old = world.order()
    take(world, dated(edi.order_850(SEVENTY), "20271214"))
    assert choices() == ["new", "replacement", "dismiss"]
    settle(world, "new")
    assert (world.quantities(old), world.quantities(newest())) == ({"1": 100, "2": 40}, {"1": 70})


def test_the_choices_follow_the_order_while_the_document_waits(world):
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    world.answer(order)
    updates.mark_received(order, by=SYSTEM)
    with pytest.raises(Refusal, match="Choose from: new, dismiss"):
        settle(world, "replacement")
    with pytest.raises(Refusal, match="cannot be remembered"):
        settle(world, "new", remember=True)


def test_going_back_to_the_first_version_is_asked_about_and_not_dropped(world):
    world.configure(on_altered_order="replacement")
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    assert take(world, edi.order_850()).status == "held"
    settle(world, "replacement")
    assert world.quantities(order) == {"1": 100, "2": 40}


def test_the_real_order_takes_the_place_of_its_information_copy(world):
    order = world.order(purpose="22")
    assert take(world, edi.order_850()).status == "applied"
    assert (world.refresh(order).header.marked_as, Order.objects.count()) == ("", 1)


def test_dismissing_can_be_remembered_and_leaves_the_document_in_the_inbox(world):
    world.order()
    take(world, edi.order_850(SEVENTY))
    settle(world, "dismiss", remember=True)
    take(world, edi.order_850(BRACES))
    assert (list(all_holds()), InboundDocument.objects.filter(status="dismissed").count()) == ([], 2)


@pytest.mark.parametrize(
    ("content", "choice"),
    [(edi.change_860("POC*1*QD*70**EA", "POC*2*DI"), "match"), (edi.order_850(SEVENTY, purpose="05"), "replacement")],
)
def test_a_change_for_7001_names_0007001_and_can_be_applied_to_it(world, content, choice):
    order = world.order(po="0007001")
    assert "We do have PO 0007001" in take(world, content).reason
    settle(world, choice)
    assert (world.quantities(order), order.header.number) == ({"1": 70}, "0007001")


def test_a_test_order_is_named_but_never_offered_to_a_production_change(world):
    world.order(usage="T")
    assert "We do have test PO 7001" in world.change("POC*1*QD*70**EA").reason
    assert "match" not in choices()
