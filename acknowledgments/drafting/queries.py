"""The queries that every step of answering makes."""

from typing import Any

from django.db.models import QuerySet

from acknowledgments.models import Draft, DraftLine
from portal.core.prepared import Prepared


@Prepared
def draft_with_order(*, pk: Any) -> QuerySet[Draft]:
    """Also with the partnership's two sides, and whether the supplier has an item list."""
    return Draft.objects.select_related("order__partnership__buyer", "order__partnership__supplier__item_list").filter(
        pk=pk
    )


@Prepared
def locked_draft(*, pk: Any) -> QuerySet[Draft, Any]:
    """Its fields by name."""
    return Draft.objects.select_for_update().filter(pk=pk).values()


@Prepared
def draft_line(*, draft_id: Any, key: Any) -> QuerySet[DraftLine]:
    return DraftLine.objects.filter(draft_id=draft_id, key=key)


@Prepared
def entries(*, draft_id: Any, first: Any, last: Any) -> QuerySet[DraftLine, Any]:
    """The key, entry and version of each line from the first key to the last."""
    rows = DraftLine.objects.filter(draft_id=draft_id, key__gte=first, key__lte=last)
    return rows.values_list("key", "entry", "version")


@Prepared
def progress(*, draft_id: Any) -> QuerySet[DraftLine, Any]:
    """Each stored line's key and value, and whether it is started and answered."""
    rows = DraftLine.objects.filter(draft_id=draft_id)
    return rows.values_list("key", "confirmed_value", "is_started", "is_answered", named=True)
