from datetime import timedelta

from django.utils import timezone

from tests.portal.reps.steps import draft_line, words
from tests.support.world import act, line


def test_summary_warns_of_a_drafted_date_months_away_and_still_offers_to_send(world):
    soon = timezone.localdate() + timedelta(days=10)
    order = world.order(header=[f"DTM*002*{soon:%Y%m%d}"])
    draft_line(world, order, world.rep, 1, line(act("backordered", 100, (soon + timedelta(days=304)).isoformat())))
    page = words(world.client(world.rep).get("/work/accept/", {"order": order.pk}))
    assert "is about 10 months after the date asked for" in page
    assert "Accept 1 order" in page
