"""A review with more warnings than it lists at once."""

from django.urls import reverse

from acknowledgments.drafting import advisers, drafts, whole_order
from acknowledgments.drafting.subjects import Question
from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line


def test_advice_on_every_line_hides_neither_a_discontinued_item_nor_itself(world, monkeypatch):
    def advise(question, lines):
        return [(each.line.key, f"Line {each.line.label} is unlisted.") for each in lines]

    world.answer(world.order(edi.many_lines(2), po="OLD"), line(act("rejected", 10, reason="discontinued")))
    monkeypatch.setattr(advisers, "ADVISERS", [advise])
    order, rep = world.order(edi.many_lines(35)), world.actor(world.rep)
    draft = drafts.open_draft(Question(order), by=rep)
    whole_order.accept_remaining(draft, revision=order.revision, by=rep)
    page = text_of(world.client(world.rep).get(reverse("draft-review", args=[draft.pk])))
    listed, _, folded = page.partition("And 6 more")
    assert "Line 1, ITEM-1: rejected as discontinued" in listed
    assert "Line 35 is unlisted." in folded
