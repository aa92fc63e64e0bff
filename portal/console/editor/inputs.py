"""Reads the controls of the item that is open into a layout's own notation. The layout's parser judges the result."""

import re
from collections.abc import Mapping
from typing import Any

from portal.console.samples.row_texts import spelled_out
from portal.partners.layouts.model import LOOPS
from portal.x12.definitions.segments import SEGMENTS

Posted = Mapping[str, Any]
Row = dict[str, Any]

EMPTY = '""'
MOST_CONDITIONS = 11
_UNDEFINED_ELEMENTS = 20


def as_table(row: str | Row) -> Row:
    return {"write": row} if isinstance(row, str) else row


def form_and_tag(row: Row) -> tuple[str, str]:
    form = next((each for each in ("write", "echo", "standard") if each in row), "write")
    return form, row.get(form, "").partition("*")[0]


def element_texts(row: Row) -> dict[int, str]:
    written = enumerate(row.get("write", "").split("*")[1:], 1)
    return {at: text for at, text in written if text} | {int(at): text for at, text in row.get("at", {}).items()}


def positions_of(row: Row) -> range:
    tag = form_and_tag(row)[1]
    defined = len(SEGMENTS[tag].elements) if tag in SEGMENTS else _UNDEFINED_ELEMENTS
    return range(1, max([defined, *element_texts(row)]) + 1)


def flat_conditions(given: Mapping[str, Any]) -> dict[str, list[str]]:
    """TOML reads `when.action.status`, without quotes, as a table in a table."""
    flat = {}
    for name, listed in given.items():
        for inner, values in listed.items() if isinstance(listed, dict) else [("", listed)]:
            flat[f"{name}.{inner}".rstrip(".")] = [values] if isinstance(values, str) else values
    return flat


def read_row(old: Row, posted: Posted) -> str | Row:
    form, tag = form_and_tag(old)
    texts = {at: text for at in positions_of(old) if (text := _element(at, posted))}
    row: Row = {form: tag, "at": {str(at): text for at, text in texts.items()}}
    if form == "write":
        row = spelled_out(tag, texts)
    elif form == "echo":
        row["echo"] = f"{tag}*{posted.get('match', '').strip()}".rstrip("*")
        row["with"] = [member for member in LOOPS.get(tag, ()) if posted.get(f"with_{member}")]
        row["required"] = bool(posted.get("required"))
    row = {key: value for key, value in (row | read_conditions(posted)).items() if value}
    return row["write"] if row.keys() == {"write"} else row


def _element(position: int, posted: Posted) -> str:
    source, table, text = (str(posted.get(f"e{position}_{part}", "")) for part in ("source", "table", "text"))
    if not source:
        return text
    return f"{{{source}{f':{table}' if table else ''}{'?' if posted.get(f'e{position}_optional') else ''}}}"


def read_conditions(posted: Posted) -> dict[str, dict[str, list[str]]]:
    found: dict[str, dict[str, list[str]]] = {"when": {}, "unless": {}}
    for number in range(MOST_CONDITIONS):
        if source := posted.get(f"c{number}_source"):
            values = filter(None, map(str.strip, posted.get(f"c{number}_values", "").split(",")))
            word = "unless" if posted.get(f"c{number}_word") == "unless" else "when"
            found[word].setdefault(source, []).extend("" if value == EMPTY else value for value in values)
    return found


def read_entries(text: str) -> dict[str, str]:
    """From lines such as `accepted = IA`."""
    lines = (line.partition("=") for line in re.split(r"[\r\n]+", text) if line.strip())
    return {key.strip(): value.strip() for key, _, value in lines}


def write_entries(entries: Mapping[str, str]) -> str:
    return "\n".join(f"{key} = {value}" for key, value in entries.items())


def read_field(posted: Posted) -> Row:
    field = {name: posted.get(f"field_{name}", "").strip() for name in ("per", "label", "default")}
    field["choices"] = read_entries(posted.get("entries", ""))
    return {name: value for name, value in field.items() if value}
