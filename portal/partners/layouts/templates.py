"""Reads text with braces. Only a profile's own text comes through here, never a value."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from portal.partners.layouts.sources import Source

OTHER = "other"
_TOKEN = re.compile(r"\{\{|\}\}|\{[^{}]*\}|[{}]|[^{}]+")
_SLOT = re.compile(r"\{\s*([^:?\s]+)\s*(\?)?\s*(?::\s*([\w-]+))?\s*(\?)?\s*\}")

Tables = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, slots=True)
class Slot:
    source: Source
    optional: bool = False
    table_name: str = ""
    table: Mapping[str, str] | None = None


# An element: constants and slots, to be joined. It is empty for an element that is left out.
Pieces = tuple[str | Slot, ...]


def read_pieces(text: str, find: Callable[[str], Source], tables: Tables) -> Pieces:
    """Raises ValueError with the reason. `{{` and `}}` are literal braces."""
    pieces: list[str | Slot] = []
    for token in _TOKEN.findall(text):
        if token in ("{", "}"):
            raise ValueError(f'"{text[:40]}" has a brace without its partner')
        if token[0] == "{" and token != "{{":
            pieces.append(_slot(token, find, tables))
            continue
        constant = token[0] if token in ("{{", "}}") else token
        if pieces and isinstance(pieces[-1], str):
            pieces[-1] += constant
        else:
            pieces.append(constant)
    return tuple(pieces)


def _slot(token: str, find: Callable[[str], Source], tables: Tables) -> Slot:
    found = _SLOT.fullmatch(token)
    if not found:
        raise ValueError(f"{token[:60]} is not {{source}}, {{source?}} or {{source:table}}")
    source, table_name = find(found[1]), found[3] or ""
    if table_name and table_name not in tables:
        raise ValueError(f"there is no table called {table_name}")
    table = tables[table_name] if table_name else None
    if table is not None and source.values and not table.keys() & {*source.values, OTHER}:
        raise ValueError(f"the table {table_name} has none of the values of {source.name}: {', '.join(source.values)}")
    return Slot(source, bool(found[2] or found[4]), table_name, table)


def slots_of(pieces: Pieces) -> list[Slot]:
    return [piece for piece in pieces if isinstance(piece, Slot)]


def constant_of(pieces: Pieces) -> str | None:
    """None where it has a slot."""
    return None if slots_of(pieces) else "".join(map(str, pieces))
