"""Asynchronous MDNs that we owe: queued with their message, and retried like documents."""

from collections.abc import Mapping

from celery import shared_task
from django.db.models import QuerySet
from django.utils import timezone

from portal.as2.models import OwedMdn, Pair
from portal.core.jobs import enqueue
from portal.core.retries import next_attempt
from portal.exchange import servers
from portal.exchange.claims import Claim, claiming, unclaimed
from portal.exchange.models import Transport
from portal.exchange.transports.failures import DocumentRefused, TransportFailure

# So that a stranger cannot fill the queue while the partner's server is down.
_MOST_FOR_NOTHING_NEW = 100
_MOST_IN_A_RUN = 20
_WILL_RETRY = "An MDN could not be sent, and will be tried again."


def owe(pair: Pair, url: str, headers: Mapping[str, str], body: bytes, *, for_new_message: bool) -> bool:
    """False if there is no room for it."""
    if not for_new_message and pair.owed.filter(for_new_message=False).count() >= _MOST_FOR_NOTHING_NEW:
        return False
    pair.owed.create(url=url, headers=dict(headers), body=body, for_new_message=for_new_message)
    enqueue(send_owed, pair.pk)
    return True


def pairs_due() -> list[int]:
    return list(Pair.objects.filter(unclaimed(), pk__in=_due().values("pair")).values_list("pk", flat=True))


@shared_task
def send_owed(pair_id: int) -> None:
    """Safe to run twice. A worker that dies leaves an MDN to be sent again, which does no harm."""
    mine = _due().filter(pair=pair_id).select_related("pair").order_by("next_attempt_at")
    with claiming(Pair.objects.filter(pk=pair_id)) as claim:
        for _ in range(_MOST_IN_A_RUN):
            owed = mine.first()
            if not (claim and owed and claim.renew() and _send(owed, claim)):
                return
    enqueue(send_owed, pair_id)


def _due() -> QuerySet[OwedMdn]:
    return OwedMdn.objects.filter(next_attempt_at__lte=timezone.now())


def _send(owed: OwedMdn, claim: Claim) -> bool:
    """Whether it is worth going on to the next."""
    from portal.as2 import posting

    if not owed.pair.lists(owed.url):
        owed.delete()
        return True
    with servers.taking_turn(Transport(url=owed.url), claim) as turn:
        if not turn:
            return False
        try:
            posting.post(owed.url, owed.headers, bytes(owed.body), turn.keep).require_success()
        except TransportFailure as failure:
            turn.failed(str(failure))
            _note_failure(owed, failure)
            return isinstance(failure, DocumentRefused)
        turn.answered()
    owed.delete()
    if owed.attempts:
        Pair.objects.filter(pk=owed.pair_id, problem__startswith=_WILL_RETRY).update(problem="", problem_at=None)
    return not turn.is_over


def _note_failure(owed: OwedMdn, failure: TransportFailure) -> None:
    owed.attempts += 1
    if again := next_attempt(owed.attempts, owed.created_at):
        owed.next_attempt_at = again
        owed.save(update_fields=["attempts", "next_attempt_at"])
        owed.pair.note_problem(f"{_WILL_RETRY} {failure}")
    else:
        owed.delete()
        owed.pair.note_problem(f"An MDN could not be sent in three days of trying. {failure}")
