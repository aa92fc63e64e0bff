"""Opens and changes a partnership together with its control numbers, and lets its held documents run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from django.db import IntegrityError, transaction

from portal.console import counters, held, sample
from portal.core.errors import Refusal, Stale
from portal.exchange.inbound import inbox
from portal.exchange.models import Transport
from portal.exchange.outbound.outbox import address_of
from portal.partners import audit, partnerships, supplier_import
from portal.partners.actors import Actor
from portal.partners.models import Membership, Organisation, Partnership
from portal.partners.partnerships import Side, Terms
from portal.partners.profiles import Profile
from portal.partners.supplier_import import Entry
from portal.partners.users import invitations
from portal.partners.without_edi import with_portal_id


@dataclass(frozen=True, slots=True)
class Setup:
    buyer: Side
    supplier: Side
    terms: Terms
    vendor_number: str = ""
    without_edi: bool = False


@dataclass(frozen=True, slots=True)
class Opened:
    """`problem` is why its invitation was refused."""

    partnership: Partnership
    invited: invitations.Invited | None = None
    problem: str = ""


@dataclass(frozen=True, slots=True)
class Imported:
    opened: list[Opened]
    release: held.Release

    @property
    def has_links(self) -> bool:
        return any(each.invited and not each.invited.mailed for each in self.opened)


def create(
    setup: Setup, state: str, numbers: tuple[int | None, int | None] = (None, None), *, by: Actor
) -> tuple[Partnership, held.Release]:
    """A side with no organisation gets a new one. `numbers` are set first, because a held order is owed a 997."""
    by.require_admin()
    with taking_ids():
        if setup.without_edi:
            buyer = with_portal_id(setup.buyer, Organisation.Kind.BUYER)
            setup = replace(setup, buyer=buyer, supplier=with_portal_id(setup.supplier, Organisation.Kind.SUPPLIER))
        partnerships.require_free_address(setup.buyer, setup.supplier, setup.vendor_number)
        buyer, supplier = (
            replace(side, organisation=side.organisation or partnerships.new_organisation(side, kind))
            for side, kind in ((setup.buyer, Organisation.Kind.BUYER), (setup.supplier, Organisation.Kind.SUPPLIER))
        )
        partnership = partnerships.open_partnership(
            buyer, supplier, setup.terms, vendor_number=setup.vendor_number, state=state, by=by
        )
        counters.set_next_numbers(partnership, *numbers, by=by)
        inbox.wake(held.waiting_for(partnership))
    return partnership, held.run_woken()


def edit(partnership: Partnership, setup: Setup, *, seen: str, by: Actor) -> held.Release:
    with taking_ids():
        old = partnerships.lock(partnership)
        new = partnerships.edit_partnership(
            old, setup.buyer, setup.supplier, setup.terms, vendor_number=setup.vendor_number, seen=seen, by=by
        )
        counters.carry_over(address_of(old), new, by=by)
        # Under the old ids too: what was held for this partnership may now be another's, or nobody's.
        inbox.wake(held.waiting_for(old) | held.waiting_for(new))
        held.follow_rules(new, old.profile, by=by)
    return held.run_woken()


def save_profile(
    profile: Profile, *, replaces: int, by: Actor, despite_samples: bool = False
) -> tuple[Profile, held.Release]:
    """Its partnerships' held documents are tried under the new rules."""
    with transaction.atomic():
        users = Partnership.objects.filter(profile_name=profile.name).order_by("pk")
        before = {each.pk: each.profile for each in users.select_for_update(no_key=True)}
        saved = sample.save_profile(profile, replaces=replaces, by=by, despite_samples=despite_samples)
        for partnership in users.filter(pk__in=before):
            held.follow_rules(partnership, before[partnership.pk], by=by)
    return saved, held.run_woken()


def change_state(partnership: Partnership, state: str, *, by: Actor) -> held.Release:
    with transaction.atomic():
        partnership = partnerships.set_state(partnership, state, by=by)
        if state == Partnership.State.PAUSED:
            return held.Release()
        inbox.wake(held.waiting_for(partnership))
    return held.run_woken()


def import_suppliers(pattern: Partnership, entries: Sequence[Entry], *, by: Actor) -> Imported:
    with taking_ids():
        opened = supplier_import.import_suppliers(pattern, entries, by=by)
        new = [partnership for _, partnership in opened]
        _copy_transport(pattern, new, by)
        for partnership in {address_of(each): each for each in new}.values():
            inbox.wake(held.waiting_for(partnership))
    results = []
    asked = set()
    for step, partnership in opened:
        # A second invitation to the same company would void the link of the first.
        person = (step.entry.email.lower(), partnership.supplier_id)
        is_due = step.entry.email and person not in asked
        asked.add(person)
        try:
            results.append(Opened(partnership, invite(person[0], partnership.supplier, by=by) if is_due else None))
        except Refusal as refusal:
            results.append(Opened(partnership, problem=str(refusal)))
    return Imported(results, held.run_woken())


def _copy_transport(pattern: Partnership, new: Sequence[Partnership], by: Actor) -> None:
    """It leads to the buyer, who is the same for all."""
    if transport := Transport.objects.filter(partnership=pattern).values().first():
        Transport.objects.bulk_create(
            Transport(**{**transport, "partnership_id": each.pk, "claimed_until": None}) for each in new
        )
        summary = f"Copied the transport of {pattern}"
        audit.record_all([audit.event(by, "transport.copied", each.subject, summary) for each in new])


def invite(email: str, organisation: Organisation, *, by: Actor) -> invitations.Invited:
    """A company's first person leads it, so that its colleagues need no admin."""
    has_lead = organisation.memberships.filter(role=Membership.Role.LEAD, user__is_active=True).exists()
    return invitations.invite(email, organisation, Membership.Role.MEMBER if has_lead else Membership.Role.LEAD, by=by)


@contextmanager
def taking_ids() -> Iterator[None]:
    """A transaction that may lose a race for a partnership's ids."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise Stale("Another partnership took these ids a moment ago. Look for it in the list.") from None
