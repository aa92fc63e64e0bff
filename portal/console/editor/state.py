"""A profile's layout while it is being edited. It travels in one hidden field, and only the open item has controls."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import StringConstraints, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from portal.console.editor import inputs
from portal.core.errors import Refusal
from portal.partners.layouts.model import SECTIONS
from portal.partners.profiles import Profile, SamplePair

LAYOUT_KEYS = ("layout", "tables", "fields", "field", "samples")
CHOOSERS = ("lines_when", "send_when")

_Conditions = dict[str, str | list[str] | dict[str, str | list[str]]]
_Position = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,2}$")]
_Row = TypedDict(
    "_Row",
    {
        "write": str,
        "echo": str,
        "standard": str,
        "with": list[str],
        "required": bool,
        "at": dict[_Position, str],
        "when": _Conditions,
        "unless": _Conditions,
    },
    total=False,
)


class _Layout(TypedDict, total=False):
    header: list[str | _Row]
    line: list[str | _Row]
    action: list[str | _Row]
    summary: list[str | _Row]
    lines_when: _Conditions
    send_when: _Conditions


class _Field(TypedDict, total=False):
    per: str
    label: str
    default: str
    choices: dict[str, str] | None


class _Settings(TypedDict, total=False):
    """Only the shape that the editor relies on. What it means is for the layout's parser to judge."""

    layout: dict[Literal["855", "865"], _Layout]
    tables: dict[str, dict[str, str]]
    fields: dict[str, _Field]
    field: dict[str, str]
    samples: list[SamplePair]


_SHAPE = TypeAdapter(_Settings)


@dataclass(slots=True)
class LayoutState:
    """An item's key is such as `855:header:0`, `855:send_when`, `tables:status` or `fields:depot`."""

    settings: dict[str, Any]
    open: str = ""

    @classmethod
    def of(cls, profile: Profile | None) -> "LayoutState":
        values = profile.model_dump(mode="json") if profile else {}
        # A JSON profile may have null for a table or a layout that is empty.
        for name in ("layout", "tables"):
            values[name] = {key: value or {} for key, value in values.get(name, {}).items()}
        return cls({name: values[name] for name in LAYOUT_KEYS if values.get(name)})

    @classmethod
    def posted(cls, posted: Mapping[str, Any]) -> "LayoutState":
        text = posted.get("layouts") or "{}"
        try:
            _SHAPE.validate_json(text, strict=True)
        except ValidationError:
            raise Refusal("The layout was damaged on its way here. Open the profile again.") from None
        state = cls({name: value for name, value in json.loads(text).items() if name in LAYOUT_KEYS})
        state.open = posted.get("open", "")
        state._take(posted)
        return state

    @property
    def text(self) -> str:
        return json.dumps(self.settings)

    def document(self, kind: str) -> dict[str, Any]:
        layout: dict[str, Any] = self.settings.get("layout", {}).get(kind, {})
        return layout

    def put(self, kind: str, name: str, value: object) -> None:
        """None leaves the section to the standard."""
        document = {key: each for key, each in (self.document(kind) | {name: value}).items() if each is not None}
        layouts = self.settings.get("layout", {}) | {kind: document}
        self.settings["layout"] = {key: each for key, each in layouts.items() if each}

    def row_at(self, key: str) -> tuple[list[Any], int] | None:
        """A row's section and its index there."""
        kind, section, index = [*key.split(":"), "", ""][:3]
        rows = self.document(kind).get(section, []) if section in SECTIONS else []
        return (rows, int(index)) if index in map(str, range(len(rows))) else None

    def _take(self, posted: Mapping[str, Any]) -> None:
        group, _, name = self.open.partition(":")
        if found := self.row_at(self.open):
            rows, index = found
            rows[index] = inputs.read_row(inputs.as_table(rows[index]), posted)
        elif name in CHOOSERS and group in ("855", "865"):
            self.put(group, name, inputs.read_conditions(posted)["when"] or None)
        elif group == "tables" and name in self.settings.get(group, {}):
            self.settings[group][name] = inputs.read_entries(posted.get("entries", ""))
        elif group == "fields" and name in self.settings.get(group, {}):
            self.settings[group][name] = inputs.read_field(posted)
