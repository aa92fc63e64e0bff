"""Which events a reader asked for."""

from datetime import date, datetime, time

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet, Subquery
from django.utils import timezone

from portal.core.subjects import ORDER, subject_of
from portal.orders.models import Order
from portal.partners.models import AuditEvent

# The first words of each area's actions. Whatever is in none of them is a setting.
_AREAS = {
    "orders": ("order", "change", "comment"),
    "documents": ("document", "inbox", "outbox"),
    "people": ("person", "invitation"),
    "sign-ins": ("signin",),
}
_SETTINGS = "settings"


def _day_field(label: str) -> forms.DateField:
    limits = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]
    return forms.DateField(label=label, required=False, validators=limits, widget=forms.DateInput({"type": "date"}))


class SearchForm(forms.Form):
    q = forms.CharField(label="Words, person or PO number", required=False, max_length=200, widget=forms.SearchInput)
    area = forms.ChoiceField(
        required=False, choices=[("", "All"), *((name, name.capitalize()) for name in (*_AREAS, _SETTINGS))]
    )
    since = _day_field("From")
    until = _day_field("To")
    subject = forms.CharField(required=False, widget=forms.HiddenInput)
    # Paging from an event needs no count, and does not shift as events are added.
    before = forms.IntegerField(required=False, min_value=0, max_value=2**63 - 1)

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", "This is before the first day.")

    def events(self) -> QuerySet[AuditEvent]:
        """Newest first; none if the form has errors."""
        found = AuditEvent.objects.order_by("-at", "-id")
        if not self.is_valid():
            return found.none()
        asked = self.cleaned_data
        if asked["q"]:
            found = found.filter(_mentioning(asked["q"]))
        if asked["area"]:
            found = found.filter(_in_area(asked["area"]))
        if asked["subject"]:
            found = found.filter(subject=asked["subject"])
        if asked["since"]:
            found = found.filter(at__gte=timezone.make_aware(datetime.combine(asked["since"], time.min)))
        if asked["until"]:
            found = found.filter(at__lte=timezone.make_aware(datetime.combine(asked["until"], time.max)))
        return found


def older_than(events: QuerySet[AuditEvent], event_id: int) -> QuerySet[AuditEvent]:
    at = Subquery(AuditEvent.objects.filter(pk=event_id).values("at"))
    return events.filter(Q(at__lt=at) | Q(pk__lt=event_id), at__lte=at)


def _mentioning(text: str) -> Q:
    """A PO number finds that order's events, by index. Otherwise every word must be somewhere in the event."""
    if orders := Order.objects.filter(number=text).values_list("pk", flat=True)[:500]:
        return Q(subject__in=[subject_of(ORDER, pk) for pk in orders])
    return Q(*map(_anywhere, text.split()))


def _anywhere(word: str) -> Q:
    places = ("summary", "actor_name", "action", "user__email", "before", "after")
    return Q(*((f"{place}__icontains", word) for place in places), _connector=Q.OR)


def _in_area(area: str) -> Q:
    words = [word for each in _AREAS.values() for word in each] if area == _SETTINGS else _AREAS[area]
    among = Q(*(("action__startswith", f"{word}.") for word in words), _connector=Q.OR)
    return ~among if area == _SETTINGS else among
