from datetime import timedelta

from django.utils import timezone

from acknowledgments.drafting import drafts, whole_order
from acknowledgments.drafting.subjects import Question
from portal.comments.posting import add_comment
from tests.portal.reps.steps import draft_line, words
from tests.support.world import act, line


def test_summary_warns_of_a_drafted_date_months_away_and_still_offers_to_send(world):
    soon = timezone.localdate() + timedelta(days=10)
    order = world.order(header=[f"DTM*002*{soon:%Y%m%d}"])
    draft_line(world, order, world.rep, 1, line(act("backordered", 100, (soon + timedelta(days=304)).isoformat())))
    page = words(world.client(world.rep).get("/work/accept/", {"order": order.pk}))
    assert "is about 10 months after the date asked for" in page
    assert "Accept 1 order" in page


def accept_all(world, order):
    rep = world.actor(world.rep)
    draft = drafts.open_draft(Question(order), by=rep)
    whole_order.accept_remaining(draft, revision=order.revision, by=rep)
    return draft


def test_accept_all_settles_no_doubt_but_an_answer_to_the_line_does(world):
    world.answer(world.order(po="OLD"), line(act("rejected", 100, reason="discontinued")))
    order, rep = world.order(), world.client(world.rep)
    accept_all(world, order)
    page = words(rep.get("/work/accept/", {"order": order.pk}))
    assert "Line 1, HINGE-6: rejected as discontinued on" in page
    assert "Accept 1 order" not in page

    draft_line(world, order, world.rep, 1, line(act("accepted", 100)))
    assert "Accept 1 order" in words(rep.get("/work/accept/", {"order": order.pk}))


def test_the_review_tells_of_an_unread_comment_as_bulk_does(world):
    order, rep = world.order(), world.client(world.rep)
    url = f"/drafts/{accept_all(world, order).pk}/review/"
    add_comment(order, "Please hold line 2.", by=world.actor(world.buyer))
    assert "a comment that you have not read" in words(rep.get(url))
    rep.get(order.get_absolute_url())
    assert "a comment that you have not read" not in words(rep.get(url))
