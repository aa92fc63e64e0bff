"""Audit events as people read them: the subject by name, and before beside after."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from portal.core.subjects import ORDER, split_subject, subject_of
from portal.orders.models import Order
from portal.partners.models import AuditEvent, Organisation, Partnership, User


@dataclass(frozen=True, slots=True)
class Subject:
    name: str
    url: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    event: AuditEvent
    subject: Subject

    @property
    def changes(self) -> list[tuple[str, str, str]]:
        """The name, old value and new value of whatever differs."""
        before, after = (_as_fields(side) for side in (self.event.before, self.event.after))
        return [
            (name.replace("_", " "), _words(before.get(name)), _words(after.get(name)))
            for name in before | after
            if before.get(name) != after.get(name)
        ]


def entries(events: Sequence[AuditEvent]) -> list[Entry]:
    subjects = name_subjects({event.subject for event in events})
    return [Entry(event, subjects[event.subject]) for event in events]


def name_subjects(subjects: set[str]) -> dict[str, Subject]:
    """At most one query for each kind."""

    def rows(kind: str, source: QuerySet[Any], *columns: str) -> list[tuple[Any, ...]]:
        ids = [pk for its_kind, pk in map(split_subject, subjects) if its_kind == kind and pk is not None]
        return list(source.filter(pk__in=ids).values_list("pk", *columns))

    named = {each: Subject(each.replace(":", " ").capitalize()) for each in subjects}
    for pk, number in rows(ORDER, Order.objects.all(), "number"):
        named[subject_of(ORDER, pk)] = Subject(f"PO {number}", reverse("order", args=[pk]))
    for pk, name, email in rows("user", User.objects.all(), "name", "email"):
        named[subject_of("user", pk)] = Subject(name or email, reverse("person", args=[pk]))
    for pk, name in rows("organisation", Organisation.objects.all(), "name"):
        named[subject_of("organisation", pk)] = Subject(name, f"{reverse('people')}?organisation={pk}")
    for pk, buyer, supplier in rows("partnership", Partnership.objects.all(), "buyer__name", "supplier__name"):
        named[subject_of("partnership", pk)] = Subject(f"{buyer} and {supplier}", reverse("partnership", args=[pk]))
    return named


def _as_fields(value: object) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    return {} if value is None else {"value": value}


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)
