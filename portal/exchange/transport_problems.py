"""The mailboxes and deliveries that are failing, for the admin's home, the metrics and the alerts."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Min
from django.db.models.functions import Coalesce
from django.urls import reverse

from portal.exchange.inbound import polling
from portal.exchange.models import OutboundDocument, pushing
from portal.exchange.outbound import needs_attention
from portal.partners.models import Partnership


@dataclass(frozen=True, slots=True)
class TransportProblem:
    """`words` name servers and folders, so they are for admins. `documents` is how many could not be sent."""

    partnership: Partnership
    words: str
    since: datetime
    documents: int = 0

    @property
    def url(self) -> str:
        return reverse("transport", args=[self.partnership.pk])


def failing_mailboxes() -> list[TransportProblem]:
    """One for each mailbox, under the first partnership that uses it. The oldest trouble comes first."""
    problems: dict[int, TransportProblem] = {}
    for transport in polling.troubled_transports():
        if (mailbox := transport.mailbox) and mailbox.pk not in problems:
            since = mailbox.failing_since or mailbox.polled_at or mailbox.next_poll_at
            problems[mailbox.pk] = TransportProblem(transport.partnership, mailbox.problem, since)
    return sorted(problems.values(), key=lambda problem: problem.since)


def failing_deliveries() -> list[TransportProblem]:
    """One for each partnership that is not paused, in the words of its oldest failure. The oldest comes first."""
    failing = needs_attention.undeliverable().filter(pushing()).exclude(partnership__state=Partnership.State.PAUSED)
    groups = failing.values("partnership").annotate(
        oldest=Min("pk"), count=Count("pk"), since=Min(Coalesce("first_attempt_at", "created_at"))
    )
    by_oldest = {group["oldest"]: group for group in groups}
    documents = OutboundDocument.objects.filter(pk__in=by_oldest).defer("content", "json_content")
    problems = [
        TransportProblem(each.partnership, each.problem, by_oldest[each.pk]["since"], by_oldest[each.pk]["count"])
        for each in documents.select_related("partnership__buyer", "partnership__supplier")
    ]
    return sorted(problems, key=lambda problem: problem.since)
