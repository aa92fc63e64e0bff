"""Plain words for a layout's sources, and the controls of the item that is open."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from acknowledgments.layouts.segments import Segments
from portal.console.editor import inputs
from portal.console.editor.state import LayoutState
from portal.console.samples.pairs import Pair
from portal.console.samples.source_words import source_words
from portal.core.errors import Refusal
from portal.partners.layouts.model import LOOPS
from portal.partners.layouts.sources import Scope, Source, find_source, list_sources
from portal.partners.profiles import SamplePair
from portal.x12.definitions.segments import SEGMENTS

_SLOT = re.compile(r"\{\s*([^:?\s{}]+)\s*(\?)?\s*(?::\s*([\w-]+))?\s*(\?)?\s*\}")
_GROUPS = {"order": "The order", "line": "The line", "action": "The part of the line", "answer": "The answer"}
_GROUPS |= {"change": "The change", "field": "This profile's fields", "ship_from": "The ship-from address"}


@dataclass(frozen=True, slots=True)
class ElementControl:
    """Either `text` or `source` is set, or neither."""

    position: int
    name: str
    text: str = ""
    source: str = ""
    table: str = ""
    optional: bool = False


@dataclass(slots=True)
class Controls:
    """`form` is write, echo, standard, chooser, table or field. `sources` are the groups of the picker."""

    form: str
    data: dict[str, Any] = field(default_factory=dict)
    entries: str = ""
    match: str = ""
    members: tuple[str, ...] = ()
    elements: list[ElementControl] = field(default_factory=list)
    unused_elements: list[ElementControl] = field(default_factory=list)
    conditions: list[tuple[str, str, str]] = field(default_factory=list)
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    tables: list[str] = field(default_factory=list)


class Vocabulary:
    """`open` is the key of the item that gets controls."""

    def __init__(self, state: LayoutState, open_key: str) -> None:
        self.open = open_key
        self._settings = state.settings
        self._labels = {name: data.get("label") or name for name, data in state.settings.get("fields", {}).items()}

    def element_name(self, tag: str, position: int) -> str:
        return f"{tag}{position:02} {SEGMENTS[tag].element_name(position) if tag in SEGMENTS else ''}".strip()

    def of_source(self, name: str) -> str:
        try:
            return source_words(find_source(name, self._labels))
        except ValueError:
            return name

    def of_text(self, text: str) -> tuple[str, bool]:
        """The words for an element, and whether they are its literal text."""
        if not (slot := _SLOT.fullmatch(text)):
            return text, True
        table = f', by the table "{slot[3]}"' if slot[3] else ""
        return f"{self.of_source(slot[1])}{table}{', if any' if slot[2] or slot[4] else ''}", False

    def of_conditions(self, row: inputs.Row) -> list[str]:
        return [
            f"{'Only' if word == 'when' else 'Not'} if: {self.of_source(name)} = {values}"
            for word, name, values in _conditions(row)
        ]

    def row_controls(self, row: inputs.Row, scope: Scope) -> Controls:
        form, tag = inputs.form_and_tag(row)
        controls = self._with_conditions(Controls(form, row), row, scope)
        if form == "echo":
            controls.match, controls.members = row["echo"].partition("*")[2], LOOPS.get(tag, ())
        texts = inputs.element_texts(row)
        for position in inputs.positions_of(row) if form != "standard" else ():
            name, text = self.element_name(tag, position), texts.get(position, "")
            control = ElementControl(position, name, text)
            if slot := _SLOT.fullmatch(text):
                control = ElementControl(position, name, "", slot[1], slot[3] or "", bool(slot[2] or slot[4]))
                self._offer(controls, slot[1])
            is_shown = text or (form == "write" and position <= 3)
            (controls.elements if is_shown else controls.unused_elements).append(control)
        used = (each.table for each in controls.elements if each.table)
        controls.tables = list(dict.fromkeys([*self._settings.get("tables", ()), *used]))
        return controls

    def chooser_controls(self, conditions: dict[str, Any], scope: Scope) -> Controls:
        return self._with_conditions(Controls("chooser"), {"when": conditions}, scope)

    def _with_conditions(self, controls: Controls, row: inputs.Row, scope: Scope) -> Controls:
        controls.conditions = [*_conditions(row), ("when", "", "")]
        for source in list_sources(scope, self._labels, self.open.partition(":")[0]):
            self._offer(controls, source.name)
        for source in self._of_samples(scope):
            self._offer(controls, source.name)
        for _, name, _ in controls.conditions[:-1]:
            self._offer(controls, name)
        return controls

    def _offer(self, controls: Controls, name: str) -> None:
        group = _GROUPS.get(name.partition(".")[0], "Computed")
        controls.sources.setdefault(group, {})[name] = self.of_source(name)

    def _of_samples(self, scope: Scope) -> Iterator[Source]:
        """The kept orders show which elements this buyer sends."""
        for stored in self._settings.get("samples", ()):
            with suppress(Refusal):
                pair = Pair(SamplePair.model_validate(stored))
                yield from (source for source, _ in Segments(pair.order.header, pair.originals).sources())
                if scope >= Scope.LINE:
                    yield from (source for source, _ in Segments(pair.order.lines[0], pair.originals).sources())


def _conditions(row: inputs.Row) -> Iterator[tuple[str, str, str]]:
    for word in ("when", "unless"):
        for name, values in inputs.flat_conditions(row.get(word, {})).items():
            yield word, name, ", ".join(value or inputs.EMPTY for value in values)
