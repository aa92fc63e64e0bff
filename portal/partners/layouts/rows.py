"""Reads one row of a layout. Each function raises ValueError with the reason."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from portal.partners.layouts.model import LOOPS, SECTIONS, STANDARD, Condition, Row
from portal.partners.layouts.sources import Scope, Source, find_source, tags_of
from portal.partners.layouts.templates import Pieces, Tables, read_pieces

ROW_LENGTH = 500
_LAST_ELEMENT = 40
_MOST_CONDITIONS = 10
_MOST_VALUES = 100
_KEYS = {
    "write": {"write", "at", "when", "unless"},
    "echo": {"echo", "with", "required", "at", "when", "unless"},
    "standard": {"standard", "when", "unless"},
}


@dataclass(frozen=True, slots=True)
class RowReader:
    kind: str
    tables: Tables
    field_labels: Mapping[str, str]

    def row(self, given: object, section: str, number: int) -> Row:
        data = {"write": given} if isinstance(given, str) else given
        forms = [form for form in _KEYS if form in data] if isinstance(data, dict) else []
        if not isinstance(data, dict) or len(forms) != 1:
            raise ValueError("a row is a segment in quotes, or a table with one of write, echo and standard")
        form, scope = forms[0], SECTIONS[section]
        if unknown := sorted(data.keys() - _KEYS[form]):
            raise ValueError(f"a row with {form} takes no {unknown[0][:40]}")
        tag, *rest = _text(data[form], form).split("*")
        conditions = (
            *self.conditions(data.get("when", {}), scope),
            *self.conditions(data.get("unless", {}), scope, negated=True),
        )
        if form == "standard":
            if data[form] not in (names := STANDARD[self.kind][section]):
                raise ValueError(f"the standard rows of {section} are {', '.join(names)}")
            return Row("standard", tag, section, number, conditions=conditions)
        self._require_tag(tag, section)
        placed = self._placed(data.get("at", {}), scope)
        if form == "echo":
            members, required = self._echoed(tag, rest, data, scope)
            return Row("echo", tag, section, number, placed, tuple(rest), members, required, conditions)
        if len(rest) > _LAST_ELEMENT:
            raise ValueError(f"a segment has at most {_LAST_ELEMENT} elements")
        elements = {position: self._pieces(text, scope) for position, text in enumerate(rest, 1) if text}
        if twice := elements.keys() & placed.keys():
            raise ValueError(f"{tag}{min(twice):02} is given twice, in write and in at")
        if not elements and not placed:
            raise ValueError(f"{tag} has no elements")
        return Row("write", tag, section, number, dict(sorted((elements | placed).items())), conditions=conditions)

    def conditions(self, given: object, scope: Scope, *, negated: bool = False) -> tuple[Condition, ...]:
        if not isinstance(given, dict):
            raise ValueError('a condition names a source and its values, as in "action.status" = ["rejected"]')
        found = []
        for name, listed in _flat(given):
            source = self._source(name, scope)
            values = [listed] if isinstance(listed, str) else listed
            if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
                raise ValueError(f"the values of {name} must be a list of texts in quotes")
            if not 0 < len(values) <= _MOST_VALUES:
                raise ValueError(f"{name} needs from 1 to {_MOST_VALUES} values")
            if source.values and (wrong := [value for value in values if value not in source.values]):
                raise ValueError(f'{name} is never "{wrong[0][:40]}"; it is one of {", ".join(source.values)}')
            found.append(Condition(source, frozenset(values), negated))
        if len(found) > _MOST_CONDITIONS:
            raise ValueError(f"at most {_MOST_CONDITIONS} sources may be named in a condition")
        return tuple(found)

    def _source(self, name: str, scope: Scope) -> Source:
        source = find_source(name, self.field_labels)
        if source.scope > scope:
            raise ValueError(
                f"{name} is known only in {'action' if source.scope == Scope.ACTION else 'line and action'}"
            )
        if source.owner == "change" and self.kind != "865":
            raise ValueError(f"{name} is known only in the 865")
        return source

    def _pieces(self, text: str, scope: Scope) -> Pieces:
        return read_pieces(text, lambda name: self._source(name, scope), self.tables)

    def _placed(self, given: object, scope: Scope) -> dict[int, Pieces]:
        if not isinstance(given, dict):
            raise ValueError('at sets elements by their numbers, as in at.29 = "00"')
        placed = {}
        for key, text in given.items():
            if not re.fullmatch(r"[0-9]{1,2}", key) or not 0 < int(key) <= _LAST_ELEMENT:
                raise ValueError(f"at.{key[:20]} is not an element's number")
            if "*" in _text(text, f"at.{key}"):
                raise ValueError(f"at.{key} sets one element, so it cannot hold a *")
            placed[int(key)] = self._pieces(text, scope)
        return placed

    def _require_tag(self, tag: str, section: str) -> None:
        allowed = (
            ("CTT", "AMT") if section == "summary" else tags_of(self.kind, "header" if section == "header" else "line")
        )
        if tag in ("ISA", "GS", "ST", "SE", "GE", "IEA"):
            raise ValueError(f"{tag} belongs to the envelope, which is written for you")
        if tag not in allowed:
            raise ValueError(f'"{tag[:20]}" is not a segment of the {self.kind}\'s {section}')
        if tag == "ACK" and section == "line":
            raise ValueError("ACK is written for each part of a line, so it belongs in action")

    def _echoed(self, tag: str, match: list[str], data: dict[str, Any], scope: Scope) -> tuple[tuple[str, ...], bool]:
        if tag != "POC" and tag not in tags_of("850", "line" if scope else "header"):
            raise ValueError(f"an order has no {tag} to echo here")
        if tag in ("N2", "N3", "N4"):
            raise ValueError(f'{tag} is echoed with its party, as in echo = "N1*ST", with = ["{tag}"]')
        if any("{" in each or "}" in each for each in match):
            raise ValueError("echo takes no braces; set an element with at")
        members, required = data.get("with", []), data.get("required", False)
        if not isinstance(members, list) or not isinstance(required, bool):
            raise ValueError('with is a list such as ["N3", "N4"], and required is true or false')
        if stray := [each for each in members if each not in LOOPS.get(tag, ())]:
            raise ValueError(f'"{str(stray[0])[:20]}" is not in the loop of {tag}')
        return tuple(members), required


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text in quotes")
    if len(value) > ROW_LENGTH:
        raise ValueError(f"it is longer than {ROW_LENGTH} characters")
    if not value.isprintable() or "~" in value:
        raise ValueError("a row is one segment, with no ~ and no line break")
    return value


def _flat(given: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """TOML reads `when.action.status`, without quotes, as a table in a table."""
    for name, value in given.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{inner}", listed) for inner, listed in value.items())
        else:
            yield name, value
