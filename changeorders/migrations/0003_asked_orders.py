"""Works out, for every stored revision, the order that the buyer's system had.

A revision with no source document was made in the portal. Nothing that was stored or sent is altered.
"""

from typing import Any

from django.db import migrations

_OPEN = ("", "waiting", "held", "pending")
_COLUMNS = ("key", "line_id", "quantity", "unit", "price", "basis", "ids", "description", "cancelled")
Data = dict[str, Any]


def fill(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    orders = apps.get_model("orders", "Order").objects.using(alias)
    revisions = apps.get_model("orders", "Revision").objects.using(alias)
    made_here = revisions.filter(number__gt=1, source=None).values_list("order_id", flat=True)
    for order_id in sorted(set(made_here)):
        _fill_asked(orders.get(pk=order_id))

    promises = apps.get_model("acknowledgments", "Promise").objects.using(alias)
    on_hold = promises.filter(status="onHold", acknowledgment__is_current=True).values("acknowledgment__order")
    orders.filter(pk__in=on_hold).update(has_holds=True)

    changes = apps.get_model("changeorders", "Change").objects.using(alias)
    changes.filter(status__in=_OPEN).update(needs_rereading=True)
    for change_id in list(changes.filter(from_portal=True, result__isnull=False).values_list("pk", flat=True)):
        change = changes.get(pk=change_id)
        change.result["from_portal"] = True
        change.save(update_fields=["result"])


def _fill_asked(order: Any) -> None:
    header: Data = {}
    asked_header: Data = {}
    lines: dict[int, Data] = {}
    asked_lines: dict[int, Data] = {}
    added: set[int] = set()
    reductions: dict[int, Data] = {}
    for revision in order.revisions.order_by("number"):
        is_theirs = revision.number == 1 or revision.source_id is not None
        if is_theirs:
            asked_header = _with_changes(asked_header, header, _header(revision))
        header = _header(revision)
        for row in order.lines.filter(since=revision.number):
            key, line, earlier = row.key, _line(row), lines.get(row.key, {})
            lines[key] = line
            if is_theirs:
                asked_lines[key] = _with_changes(asked_lines.get(key, {}), earlier, line)
                added.discard(key)
            elif key not in asked_lines or asked_lines[key]["cancelled"]:
                asked_lines[key] = line
                added.add(key)
            elif row.cancelled or row.quantity < earlier["quantity"]:
                reductions[key] = _reduction(order, revision.number, earlier, line, reductions.get(key, {}))
        differing = {key: line for key, line in asked_lines.items() if not _are_alike(line, lines[key])}
        asked = {
            "header": None if asked_header == header else asked_header,
            "lines": {str(key): _as_json(line) for key, line in differing.items()},
            "added": sorted(added),
            "reductions": {str(key): each for key, each in reductions.items() if key in differing},
        }
        revision.asked = {name: value for name, value in asked.items() if value} or None
        revision.save(update_fields=["asked"])


def _with_changes(asked: Data, before: Data, after: Data) -> Data:
    """What a document altered in the portal's order, it altered in the buyer's too."""
    changed = dict(asked)
    for name in before.keys() | after.keys():
        if name == "details":
            changed[name] = _with_changes(asked.get(name, {}), before.get(name, {}), after.get(name, {}))
        elif name not in after:
            changed.pop(name, None)
        elif name not in before or before[name] != after[name]:
            changed[name] = after[name]
    return changed


def _reduction(order: Any, revision: int, line: Data, cut: Data, earlier: Data) -> Data:
    last_answer = order.acknowledgments.filter(revision__lt=revision).order_by("sequence").last()
    parts = list(last_answer.promises.filter(key=line["key"])) if last_answer else []
    accepted = sum(part.quantity for part in parts if part.status == "accepted")
    reasons = [part.reason for part in parts if part.status == "rejected" and part.reason]
    price = parts[0].price if parts and parts[0].price is not None else line["price"]
    offered = min(sum(part.quantity for part in parts if part.status != "rejected"), line["quantity"])
    took_less = accepted < line["quantity"] and not cut["cancelled"] and cut["quantity"] < offered
    return {
        **({"offered": str(offered), "in_stock": str(accepted)} if took_less else {}),
        "is_shortage": earlier.get("is_shortage", False) or bool(parts and accepted < line["quantity"]),
        "reason": reasons[0] if reasons else earlier.get("reason", ""),
        "price": None if price is None else str(price),
    }


def _header(revision: Any) -> Data:
    return {"details": {}, **revision.header}


def _line(row: Any) -> Data:
    return {**{name: getattr(row, name) for name in _COLUMNS}, "details": row.details or {}}


def _are_alike(one: Data, other: Data) -> bool:
    return one == other or (one["cancelled"] and other["cancelled"])


def _as_json(line: Data) -> Data:
    return {**line, "quantity": str(line["quantity"]), "price": None if line["price"] is None else str(line["price"])}


class Migration(migrations.Migration):
    dependencies = [
        ("changeorders", "0002_warnings"),
        ("orders", "0005_asked_and_holds"),
        ("acknowledgments", "0005_agreement_by_facet"),
    ]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
