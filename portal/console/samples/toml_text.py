"""Writes a drafted profile as TOML, with one row of the layout a line."""

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import InlineTable


def as_toml(settings: Mapping[str, Any]) -> str:
    document = tomlkit.document()
    document.update({name: value for name, value in settings.items() if not isinstance(value, dict)})
    for name in ("tables", "fields"):
        if name in settings:
            document[name] = {key: _inline(value) for key, value in settings[name].items()}
    layouts = tomlkit.table(is_super_table=True)
    for kind, layout in settings["layout"].items():
        layouts[kind] = {name: _section(rows) for name, rows in layout.items()}
    document["layout"] = layouts
    return tomlkit.dumps(document)


def _section(rows: list[Any] | dict[str, Any]) -> object:
    if isinstance(rows, dict):
        return _inline(rows)
    listed = tomlkit.array()
    listed.extend(_inline(row) if isinstance(row, dict) else row for row in rows)
    return listed.multiline(len(rows) > 1)


def _inline(values: Mapping[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update({key: _inline(value) if isinstance(value, dict) else value for key, value in values.items()})
    return table
