"""What the layout editor's buttons do. Nothing is stored until the profile is saved."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from portal.console.editor.inputs import as_table, form_and_tag
from portal.console.editor.state import LayoutState
from portal.console.samples.pairs import find_pairs, require_room
from portal.core.errors import Refusal
from portal.partners.layouts.model import LOOPS, SECTIONS, STANDARD
from portal.partners.layouts.sources import tags_of
from portal.partners.profiles import SamplePair

_MOVES = {"up": -1, "down": 1}
# Where two share a code, the later one is what a sample means by it.
_STATUS_KEYS = {"on_hold": "onHold", "backordered": "backordered", "rejected": "rejected", "accepted": "accepted"}


def section_tags(kind: str, section: str) -> tuple[str, ...]:
    if section == "summary":
        return ("CTT", "AMT")
    return tags_of(kind, "header" if section == "header" else "line")


def take_step(state: LayoutState, posted: Mapping[str, Any], files: Sequence[tuple[str, bytes]]) -> None:
    """The step is a verb and an item's key, such as `up 855:header:2`."""
    verb, _, key = posted.get("step", "").partition(" ")
    group, _, name = key.partition(":")
    state.open = key if verb == "open" else ""
    if found := state.row_at(key):
        _change_row(verb, *found)
    elif group in STANDARD and name in SECTIONS:
        _change_section(state, verb, group, name, posted.get(f"new_{key}", ""))
    elif group in ("tables", "fields") and verb == "add":
        _declare(state, group, posted.get(f"new_{group}", "").strip())
    elif group in ("tables", "fields") and verb == "remove":
        state.settings.get(group, {}).pop(name, None)
    elif group == "samples" and verb == "add":
        _keep(state, files)
    elif group == "samples" and verb == "remove":
        state.settings[group] = [each for at, each in enumerate(state.settings.get(group, ())) if str(at) != name]


def _change_row(verb: str, rows: list[Any], index: int) -> None:
    if verb == "remove":
        del rows[index]
    elif verb in _MOVES:
        rows.insert(max(index + _MOVES[verb], 0), rows.pop(index))


def _change_section(state: LayoutState, verb: str, kind: str, section: str, choice: str) -> None:
    if verb == "own":
        state.put(kind, section, [{"standard": tag} for tag in STANDARD[kind][section]])
    elif verb == "standard":
        state.put(kind, section, None)
    elif verb == "add":
        form, _, tag = choice.partition(" ")
        tags = section_tags(kind, section)
        if form not in ("write", "echo", "standard") or tag not in tags:
            raise Refusal("Choose the segment to add.")
        rows = list(state.document(kind).get(section, ()))
        index = _place_for(tag, rows, tags)
        state.put(kind, section, [*rows[:index], {form: tag}, *rows[index:]])
        state.open = f"{kind}:{section}:{index}"


def _place_for(tag: str, rows: list[Any], tags: tuple[str, ...]) -> int:
    """Before the first row that X12 puts after it, but never inside another segment's loop."""
    head = ""
    for index, row in enumerate(rows):
        other = form_and_tag(as_table(row))[1]
        if other not in LOOPS.get(head, ()):
            head = other
            if other in tags and tags.index(other) > tags.index(tag):
                return index
    return len(rows)


def _declare(state: LayoutState, group: str, name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise Refusal("Give it a name of up to 40 letters, digits, _ and -, starting with a letter.")
    state.settings.setdefault(group, {}).setdefault(name, {"per": "partnership"} if group == "fields" else {})
    state.open = f"{group}:{name}"


def _keep(state: LayoutState, files: Sequence[tuple[str, bytes]]) -> None:
    kept = [SamplePair.model_validate(each) for each in state.settings.get("samples", ())]
    meanings = {code: status for each in kept for code, status in each.meanings.items()} | _meanings(state)
    kept += [SamplePair.model_validate({**each.model_dump(), "meanings": meanings}) for each in find_pairs(files)]
    require_room(kept)
    state.settings["samples"] = [each.model_dump(mode="json") for each in kept]


def _meanings(state: LayoutState) -> dict[str, str]:
    """What the profile's status tables say that each code means now. A later revision is held to that."""
    tables = state.settings.get("tables", {})
    used = (tables.get(name, {}) for name in re.findall(r"action\.(?:status|kind)\??:([\w-]+)", state.text))
    return {table[key]: status for table in used for key, status in _STATUS_KEYS.items() if key in table}
