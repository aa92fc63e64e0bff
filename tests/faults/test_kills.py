import pytest

from tests.faults.kills import drill
from tests.portal.site.databases import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_lost_or_doubled_by_a_kill_during_ingest_submission_delivery_and_download(kind):
    counts = drill(kind, kills=4)
    assert (counts["kills"], counts["kills during a download"]) == (4, 1)
    assert counts["documents delivered"] == counts["files"] + counts["answers"] > 0
