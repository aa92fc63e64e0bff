"""Release 0.1.0 knew only some price bases and read no AMT, so some stored values were wrong.

This stands here because it mends orders, answers and the reports on them in one go. What was sent stays as it was.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import Q

from portal.core import stored_json
from portal.core.formats import cents
from portal.orders import amounts
from portal.orders.values import Details, OrderHeader, OrderLine, total_of
from portal.x12.segments import Segment

_BATCH = 200
# How 0.1.0 divided a price: by its basis, unless the unit was that very count.
_OLD_RULE = (
    (10, "PN", "TP"),
    (12, "PD LD RD TD WD", "DZ DP"),
    (100, "HP LC QH RC TC WC", "HU CW HC HF HL HS HY HH HB HI"),
    (1000, "TP LM QS RM TM WM", "TH T3 TQ TL TM TS TI T1 T4 TW"),
    (10_000, "TT", ""),
    (100_000, "HT", ""),
)


def revalue(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    altered = [order.pk for order in _candidates(apps, alias) if _revalue(order)]
    changed_orders = apps.get_model("buyers", "ChangedOrders").objects.using(alias)
    for start in range(0, len(altered), _BATCH):
        changed_orders.create(order_ids=altered[start : start + _BATCH])


def _candidates(apps: Any, alias: str) -> Iterator[Any]:
    lines = apps.get_model("orders", "Line").objects.using(alias).filter(~Q(basis="") | Q(price=None))
    firsts = apps.get_model("orders", "Revision").objects.using(alias).filter(number=1, source__text__contains="\nAMT")
    ids = sorted({pk for rows in (lines, firsts) for pk in rows.values_list("order_id", flat=True).distinct()})
    orders = apps.get_model("orders", "Order").objects.using(alias)
    for start in range(0, len(ids), _BATCH):
        yield from orders.filter(pk__in=ids[start : start + _BATCH])


def _revalue(order: Any) -> bool:
    """Whether any of its figures changed."""
    rows = list(order.lines.order_by("key"))
    _read_amounts(order, rows)
    lines = {row.pk: _line(row) for row in rows}
    in_force = [lines[row.pk] for row in rows if row.until is None]
    header = stored_json.load(OrderHeader, order.revisions.get(number=order.revision).header)
    valuation = amounts.valuation(header, in_force)
    order.has_total, order.total_note = valuation.has_total, valuation.note
    is_altered = any(line.priced_per != _old_divisor(line) for line in lines.values())
    if is_altered:
        order.total = cents(total_of(in_force))
        _revalue_answers(order, lines)
        _revalue_drafts(order, {line.key: line for line in in_force})
    order.save(update_fields=["total", "confirmed_total", "has_total", "total_note"])
    return is_altered


def _read_amounts(order: Any, rows: list[Any]) -> None:
    """From the 850 as it was received. Only an amount that tells something new is stored."""
    first = order.revisions.get(number=1)
    source = first.source
    if not source or not source.separator or "\nAMT" not in source.text:
        return
    header = stored_json.load(OrderHeader, first.header)
    originals = [_line(row) for row in rows if row.since == 1]
    segments = [Segment(text.split(source.separator)) for text in source.text.split("\n")]
    amounts.take_stated_amounts(segments, header, originals)
    telling = {line.key: line.details.amounts for line in originals if _tells(line.details)}
    for row in rows:
        if row.key in telling:
            row.details = stored_json.dump(replace(_line(row).details, amounts=telling[row.key]))
            row.save(update_fields=["details"])
    for revision in order.revisions.all() if _tells(header.details) else ():
        stored = stored_json.load(OrderHeader, revision.header)
        stored.details = replace(stored.details, amounts=header.details.amounts)
        revision.header = stored_json.dump(stored)
        revision.save(update_fields=["header"])


def _revalue_answers(order: Any, lines: dict[int, OrderLine]) -> None:
    for answer in order.acknowledgments.all():
        supplied = answer.promises.filter(status__in=("accepted", "backordered"))
        values = (lines[part.line_id].worth(part.quantity, part.price) for part in supplied)
        answer.confirmed_total = cents(sum(values, Decimal(0)))
        answer.save(update_fields=["confirmed_total"])
        if answer.is_current:
            order.confirmed_total = answer.confirmed_total


def _revalue_drafts(order: Any, lines: dict[int, OrderLine]) -> None:
    for draft in order.drafts.filter(closed_at=None):
        draft.confirmed_value = Decimal(0)
        for row in draft.lines.filter(is_answered=True):
            if line := lines.get(row.key):
                row.confirmed_value = line.worth(Decimal(_old_divisor(line)), row.confirmed_value)
                row.save(update_fields=["confirmed_value"])
            draft.confirmed_value += row.confirmed_value
        draft.save(update_fields=["confirmed_value"])


def _tells(details: Details) -> bool:
    return any(each.pieces or not each.agrees for each in details.amounts)


def _line(row: Any) -> OrderLine:
    details = stored_json.load(Details, row.details or {})
    figures = row.quantity, row.unit, row.price, row.basis
    return OrderLine(row.key, row.line_id, *figures, cancelled=row.cancelled, details=details)


def _old_divisor(line: OrderLine) -> int:
    for count, bases, units in _OLD_RULE:
        if line.basis.upper() in bases.split():
            return 1 if line.unit.upper() in units.split() else count
    return 1


class Migration(migrations.Migration):
    dependencies = [
        ("buyers", "0001_initial"),
        ("orders", "0004_total_note"),
        ("acknowledgments", "0003_item_history"),
    ]

    operations = [migrations.RunPython(revalue, migrations.RunPython.noop)]
