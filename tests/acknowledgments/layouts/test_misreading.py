"""A reply must not read as a better answer than the rep gave."""

import pytest
from django.urls import reverse

from acknowledgments.layouts.needs import needs_of
from changeorders.replying import replies
from portal.console.sample import require_usable
from portal.core.errors import Refusal
from portal.partners.profiles import build_profile
from tests.acknowledgments.layouts.profiles import ACK, profile_data, use_layout, written
from tests.support.forms import AnswerPage
from tests.support.world import act, line

REJECTED = {"action.status": ["rejected"]}
NO_ACK = {"action": []}
CONFIRMED_ONLY = {"line": ["PO1*{line.PO101}*{line.confirmed}*{line.PO103}"], "action": []}
BY_OUTCOME = {
    "tables": {"of_line": {"accepted": "IA", "changed": "IC", "rejected": "IR"}},
    "action": ["ACK*{line.outcome:of_line}*{action.quantity}*{line.PO103}"],
}
ALL_BUT_REJECTED = {
    "action": [
        {"write": "ACK*IA*{action.quantity}*{line.PO103}", "unless": REJECTED},
        {"write": "ACK*IR*{action.quantity}*{line.PO103}", "when": REJECTED},
    ]
}


def rejected(quantity):
    return act("rejected", quantity, reason="outOfStock")


@pytest.mark.parametrize(
    ("sections", "answer", "reason"),
    [
        (NO_ACK, line(rejected(100)), "no partial answer"),
        (NO_ACK, line(act("backordered", 100)), "refuses backorders"),
        (CONFIRMED_ONLY, line(act("backordered", 100)), "refuses backorders"),
        (CONFIRMED_ONLY, line(act("onHold", 100)), "refuses lines on hold"),
        (BY_OUTCOME, line(act("accepted", 60), rejected(40)), "refuses rejections"),
        (ALL_BUT_REJECTED, line(act("onHold", 100)), "refuses lines on hold"),
        (
            {"action": ["ACK*{action.status:status}*{line.confirmed}*{line.PO103}"]},
            line(act("accepted", 60), act("backordered", 40)),
            "another quantity",
        ),
    ],
)
def test_a_status_or_a_share_that_no_row_tells_is_refused(world, sections, answer, reason):
    use_layout(world, **sections)
    with pytest.raises(Refusal, match=reason):
        world.answer(world.order(), answer)


@pytest.mark.parametrize(
    ("sections", "answers", "wanted"),
    [
        (NO_ACK, [line(rejected(100)), line(rejected(40))], "BAK*00*RD*7001*20261214"),
        (CONFIRMED_ONLY, [line(act("accepted", 60), rejected(40))], "PO1*1*60*EA"),
        (BY_OUTCOME, [line(rejected(100))], "ACK*IR*100*EA"),
        (ALL_BUT_REJECTED, [line(rejected(100))], "ACK*IR*100*EA"),
    ],
)
def test_a_rejection_that_those_layouts_do_tell_is_sent(world, sections, answers, wanted):
    use_layout(world, **sections)
    assert written(world.answer(world.order(), *answers).document, wanted[:3])[0] == wanted


def test_the_form_knows_that_lines_without_a_status_allow_no_partial_answer():
    needs = needs_of(build_profile(profile_data(**NO_ACK)))
    assert (needs.can_mix, needs.can_reject_whole) == (False, True)


def test_a_change_to_a_backordered_line_can_be_rejected_by_an_865_without_acks(world):
    use_layout(world, more={"layout": profile_data()["layout"] | {"865": {"action": []}}})
    order = world.order()
    world.answer(order, line(act("backordered", 100)))
    world.change("POC*1*QD*60*60*EA")
    assert written(replies.reject(order, by=world.actor(world.rep)).reply, "BCA")[0].startswith("BCA*00*R")


def review_of(world, *parts):
    order = world.order()
    world.answer(order, line(*parts), line(act("accepted", 40, "2031-02-03")))
    return AnswerPage(world, world.rep, reverse("answer", args=[order.pk])).on_all("accept").text


def test_the_review_names_a_line_that_differs_and_is_not_listed(world):
    use_layout(world, lines_when={"line.outcome": ["rejected"]})
    assert "is not told your answer to line 1." in review_of(world, act("accepted", 60), rejected(40))


@pytest.mark.parametrize(("second", "is_lost"), [("2031-02-03", False), ("2031-06-02", True)])
def test_a_lines_date_does_not_speak_for_a_later_part(world, second, is_lost):
    use_layout(world, line=[{"echo": "PO1"}, "DTM*068*{line.ship_date?}"], action=[ACK])
    review = review_of(world, act("accepted", 60, "2031-02-03"), act("backordered", 40, second))
    assert ("no place for your ship dates" in review) == is_lost


@pytest.mark.parametrize("status", [{"accepted": "IA", "rejected": "IA"}, {"other": "IA"}])
def test_a_table_with_one_code_for_accepting_and_rejecting_cannot_be_saved(status):
    with pytest.raises(Refusal, match="IA stands for both a rejection and another answer"):
        require_usable(build_profile(profile_data(tables={"status": status})))
