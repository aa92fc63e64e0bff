"""Reads the layout keys of a profile, and names every fault by its row."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from portal.partners.layouts.checking import layout_faults
from portal.partners.layouts.model import (
    LINE_TAGS,
    LOOPS,
    SECTIONS,
    STANDARD,
    Condition,
    Field,
    Layout,
    LayoutFault,
    Layouts,
    Row,
)
from portal.partners.layouts.rows import RowReader
from portal.partners.layouts.sources import FILE_NAME_ONLY, Scope, Source, find_source
from portal.partners.layouts.templates import Pieces, Tables, read_pieces

KEYS = ("layout", "tables", "fields", "file_name")
MOST_ROWS = 60
MOST_TABLES = 30
MOST_ENTRIES = 200
MOST_FIELDS = 20
VALUE_LENGTH = 80
LARGEST = 100_000
_FILE_NAME_LENGTH = 200
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
# The loops that follow a line's ACK loops, in X12's order.
_AFTER_ACKS = ("AMT", "QTY", "SCH", "LDT", "N9", "N1", "SLN", "LM")


def parse_layouts(data: Mapping[str, Any]) -> tuple[Layouts, tuple[LayoutFault, ...]]:
    """`data` is a profile as a mapping; only its `KEYS` are read. The result is usable only if there is no fault."""
    try:
        text = json.dumps([data.get(key) or None for key in KEYS])
    except (TypeError, ValueError, RecursionError):
        return _unusable("it holds a value that is not text, a list or a table")
    if len(text) > LARGEST:
        return _unusable(f"with its tables and fields, it is larger than {LARGEST // 1000} KB")
    return _parse(text)


def _unusable(reason: str) -> tuple[Layouts, tuple[LayoutFault, ...]]:
    return parse_layouts({})[0], (LayoutFault("layout", reason),)


@lru_cache(maxsize=128)
def _parse(text: str) -> tuple[Layouts, tuple[LayoutFault, ...]]:
    layouts, tables, fields, file_name = json.loads(text)
    parser = _Parser(tables, fields)
    given = dict(parser.entries(layouts, "layout", len(STANDARD) + 1))
    parser.faults += [
        LayoutFault(f"layout.{kind[:20]}", "only the 855 and the 865 have layouts")
        for kind in given.keys() - STANDARD.keys()
    ]
    documents = {kind: parser.layout(kind, given.get(kind)) for kind in STANDARD}
    return Layouts(documents, parser.tables, parser.fields, parser.file_name(file_name)), tuple(parser.faults)


class _Parser:
    def __init__(self, tables: object, fields: object) -> None:
        self.faults: list[LayoutFault] = []
        self.tables: Tables = {
            name: self._texts(table, f"tables.{name}") for name, table in self._named(tables, "tables", MOST_TABLES)
        }
        self.fields = {name: self._field(name, data) for name, data in self._named(fields, "fields", MOST_FIELDS)}
        self.labels = {name: each.label for name, each in self.fields.items()}

    def fail(self, path: str, message: object, row: int = 0) -> None:
        self.faults.append(LayoutFault(path, str(message), row))

    def entries(self, given: object, path: str, most: int) -> Iterator[tuple[str, Any]]:
        if given is not None and not isinstance(given, dict):
            self.fail(path, "it must be a table of names and values")
        elif given and len(given) > most:
            self.fail(path, f"it may have at most {most} entries")
        elif given:
            yield from given.items()

    def _named(self, given: object, path: str, most: int) -> Iterator[tuple[str, Any]]:
        for name, value in self.entries(given, path, most):
            if _NAME.fullmatch(name):
                yield name, value
            else:
                self.fail(path, f'"{name[:40]}" is not a name: use up to 40 letters, digits, _ and -')

    def _texts(self, given: object, path: str) -> dict[str, str]:
        entries = self.entries(given, path, MOST_ENTRIES)
        return {key: self._text(value, f"{path}.{key[:40]}") for key, value in entries}

    def _text(self, value: object, path: str) -> str:
        if isinstance(value, str) and len(value) <= VALUE_LENGTH and value.isprintable():
            return value
        self.fail(path, f"it must be text in quotes, on one line of at most {VALUE_LENGTH} characters")
        return ""

    def _field(self, name: str, given: object) -> Field:
        path = f"fields.{name}"
        data = dict(self.entries(given, path, MOST_ENTRIES))
        for key in sorted(data.keys() - {"per", "label", "choices", "default"}):
            self.fail(path, f"a field has per, label, choices and default, but no {key[:40]}")
        if data.get("per") not in ("partnership", "answer"):
            self.fail(path, 'per must be "partnership" or "answer"')
        label = self._text(data.get("label", ""), f"{path}.label") or name.replace("_", " ").capitalize()
        choices = self._texts(data.get("choices"), f"{path}.choices")
        default = self._text(data.get("default", ""), f"{path}.default")
        if default and choices and default not in choices:
            self.fail(path, f'its default, "{default}", is not among its choices')
        return Field(name, label, "answer" if data.get("per") == "answer" else "partnership", choices, default)

    def layout(self, kind: str, given: object) -> Layout:
        path, known = f"layout.{kind}", len(self.faults)
        data = dict(self.entries(given, path, MOST_ENTRIES))
        for key in sorted(data.keys() - {*SECTIONS, "lines_when", "send_when"}):
            self.fail(path, f"there is no section called {key[:40]}")
        reader = RowReader(kind, self.tables, self.labels)
        header, line, action, summary = (self._section(reader, section, data) for section in SECTIONS)
        lines_when = self._conditions(reader, data, "lines_when", Scope.LINE)
        send_when = self._conditions(reader, data, "send_when", Scope.DOCUMENT)
        layout = Layout(kind, header, line, _ranked(action), summary, lines_when, send_when, is_own=bool(data))
        if len(self.faults) == known:
            self.faults += layout_faults(layout, self.fields)
        return layout

    def _section(self, reader: RowReader, section: str, data: dict[str, Any]) -> tuple[Row, ...]:
        path = f"layout.{reader.kind}.{section}"
        standard = [{"standard": tag} for tag in STANDARD[reader.kind][section]]
        # Without lines there are no parts to write either.
        given = data.get(section, [] if section == "action" and data.get("line") == [] else standard)
        if not isinstance(given, list) or len(given) > MOST_ROWS:
            self.fail(path, f"it must be a list of at most {MOST_ROWS} rows")
            return ()
        rows = []
        for number, row in enumerate(given, 1):
            try:
                rows.append(reader.row(row, section, number))
            except ValueError as error:
                self.fail(path, error, number)
        return tuple(rows)

    def _conditions(self, reader: RowReader, data: dict[str, Any], key: str, scope: Scope) -> tuple[Condition, ...]:
        try:
            conditions = reader.conditions(data.get(key, {}), scope)
        except ValueError as error:
            self.fail(f"layout.{reader.kind}.{key}", error)
            return ()
        return conditions

    def file_name(self, given: object) -> Pieces:
        def find(name: str) -> Source:
            source = FILE_NAME_ONLY.get(name) or find_source(name, self.labels)
            if source.scope != Scope.DOCUMENT or source.owner == "change":
                raise ValueError(f"{name} is not known for every whole document")
            return source

        try:
            if not isinstance(given, str | None) or len(given or "") > _FILE_NAME_LENGTH:
                raise ValueError(f"it must be text of at most {_FILE_NAME_LENGTH} characters")
            pieces = read_pieces(given or "", find, self.tables)
            if any(isinstance(piece, str) and not re.fullmatch(r"[A-Za-z0-9._-]+", piece) for piece in pieces):
                raise ValueError("outside braces, use only letters, digits, points, hyphens and _")
        except ValueError as error:
            self.fail("file_name", error)
            return ()
        return pieces


def _ranked(rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """Where each part has a line segment of its own, nothing needs to move."""
    if any(row.tag in LINE_TAGS for row in rows):
        return rows
    ranked: list[Row] = []
    head = ""
    for row in rows:
        if row.tag in LOOPS.get(head, ()):
            rank = ranked[-1].rank
        elif row.tag in _AFTER_ACKS:
            head, rank = row.tag, _AFTER_ACKS.index(row.tag) + 1
        elif row.tag == "ACK":
            head, rank = row.tag, 0
        else:
            # After an ACK it stays there, for the check of the order to refuse.
            rank = ranked[-1].rank if head and ranked[-1].rank >= 0 else row.number - MOST_ROWS - 1
        ranked.append(replace(row, rank=rank))
    return tuple(ranked)
