"""An answer to a revision that a change has replaced. These need no race, so they run on either database."""

import pytest

from acknowledgments import submission
from acknowledgments.values import Answer
from portal.core.errors import Stale
from portal.exchange.models import OutboundDocument
from tests.support import edi
from tests.support.world import act, line

# Each leaves the quantities alone, so nothing but the revision shows that the answer is out of date.
CHANGES = {"price": "POC*2*PC***CA*15", "date": "DTM*002*20310105"}
ANSWER = Answer({1: line(act("accepted", 60), act("backordered", 40)), 2: line(act("accepted", 40))})


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_answer_to_an_old_revision_is_refused_and_sends_nothing(world, change):
    order, rep = world.order(), world.actor(world.rep)
    world.change(change)

    with pytest.raises(Stale, match="Millbrook Stores changed this order while you were answering"):
        submission.submit(order, ANSWER, revision=1, by=rep)

    assert (world.status(order), order.revision) == ("awaitingResponse", 2)
    assert not OutboundDocument.objects.filter(kind="855").exists()
    sent = submission.submit(order, ANSWER, revision=2, by=rep).document
    assert edi.acks(sent) == [("IA", "60"), ("IB", "40"), ("IA", "40")]


def test_accepting_all_is_refused_only_for_the_order_that_changed_meanwhile(world):
    changed, untouched, rep = world.order(), world.order(po="7002"), world.actor(world.rep)
    world.change(CHANGES["price"])

    with pytest.raises(Stale):
        submission.accept_all(changed, by=rep)
    submission.accept_all(untouched, by=rep)

    assert (world.status(changed), world.status(untouched)) == ("awaitingResponse", "accepted")
