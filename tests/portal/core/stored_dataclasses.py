"""Finds the dataclasses that are stored as JSON, and keeps the record of their fields.

`python -m tests.portal.core.stored_dataclasses` adds new classes and fields to the record, and changes nothing
that is in it. A class may move: its recorded path only has to import.
"""

import ast
import dataclasses
import json
import os
import typing
from pathlib import Path
from pkgutil import resolve_name

import django
from pydantic import TypeAdapter

from tests.support.source import source_files

RECORD = Path(__file__).with_suffix(".json")
# Stored by code of their own, not through `stored_json`.
STORED_BY_HAND = (
    "portal.exchange.transports.encryption.Secrets",
    "portal.site.backups.Manifest",
    "portal.x12.faults.Fault",
)
REQUIRED = "<required>"


def recorded():
    """Each class's fields with their defaults, by its path."""
    return json.loads(RECORD.read_text())


def path_of(kind):
    return f"{kind.__module__}.{kind.__qualname__}"


def fields_of(kind):
    """A default is given as it would be stored, so one that is a dataclass is unmoved by that class's new fields."""
    hints, fields = typing.get_type_hints(kind), {}
    for field in dataclasses.fields(kind):
        default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        if default is dataclasses.MISSING:
            fields[field.name] = REQUIRED
        else:
            fields[field.name] = TypeAdapter(hints[field.name]).dump_python(default, mode="json", exclude_defaults=True)
    return fields


def breaks(before, now):
    """Why a value that was stored with the fields `before` would not open, or would open with another meaning."""
    found = [f"lost {name}" for name in before if name not in now]
    for name, default in now.items():
        if name not in before and default == REQUIRED:
            found.append(f"gained {name} without a default")
        elif before.get(name, REQUIRED) not in (REQUIRED, default):
            found.append(f"changed the default of {name}")
    return found


def stored_classes():
    """Those that the source loads, and every dataclass inside them."""
    waiting = [resolve_name(path) for path in STORED_BY_HAND]
    for name, path in source_files().items():
        waiting += _loaded_in(name, ast.parse(path.read_text()))
    found = set()
    while waiting:
        kind = waiting.pop()
        waiting += typing.get_args(kind)
        if dataclasses.is_dataclass(kind) and kind not in found:
            found.add(kind)
            waiting += typing.get_type_hints(kind).values()
    return found


def _loaded_in(module_name, tree):
    """The first argument of each call to `stored_json.load`."""
    for statement in tree.body:
        for call in filter(_is_load, ast.walk(statement)):
            argument = ast.unparse(call.args[0])
            name = statement.name if argument == "cls" else argument
            yield resolve_name(f"{module_name}:{name}")


def _is_load(node):
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "stored_json.load"


def _extend_record():
    record = recorded()
    paths = {resolve_name(path): path for path in record}
    for kind in stored_classes():
        path, now = paths.get(kind, path_of(kind)), fields_of(kind)
        if found := breaks(record.get(path, now), now):
            raise SystemExit(f"{path} {', '.join(found)}. Nothing was recorded.")
        record[path] = now
    RECORD.write_text(json.dumps(dict(sorted(record.items())), indent=2) + "\n")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    _extend_record()
