"""The pairs whose incoming messages need an admin."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from portal.as2 import pairs
from portal.as2.models import Pair, ReceivedMessage

# A stranger can cause a refusal, so one that does not recur must not stay on the list for good.
_SHOWN_FOR = timedelta(days=3)


def troubled_pairs() -> QuerySet[Pair]:
    """Those whose latest trouble has not been followed by a good message. The oldest comes first."""
    since = ReceivedMessage.objects.filter(pair=OuterRef("pk"), file__received_at__gt=OuterRef("problem_at"))
    recent = pairs.in_service().filter(problem_at__gt=timezone.now() - _SHOWN_FOR)
    return recent.exclude(Exists(since)).order_by("problem_at")
