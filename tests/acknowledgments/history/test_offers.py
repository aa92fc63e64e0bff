import html
import json
import re
from datetime import timedelta
from itertools import count

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from tests.portal.reps.steps import draft_line, drafted, words
from tests.support.forms import markup_of
from tests.support.world import act, line

BACKORDER = line(act("backordered", 100, "2099-03-03"))
SUBSTITUTE = line(act("accepted", 100, substitute=(("VN", "HINGE-7"),)))
SOFT, UNKNOWN, HARD = (
    line(act("rejected", 100, reason=reason)) for reason in ("outOfStock", "invalidItemNumber", "discontinued")
)
SUPPLIED = line(act("accepted", 100))
PARTLY = line(act("accepted", 60), act("rejected", 40, reason="outOfStock"))
_numbers = count(1)


def answered(world, answer, hours_ago=0, *args, **order):
    with time_machine.travel(timezone.now() - timedelta(hours=hours_ago)):
        found = world.order(*args, po=f"OLD{next(_numbers)}", **order)
        world.answer(found, answer)
    return found


def offers(response):
    found = re.findall(r'hx-vals="([^"]+)" data-offer>([^<]+)', markup_of(response))
    return {label: json.loads(html.unescape(values)) for values, label in found}


def form(world, order):
    return world.client(world.rep).get(reverse("answer", args=[order.pk]), follow=True)


def save(world, order, fields, client=None):
    draft = drafts.open_draft(Question(order), by=world.actor(world.rep))
    url = reverse("draft-line", args=[draft.pk, 1])
    data = {"version": draft.version, "revision": 1, **fields}
    return (client or world.client(world.rep)).post(url, data, headers={"HX-Request": "true"})


@pytest.mark.parametrize(
    ("earlier", "label", "result"),
    [
        (BACKORDER, "Backorder until 3 Mar 2099", "100 backordered (ships 3 Mar 2099)"),
        (SUBSTITUTE, "Substitute HINGE-7", "100 substituted (Supplier item HINGE-7)"),
        (HARD, "Reject as discontinued", "100 rejected (Discontinued)"),
    ],
)
def test_an_earlier_answer_is_offered_and_applied_only_when_taken(world, earlier, label, result):
    answered(world, earlier)
    order = world.order()
    offered = offers(form(world, order))
    assert list(offered) == [label]
    assert drafted(world, order) == ["", ""]
    assert offers(save(world, order, offered[label])) == {}
    assert drafted(world, order) == [result, ""]


def test_only_the_latest_date_is_offered_and_only_until_it_has_passed(world):
    answered(world, BACKORDER, 2)
    answered(world, line(act("backordered", 100, "2099-04-04")), 1)
    assert list(offers(form(world, world.order(po="A")))) == ["Backorder until 4 Apr 2099"]
    answered(world, line(act("backordered", 100, "2020-01-01")))
    assert offers(form(world, world.order(po="B"))) == {}


def test_once_the_item_is_accepted_again_its_substitute_waits_to_be_asked_for(world):
    answered(world, SUBSTITUTE, 2)
    answered(world, SUPPLIED, 1)
    order = world.order()
    assert offers(form(world, order)) == {}
    assert list(offers(save(world, order, {"0-choice": "substituted"}))) == ["Substitute HINGE-7"]


def test_a_revised_answer_does_not_revive_what_it_only_restates(world):
    old = answered(world, HARD, 2)
    answered(world, SUPPLIED, 1)
    world.answer(old, HARD, line(act("accepted", 39)))
    assert offers(form(world, world.order())) == {}


def test_nothing_is_offered_that_the_order_forbids_or_that_a_test_order_said(world):
    answered(world, BACKORDER)
    answered(world, HARD, usage="T")
    assert offers(form(world, world.order(header=["CSH*N"]))) == {}


@pytest.mark.parametrize(("kind", "expected"), [("VN", ["Reject as discontinued"]), ("BP", [])])
def test_memory_spans_buyers_only_for_the_suppliers_own_numbers(world, kind, expected):
    world.partners("SECOND", "Second Stores", "TINDALE", "Tindale Fasteners")
    lines = [f"PO1*1*100*EA*2.5**{kind}*1001", "PO1*2*1*EA*1**VN*OTHER"]
    answered(world, HARD, 0, lines, sender="SECOND")
    assert list(offers(form(world, world.order(lines)))) == expected


def test_another_supplier_is_offered_nothing(world):
    answered(world, HARD)
    theirs = world.order(sender="FARAWAY", receiver="ELSEWHERE")
    assert offers(world.client(world.outsider).get(reverse("answer", args=[theirs.pk]), follow=True)) == {}


def test_accepting_a_line_does_not_look_at_the_items_past(world):
    order = world.order()
    for choice, lookups in (("accepted", 0), ("backordered", 1)):
        with CaptureQueriesContext(connection) as queries:
            save(world, order, {"0-choice": choice})
        assert sum("itemhistory" in query["sql"] for query in queries) == lookups


@pytest.mark.parametrize(
    ("past", "now", "warning"),
    [
        ({200: SOFT, 150: UNKNOWN, 100: SOFT, 50: SOFT}, SOFT, "fifth soft"),
        ({150: SOFT, 100: SOFT, 50: SOFT}, SOFT, None),
        ({200: SOFT, 150: SOFT, 140: SOFT, 50: SOFT}, SOFT, None),
        ({200: SOFT, 150: SOFT, 100: SOFT, 47: SOFT}, SOFT, None),
        ({200: SOFT, 150: SOFT, 120: PARTLY, 100: SOFT, 50: SOFT}, SOFT, None),
        ({200: SOFT, 150: SOFT, 100: SOFT, 50: SOFT}, HARD, None),
        ({49: HARD, 10: HARD}, HARD, "second hard"),
        ({47: HARD}, HARD, None),
        ({100: HARD, 50: SUPPLIED}, HARD, None),
        ({100: HARD}, PARTLY, None),
    ],
)
def test_the_rejection_that_completes_a_streak_is_warned_of(world, past, now, warning):
    world.configure("amazon-retail")
    for hours_ago, answer in past.items():
        answered(world, answer, hours_ago)
    order, rep = world.order(), world.client(world.rep)
    draft_line(world, order, world.rep, 1, now)
    draft = draft_line(world, order, world.rep, 2, line(act("accepted", 40)))
    for route in ("draft", "draft-review"):
        text = words(rep.get(reverse(route, args=[draft.pk])))
        assert re.findall(r"would be the (\w+ \w+) rejection", text) == ([warning] if warning else [])
    assert "Submit answer" in text


@pytest.mark.parametrize("hard_codes", [False, True])
def test_streaks_follow_a_profiles_codes_and_not_its_name(world, hard_codes):
    settings = {"reason_codes": {"discontinued": "R3"}, "hard_reject_limit": 2}
    world.configure("generic", **(settings if hard_codes else {}))
    answered(world, HARD, 50)
    row = save(world, world.order(), {"0-choice": "rejected", "0-reason": "discontinued"})
    assert ("Millbrook Stores will then stop ordering it" in words(row)) == hard_codes
