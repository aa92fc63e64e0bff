"""Turns explained elements into rows, in the notation of a layout."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from portal.console.samples.elements import Text
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.grammar import check_elements
from portal.x12.segments import Segment

Row = dict[str, Any]
Texts = dict[int, Text]

_LONGEST_GAP = 6


def made_optional(text: Text) -> Text:
    def mark(template: str) -> str:
        is_slot = template.startswith("{") and not template.startswith("{{") and not template.endswith("?}")
        return f"{template[:-1]}?}}" if is_slot else template

    return replace(text, text=mark(text.text), otherwise=mark(text.otherwise))


def needs_promised_date(text: Text) -> bool:
    """Whether it takes a date of the whole order or line that a rep must give."""
    return not text.otherwise and bool(re.fullmatch(r"\{(answer|line)\.\w+_date\}", text.text))


def whole_segment(tag: str, texts: Texts) -> Texts:
    """Without the qualifiers whose values were left out; empty if the segment then says nothing."""
    if tag not in SEGMENTS:
        return texts
    definition = SEGMENTS[tag]
    texts = {at: text for at, text in texts.items() if at <= len(definition.elements)}
    for letter, positions in definition.rules:
        if letter != "R" and not all(at in texts for at in positions):
            texts = {
                at: text for at, text in texts.items() if at not in (positions if letter == "P" else positions[:1])
            }
    filled = Segment([tag, *("x" if at in texts else "" for at in range(1, len(definition.elements) + 1))])
    is_broken = any(fault.code in ("1", "2") for fault in check_elements(filled, 0))
    return {} if is_broken and tag not in ("BAK", "PO1", "ACK") else texts


def joined_conditions(*conditions: Row) -> Row:
    joined: Row = {}
    for condition in conditions:
        for word, listed in condition.items():
            known = joined.setdefault(word, {})
            for name, values in listed.items():
                if word == "unless":
                    known[name] = sorted({*known.get(name, ()), *values})
                else:
                    known[name] = [each for each in values if each in known.get(name, values)]
    return joined


def written_rows(tag: str, texts: Texts, condition: Row) -> Iterator[Row]:
    if any(not values for listed in condition.values() for values in listed.values()):
        return
    position = next((at for at, text in texts.items() if text.otherwise), None)
    if position is not None:
        text = texts[position]
        for word, template in (("when", text.otherwise), ("unless", text.text)):
            narrower = joined_conditions(condition, {word: {text.source: [text.value]}})
            yield from written_rows(tag, texts | {position: Text(template)}, narrower)
        return
    yield spelled_out(tag, {at: text.text for at, text in texts.items()}) | condition


def spelled_out(tag: str, texts: Mapping[int, str]) -> Row:
    """An element after a long gap is set by its number. So is one with a *, for the layout's parser to refuse."""
    near = [tag]
    far: dict[str, str] = {}
    for at, text in sorted(texts.items()):
        if far or at - len(near) > _LONGEST_GAP or "*" in text:
            far[str(at)] = text
        else:
            near += [*[""] * (at - len(near)), text]
    return {"write": "*".join(near), **({"at": far} if far else {})}


def headings_only_with_notes(rows: list[Row]) -> list[Row]:
    """A constant N9 above a note is its heading, and says nothing without it."""
    result = list(rows)
    for index, (head, below) in enumerate(pairwise(rows)):
        is_heading = re.fullmatch(r"N9\*[^{]*", head.get("write", ""))
        if is_heading and (note := re.fullmatch(r"(?:MSG|MTX)\*[^{]*\{(\w+\.note)\?\}", below.get("write", ""))):
            result[index] = head | {"unless": head.get("unless", {}) | {note[1]: [""]}}
    return result
