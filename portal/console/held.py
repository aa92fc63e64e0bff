"""The documents that wait for a partnership, and setting them running."""

from dataclasses import dataclass

from django.db.models import Count, Min, Q, QuerySet, Sum

from changeorders import queue
from changeorders.models import Change
from portal.core.formats import counted
from portal.core.jobs import enqueue
from portal.exchange import tasks
from portal.exchange.arrivals import Cause, Status
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile
from portal.holds.resolving import SETTLED_BY
from portal.orders import updates
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.partners.profiles import CHANGE_MEANINGS, Profile

# Files up to this size, together, are read while the admin waits.
READ_AT_ONCE = 200_000
_SENDERS_SHOWN = 8
_CHANGE_RULES = ("change_quantity", "choreography", *CHANGE_MEANINGS)


@dataclass(frozen=True, slots=True)
class Release:
    """`in_background` says that the documents are too many to wait for; the counts are then unknown."""

    in_background: bool = False
    ran: int = 0
    still_held: int = 0

    @property
    def summary(self) -> str:
        if self.in_background:
            return "Its held documents are running in the background."
        ran = f"{counted(self.ran, 'held document')} went through." if self.ran else ""
        left = f"Still held: {counted(self.still_held, 'document')}; the inbox says why." if self.still_held else ""
        return f"{ran} {left}".strip()


def unknown_senders() -> list[tuple[InboundDocument, int]]:
    """The first held document of each unknown address, with how many wait. The reason names the address."""
    held = InboundDocument.objects.filter(status=Status.HELD, cause=Cause.UNKNOWN_SENDER)
    groups = held.values("reason").annotate(first=Min("pk"), waiting=Count("pk")).order_by("-first")[:_SENDERS_SHOWN]
    counts = {group["first"]: group["waiting"] for group in groups}
    return [(each, counts[each.pk]) for each in held.filter(pk__in=counts).defer("text").order_by("-pk")]


def waiting_for(partnership: Partnership) -> QuerySet[InboundDocument]:
    """What its ids or its state may have kept back. A faulty document counts, since it is still owed its 997."""
    unanswered = Q(cause__in=(Cause.FAULTY, Cause.UNSUPPORTED), receipt=None)
    addressed = Q(
        origin__sender=[partnership.buyer_qualifier, partnership.buyer_isa_id],
        origin__receiver=[partnership.supplier_qualifier, partnership.supplier_isa_id],
    )
    # JSON gives ids without qualifiers.
    by_ids_alone = Q(
        origin__any_qualifier=True,
        origin__sender=["ZZ", partnership.buyer_isa_id],
        origin__receiver=["ZZ", partnership.supplier_isa_id],
    )
    return InboundDocument.objects.filter(
        Q(partnership=None) | Q(cause=Cause.NOT_LIVE) | unanswered, addressed | by_ids_alone, status=Status.HELD
    )


def follow_rules(partnership: Partnership, before: Profile, *, by: Actor) -> None:
    """Call with the partnership locked. Tries again what is held under a rule that has changed since `before`."""

    def differs(name: str) -> bool:
        return bool(getattr(before, name) != getattr(partnership.profile, name))

    causes = {cause for name, settled in SETTLED_BY.items() if differs(name) for cause in settled}
    inbox.wake(InboundDocument.objects.filter(partnership=partnership, cause__in=causes))
    if any(map(differs, _CHANGE_RULES)):
        read_changes_again(partnership, by=by)


def read_changes_again(partnership: Partnership, *, by: Actor) -> None:
    """Call with the partnership locked. A new convention may settle a held change, or end a change's wait."""
    stuck = Change.objects.filter(
        order__partnership=partnership, status__in=(Change.Status.HELD, Change.Status.WAITING)
    )
    for order_id in sorted(set(stuck.values_list("order_id", flat=True))):
        queue.refresh(updates.lock_order(order_id), by=by)


def run_woken() -> Release:
    """Call after the transaction that woke them. Should this process die, the inbox's sweep runs them."""
    due = InboundDocument.objects.filter(status=Status.DUE)
    size = InboundFile.objects.filter(pk__in=due.values("file")).aggregate(size=Sum("size"))["size"] or 0
    if size > READ_AT_ONCE:
        enqueue(tasks.sweep_inbox)
        return Release(in_background=True)
    ids = list(due.values_list("pk", flat=True))
    inbox.run_due()
    held = InboundDocument.objects.filter(pk__in=ids, status=Status.HELD).count()
    return Release(ran=len(ids) - held, still_held=held)
