import pytest

from tests.faults.kills import drill
from tests.portal.site.databases import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_lost_or_doubled_by_a_kill_during_ingest_submission_delivery_download_and_automatic_answers(kind):
    counts = drill(kind, kills=5)
    assert (counts["kills"], counts["kills during a download"], counts["kills during automatic answers"]) == (5, 1, 1)
    assert counts["answers"] > counts["automatic answers"] >= 8
    assert counts["documents delivered"] == counts["files"] + counts["answers"] > 0
