"""Exports whatever has changed since an organisation's last export. Colleagues share that mark."""

from django.db import transaction
from django.db.models import QuerySet

from portal.core.errors import Forbidden, Stale
from portal.core.formats import counted
from portal.order_exports import feed, files
from portal.order_exports.models import Export
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation


def orders_of(organisation: Organisation) -> QuerySet[Order]:
    own = Order.objects.filter(**{f"partnership__{organisation.kind}": organisation})
    return own.select_related("partnership__buyer", "partnership__supplier")


def exports_of(organisation: Organisation) -> QuerySet[Export]:
    """Newest first."""
    return Export.objects.filter(organisation=organisation).order_by("-pk")


def count_waiting(organisation: Organisation) -> int:
    return feed.count_changed(orders_of(organisation), _last_position(organisation))


def make_export(organisation: Organisation, *, by: Actor) -> Export | None:
    """None if nothing has changed. What does not fit into one export waits for the next.

    It only notes which orders are in it, so a download that fails can be asked for again.
    """
    if organisation.pk not in by.acts_for:
        raise Forbidden(f"Only someone who acts for {organisation} can move its export mark.")
    after = _last_position(organisation)
    page = feed.read(orders_of(organisation), after, files.MOST_ORDERS, most_lines=files.MOST_LINES)
    if not page.orders:
        return None
    with transaction.atomic():
        Organisation.objects.select_for_update(no_key=True).get(pk=organisation.pk)
        if _last_position(organisation) != after:
            raise Stale("These orders were exported a moment ago. Go back and reload the page to find that export.")
        ids = [order.pk for order in page.orders]
        export = Export.objects.create(organisation=organisation, author=by.name, position=page.position, order_ids=ids)
        summary = f"Exported {counted(len(ids), 'changed order')}"
        audit.record(by, "orders.exported", organisation.subject, summary, after={"export": export.pk})
    return export


def orders_in(export: Export) -> list[Order]:
    """As they stand now."""
    return list(orders_of(export.organisation).filter(pk__in=export.order_ids).order_by("pk"))


def _last_position(organisation: Organisation) -> int:
    return exports_of(organisation).values_list("position", flat=True).first() or 0
