"""A layout as the editor lists it: rows, conditions, tables and fields, each in plain words and with its fault."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from portal.console.editor import inputs
from portal.console.editor.controls import Controls, Vocabulary
from portal.console.editor.state import CHOOSERS, LayoutState
from portal.console.editor.steps import section_tags
from portal.console.sample import unknown_reasons
from portal.console.samples.pairs import number_of
from portal.partners.layouts.model import SECTIONS, STANDARD, LayoutFault
from portal.partners.layouts.parsing import parse_layouts
from portal.partners.layouts.sources import Scope, tags_of
from portal.x12.definitions.segments import SEGMENTS

_TITLES = {"header": "Header", "line": "For each line", "action": "For each part of a line", "summary": "Summary"}
_CHOOSERS = {
    "lines_when": ("Which lines are listed", "Every line", Scope.LINE),
    "send_when": ("When it is sent", "For every answer", Scope.DOCUMENT),
}
_PER = {"partnership": "Set for each partnership", "answer": "Given with each answer"}


@dataclass(slots=True)
class Item:
    """`values` pair a name with what it holds, and say whether that is literal. Only the open item has `controls`."""

    key: str
    title: str
    code: str = ""
    values: list[tuple[str, str, bool]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    fault: str = ""
    controls: Controls | None = None

    @property
    def id(self) -> str:
        return "item-" + self.key.replace(":", "-")


@dataclass(slots=True)
class Part:
    """`items` is None for a section that is left to the standard. `additions` are the groups of a picker."""

    key: str
    title: str
    items: list[Item] | None
    additions: dict[str, list[tuple[str, str]]]


@dataclass(slots=True)
class Document:
    kind: str
    is_own: bool
    is_open: bool
    parts: list[Part]
    choosers: list[Item]


@dataclass(slots=True)
class Editor:
    state: LayoutState
    documents: list[Document]
    tables: list[Item]
    fields: list[Item]
    sample_numbers: list[str]

    @property
    def has_own(self) -> bool:
        return any(each.is_own for each in self.documents)

    @property
    def items(self) -> Iterator[Item]:
        for document in self.documents:
            yield from (item for part in document.parts for item in part.items or ())
            yield from document.choosers
        yield from (*self.tables, *self.fields)


def editor_of(state: LayoutState, *, with_controls: bool = True) -> Editor:
    words = Vocabulary(state, state.open if with_controls else "")
    editor = Editor(
        state,
        [_document(kind, state, words) for kind in STANDARD],
        [_table(name, entries, words) for name, entries in state.settings.get("tables", {}).items()],
        [_field(name, data, words) for name, data in state.settings.get("fields", {}).items()],
        [number_of(each["order"]) for each in state.settings.get("samples", ())],
    )
    layouts, faults = parse_layouts(state.settings)
    items = {item.key: item for item in editor.items}
    for fault in (*faults, *unknown_reasons(layouts)):
        if item := items.get(_key_of(fault)):
            item.fault = f"{item.fault} {fault.message[0].upper()}{fault.message[1:]}.".strip()
    return editor


def faults_of(state: LayoutState) -> dict[str, str]:
    """For every item by its id, so that a fault which is mended goes away."""
    return {item.id: item.fault for item in editor_of(state, with_controls=False).items}


def _key_of(fault: LayoutFault) -> str:
    path = fault.path.removeprefix("layout.").split(".")[:2]
    return ":".join([*path, str(fault.row - 1)] if fault.row else path)


def _document(kind: str, state: LayoutState, words: Vocabulary) -> Document:
    layout = state.document(kind)
    parts = []
    for section, scope in SECTIONS.items():
        key = f"{kind}:{section}"
        rows = enumerate(map(inputs.as_table, layout.get(section, ())))
        items = [_row(f"{key}:{index}", row, scope, words) for index, row in rows] if section in layout else None
        parts.append(Part(key, _TITLES[section], items, _additions(kind, section)))
    choosers = [_chooser(f"{kind}:{name}", layout.get(name, {}), words) for name in CHOOSERS]
    return Document(kind, bool(layout), bool(layout) or state.open.startswith(kind), parts, choosers)


def _additions(kind: str, section: str) -> dict[str, list[tuple[str, str]]]:
    tags = [tag for tag in section_tags(kind, section) if (tag, section) != ("ACK", "line")]
    ordered = () if section == "summary" else (*tags_of("850", "header" if section == "header" else "line"), "POC")
    groups = {
        ("echo", "Repeat from the order"): [tag for tag in tags if tag in ordered and tag not in ("N2", "N3", "N4")],
        ("write", "Write element by element"): tags,
        ("standard", "Write in the standard way"): list(STANDARD[kind][section]),
    }
    return {
        label: [
            (f"{form} {tag}", f"{tag} {_segment_name(tag)}") for tag in sorted(each, key=lambda t: t not in SEGMENTS)
        ]
        for (form, label), each in groups.items()
        if each
    }


def _segment_name(tag: str) -> str:
    return SEGMENTS[tag].name if tag in SEGMENTS else ""


def _row(key: str, row: inputs.Row, scope: Scope, words: Vocabulary) -> Item:
    form, tag = inputs.form_and_tag(row)
    item = Item(key, _segment_name(tag), row[form].rstrip("*") if form == "echo" else tag)
    for position, text in sorted(inputs.element_texts(row).items()):
        item.values.append((words.element_name(tag, position), *words.of_text(text)))
    if form == "standard":
        item.remarks.append("Written in the standard way, under the profile's other settings.")
    elif form == "echo":
        members = f", with its {' and '.join(row['with'])}" if row.get("with") else ""
        item.remarks.append(f"Repeated from the order{members}{', which must have it' if row.get('required') else ''}.")
    item.remarks += words.of_conditions(row)
    item.controls = words.row_controls(row, scope) if key == words.open else None
    return item


def _chooser(key: str, conditions: dict[str, Any], words: Vocabulary) -> Item:
    title, always, scope = _CHOOSERS[key.partition(":")[2]]
    item = Item(key, title, remarks=words.of_conditions({"when": conditions}) or [always])
    item.controls = words.chooser_controls(conditions, scope) if key == words.open else None
    return item


def _table(name: str, entries: dict[str, str], words: Vocabulary) -> Item:
    item = Item(f"tables:{name}", name, values=[(key, value, True) for key, value in entries.items()])
    item.controls = Controls("table", entries=inputs.write_entries(entries)) if item.key == words.open else None
    return item


def _field(name: str, data: dict[str, Any], words: Vocabulary) -> Item:
    item = Item(f"fields:{name}", data.get("label", ""), name, remarks=[_PER.get(data.get("per", ""), "")])
    if item.key == words.open:
        item.controls = Controls("field", data, entries=inputs.write_entries(data.get("choices") or {}))
    return item
