"""Revisions and replies to changes, where a layout can say less than was promised."""

import re
from decimal import Decimal

import pytest

from changeorders import decisions
from changeorders.previews import preview_reply
from changeorders.raising import Wish
from changeorders.replying import replies
from changeorders.replying.documents import what_the_buyer_gets
from changeorders.replying.draft_subject import open_change_draft
from portal.console.sample import save_profile
from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM
from portal.partners.profiles import build_profile
from tests.acknowledgments.layouts.profiles import DEMANDING, use_layout, written
from tests.acknowledgments.layouts.test_865 import LAYOUT, TABLES
from tests.acknowledgments.layouts.test_asking import answer_page
from tests.support.forms import AnswerPage, text_of
from tests.support.world import act, line

BACKORDER = line(act("backordered", 100, "2031-03-01"))
UNHEARD = "is not told your new answer to line 1,"
BY_855 = {"change_reply": "855", "change_quantity": "new"}


@pytest.fixture
def changed(world):
    """Line 1 is backordered at a new price, which the 865 cannot say. The change is to line 2."""
    header = [LAYOUT["header"][0]]
    layout = {"865": LAYOUT | {"header": header}}
    save_profile(
        build_profile({"name": "own", "title": "Own", "tables": TABLES, "layout": layout}), replaces=0, by=SYSTEM
    )
    world.configure("own", change_quantity="new")
    order = world.order()
    world.answer(order, line(*BACKORDER.actions, price="2.7"))
    world.change("POC*2*QD*20**CA")
    return order


@pytest.mark.parametrize(("reply_to", "ack"), [(replies.accept, "ACK*AC*20*CA"), (replies.reject, "ACK*AC*40*CA")])
def test_an_exception_on_another_line_does_not_stop_the_865(world, changed, reply_to, ack):
    assert written(reply_to(changed, by=world.actor(world.rep)).reply, "ACK") == [ack]


def test_a_changes_form_says_what_the_865_refuses(world, changed):
    draft = open_change_draft(world.refresh(changed), changed.changes.get().pk, set(), by=world.actor(world.rep))
    page = AnswerPage(world, world.rep, draft.get_absolute_url())
    assert re.findall(r'value="(\w+)" disabled', page.rows[2]) == ["backordered", "substituted", "onHold"]
    assert 'name="price"' not in page.rows[2]
    assert "cannot be told another price" in text_of(page.save(2, choice="accepted", price="19"))


@pytest.mark.parametrize("condition", ["send_when", "lines_when"])
def test_the_review_says_when_a_withdrawn_backorder_is_not_sent(world, condition):
    source = "answer.outcome" if condition == "send_when" else "line.outcome"
    use_layout(world, **{condition: {source: ["changed", "rejected"]}})
    order = world.order()
    others = [line(act("backordered", 40))] if condition == "lines_when" else []
    world.answer(order, BACKORDER, *others)
    page = answer_page(world, order)
    assert UNHEARD not in text_of(page.review())
    page.save(1, choice="accepted", ship="")
    assert UNHEARD in text_of(page.review())


def test_no_855_is_announced_where_the_layout_sends_none(world):
    use_layout(world, BY_855, send_when={"answer.cancels": ["yes"]})
    order = world.order()
    world.answer(order)
    world.change("POC*2*QI*50**CA")
    assert "gets no message" in what_the_buyer_gets(preview_reply(order.changes.get(), accept=True).plan)


def test_a_changes_review_names_a_date_that_the_layout_has_no_place_for(world):
    use_layout(world, BY_855)
    order = world.order()
    world.answer(order, line(act("accepted", 100, "2031-03-01")))
    world.change("POC*2*QI*50**CA")
    assert "has no place for your ship dates" in what_the_buyer_gets(
        preview_reply(order.changes.get(), accept=True).plan
    )


def demanding_order(world, **causes):
    use_layout(world, BY_855, **DEMANDING | {"tables": {"cause": {"outOfStock": "OOS", **causes}}})
    order = world.order()
    dated = line(act("accepted", 40, "2031-02-03"))
    world.answer(order, BACKORDER, dated, supplier_order_number="S1", fields={"mode": "M"})
    return order


@pytest.mark.parametrize(("causes", "said"), [({"other": "OTH"}, ["N9*TD*OTH"]), ({}, [])])
def test_an_added_line_can_be_refused_though_rejections_need_a_reason(world, causes, said):
    order = demanding_order(world, **causes)
    world.change("POC*3*AI*5**EA*9**VN*NEW-1")
    reply = replies.reject(order, by=world.actor(world.rep)).reply
    assert (written(reply, "N9"), len(written(reply, "PO1"))) == (said, 2 + len(said))


def test_a_line_that_the_buyer_cancels_in_the_portal_has_the_catch_all_reason(world):
    order = demanding_order(world, other="OTH")
    decisions.decide(order, {1: decisions.Decision("cancel")}, by=world.actor(world.buyer))
    reply = replies.accept(order, by=world.actor(world.rep)).reply
    assert written(reply, "ACK", "N9")[:2] == ["ACK*IR*100*EA", "N9*TD*OTH"]


def test_without_a_catch_all_the_refusal_says_what_an_admin_must_add(world):
    order = demanding_order(world)
    decisions.decide(order, {1: decisions.Decision("cancel")}, by=world.actor(world.buyer))
    with pytest.raises(Refusal, match="table cause has no code under “other”"):
        replies.accept(order, by=world.actor(world.rep))


def test_a_quantity_that_the_buyer_cuts_in_the_portal_has_the_catch_all_reason(world):
    order = demanding_order(world, other="OTH")
    decisions.decide(order, {1: decisions.Decision("modify", Wish(quantity=Decimal(80)))}, by=world.actor(world.buyer))
    reply = replies.accept(order, by=world.actor(world.rep)).reply
    assert written(reply, "ACK", "N9")[:3] == ["ACK*IB*80*EA*068*20310301", "ACK*IR*20*EA", "N9*TD*OTH"]


def test_a_change_can_be_rejected_though_only_the_865_needs_a_number_and_a_date(world):
    own = {
        "header": [LAYOUT["header"][0] + "***{answer.number}"],
        "action": [LAYOUT["action"][0] + "*068*{action.ship_date}"],
    }
    profile = build_profile({"name": "own", "title": "Own", "tables": TABLES, "layout": {"865": LAYOUT | own}})
    save_profile(profile, replaces=0, by=SYSTEM)
    world.configure("own", change_quantity="new")
    order, rep = world.order(), world.actor(world.rep)
    world.answer(order)
    world.change("POC*2*QD*20**CA")
    with pytest.raises(Refusal, match="needs your order number"):
        replies.accept(order, by=rep)
    assert written(replies.reject(order, by=rep).reply, "ACK") == ["ACK*AC*40*CA"]
