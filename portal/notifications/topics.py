"""What there is mail about, and who gets it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from django.db.models import QuerySet

from portal.notifications.models import Frequency
from portal.partners.models import Membership, Partnership, User

Role = Literal["reps", "buyers", "admins"]


@dataclass(frozen=True, slots=True)
class Topic:
    """`one` heads a single notice, and `many` follows a number. `page` is the route that lists the rest."""

    one: str
    many: str
    readers: tuple[Role, ...]
    page: str = "home"


# Most urgent first, which is their order in a message.
TOPICS = {
    "failed": Topic("Could not be delivered", "documents could not be delivered", ("reps", "admins")),
    "rejected": Topic("Not taken by the buyer's system", "documents not taken", ("reps", "admins")),
    "no-receipt": Topic("Not confirmed by the buyer's system", "documents not confirmed", ("admins",)),
    "missed": Topic("Answer overdue", "answers overdue", ("reps", "buyers")),
    "nudge": Topic("The buyer is waiting", "nudges from buyers", ("reps",)),
    "due": Topic("Answer due soon", "answers due soon", ("reps",)),
    "promise-passed": Topic("A promised date has passed", "promised dates have passed", ("reps",), "promises"),
    "promise-near": Topic("A promised date is near", "promised dates are near", ("reps",), "promises"),
    "held": Topic("Change held", "changes held", ("reps", "buyers", "admins"), "orders"),
    "held-document": Topic("A document from the buyer is held", "documents from buyers held", ("reps", "admins")),
    "incomplete": Topic("The reply needs a missing value", "orders that lack a value", ("admins",), "orders"),
    "voided": Topic("Order withdrawn by an admin", "orders withdrawn by an admin", ("reps", "buyers"), "orders"),
    "reopened": Topic("Order reopened", "orders reopened", ("reps", "buyers")),
    "order": Topic("New order", "new orders", ("reps",)),
    "change": Topic("Order changed", "changes to orders", ("reps",)),
    "withdrawn": Topic("Change withdrawn", "changes withdrawn", ("reps",), "orders"),
    "decision": Topic("The buyer decided", "decisions by buyers", ("reps",)),
    "exceptions": Topic("Answered with changes", "orders answered with changes", ("buyers",)),
    "refused": Topic("Order rejected", "orders rejected", ("buyers",), "orders"),
    "reply": Topic("Change answered", "changes answered", ("buyers",), "orders"),
    "comment": Topic("New comment", "new comments", ("reps", "buyers"), "orders"),
}


def mail_readers() -> QuerySet[User]:
    return User.objects.filter(is_active=True).exclude(mail_preference__frequency=Frequency.NONE)


class Audience:
    """The people around some partnerships who take mail."""

    def __init__(self, partnership_ids: Collection[int]) -> None:
        rows = Partnership.objects.filter(pk__in=partnership_ids).values_list("pk", "buyer_id", "supplier_id")
        self._sides = {pk: (buyer, supplier) for pk, buyer, supplier in rows}
        self._admins = set(mail_readers().filter(is_admin=True).values_list("pk", flat=True))
        self._members: dict[int, set[int]] = defaultdict(set)
        organisations = {pk for sides in self._sides.values() for pk in sides}
        memberships = Membership.objects.filter(organisation__in=organisations, user__in=mail_readers())
        for organisation_id, user_id in memberships.values_list("organisation_id", "user_id"):
            self._members[organisation_id].add(user_id)

    def of(self, partnership_id: int, roles: Collection[Role]) -> set[int]:
        if partnership_id not in self._sides:
            return set()
        buyer, supplier = self._sides[partnership_id]
        people = {"reps": self._members[supplier], "buyers": self._members[buyer], "admins": self._admins}
        return {user_id for role in roles for user_id in people[role]}
