"""Segment definitions, read from `segments.toml`, which explains the notation."""

import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files

_ELEMENT = re.compile(r"(?P<name>.+): (?P<kind>ID|AN|R|N0|N2|DT|TM)(?: (\d+)/(\d+))?(?P<required> !)?(?: =(.+))?")
_FILES = ("segments.toml", "advice_segments.toml")
_FIXED_LENGTHS = {"DT": (6, 8), "TM": (4, 8)}
_PRODUCT_ID = ("Product id type: ID 2/2", "Product id: AN 1/48")


@dataclass(frozen=True, slots=True)
class ElementDefinition:
    name: str
    kind: str
    shortest: int
    longest: int
    required: bool
    codes: frozenset[str]


@dataclass(frozen=True, slots=True)
class SegmentDefinition:
    """`rules` are X12's syntax notes: a letter (P, R or C) and the positions that it relates."""

    tag: str
    name: str
    elements: tuple[ElementDefinition, ...]
    rules: tuple[tuple[str, tuple[int, ...]], ...]

    def element_name(self, position: int) -> str:
        return self.elements[position - 1].name if 0 < position <= len(self.elements) else ""


def _element(text: str) -> ElementDefinition:
    match = _ELEMENT.fullmatch(text)
    if not match:
        raise ValueError(f"Unreadable element definition: {text}")
    shortest, longest = _FIXED_LENGTHS.get(match["kind"]) or (int(match[3]), int(match[4]))
    codes = frozenset((match[6] or "").split())
    return ElementDefinition(match["name"], match["kind"], shortest, longest, bool(match["required"]), codes)


def _load() -> dict[str, SegmentDefinition]:
    definitions = {}
    text = "\n".join(files(__package__).joinpath(name).read_text("utf-8") for name in _FILES)
    for tag, entry in tomllib.loads(text).items():
        elements = list(entry.get("elements", ()))
        rules = [(rule[0], tuple(map(int, re.findall(r"\d\d", rule)))) for rule in entry.get("rules", "").split()]
        for _ in range(entry.get("product_ids", 0)):
            elements += _PRODUCT_ID
            rules.append(("P", (len(elements) - 1, len(elements))))
        elements += entry.get("after_ids", ())
        definitions[tag] = SegmentDefinition(tag, entry["name"], tuple(map(_element, elements)), tuple(rules))
    return definitions


SEGMENTS = _load()


def element_label(tag: str, position: int) -> str:
    """Such as "PO102 (quantity ordered)"."""
    name = SEGMENTS[tag].element_name(position) if tag in SEGMENTS else ""
    if name[1:2].islower():
        name = name[0].lower() + name[1:]
    return f"{tag}{position:02} ({name})" if name else f"{tag}{position:02}"
