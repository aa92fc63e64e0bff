"""Gives the orders that are already here their wanted date and their words for the search."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import F

from portal.core import stored_json
from portal.orders import listing
from portal.orders.values import Details, OrderHeader, OrderLine

_BATCH = 500
_FIELDS = ["ship_to", "wanted_on", "wanted_to_ship", "place_words", "answer_words"]
_INDEXED = ("place_words", "answer_words")


def fill(apps: Any, editor: Any) -> None:
    def rows(app: str, model: str) -> Any:
        return apps.get_model(app, model).objects.using(editor.connection.alias)

    last = 0
    while orders := list(rows("orders", "Order").filter(pk__gt=last).only("line_count").order_by("pk")[:_BATCH]):
        span = orders[0].pk, orders[-1].pk
        revisions = rows("orders", "Revision").filter(order__id__range=span, number=F("order__revision"))
        headers = dict(revisions.values_list("order_id", "header"))
        details = _details(rows("orders", "Line").filter(order__id__range=span, until=None, cancelled=False))
        answers = rows("acknowledgments", "Acknowledgment").filter(order__id__range=span, is_current=True)
        said = _said(answers, rows("acknowledgments", "Promise"))
        for order in orders:
            _describe(order, stored_json.load(OrderHeader, headers[order.pk]), details[order.pk])
            order.answer_words = listing.search_words(said[order.pk])
        rows("orders", "Order").bulk_update(orders, _FIELDS, 100)
        last = span[1]


def _details(lines: Any) -> dict[int, list[tuple[Decimal, Details]]]:
    found = defaultdict(list)
    detailed = lines.filter(details__isnull=False).order_by("key")
    for order_id, quantity, stored in detailed.values_list("order_id", "quantity", "details"):
        found[order_id].append((quantity, stored_json.load(Details, stored or {})))
    return found


def _said(answers: Any, promises: Any) -> dict[int, list[str]]:
    found = defaultdict(list)
    for order_id, header in answers.values_list("order_id", "header"):
        found[order_id].append(header.get("supplier_order_number", ""))
    substituted = promises.filter(acknowledgment__in=answers, substitute__isnull=False)
    for order_id, ids in substituted.values_list("acknowledgment__order_id", "substitute"):
        found[order_id] += [value for _, value in ids or ()]
    return found


def _describe(order: Any, header: OrderHeader, details: list[tuple[Decimal, Details]]) -> None:
    # One line stands for all that have no details of their own.
    plain = [(Decimal(1), Details())] if len(details) < order.line_count else []
    lines = [OrderLine(0, "", quantity, "", None, details=each) for quantity, each in (*details, *plain)]
    ship_tos = listing.ship_tos(header, lines)
    order.ship_to, order.place_words = listing.ship_to_label(ship_tos), listing.place_words(ship_tos)
    order.wanted_on, order.wanted_to_ship = listing.first_wanted(header, lines)


def add_trigram_indexes(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_extension WHERE extname = 'pg_trgm'")
        if not cursor.fetchone():
            return
    for name in _INDEXED:
        editor.execute(
            f"CREATE INDEX IF NOT EXISTS orders_{name}_trigrams ON orders_order "
            f"USING gin (UPPER({name}) gin_trgm_ops) WITH (gin_pending_list_limit = 512)"
        )


class Migration(migrations.Migration):
    # PostgreSQL makes no index in a transaction that has checks of foreign keys pending. Both steps can run twice.
    atomic = False

    dependencies = [
        ("orders", "0006_listing"),
        ("acknowledgments", "0003_item_history"),
    ]

    operations = [
        migrations.RunPython(fill, migrations.RunPython.noop, atomic=True),
        migrations.RunPython(add_trigram_indexes, migrations.RunPython.noop),
    ]
