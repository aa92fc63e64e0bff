"""What may stand between braces, with the plain name of each."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from portal.x12.definitions.segments import SEGMENTS
from portal.x12.definitions.sets import OUTLINES

Kind = Literal["text", "id", "word", "date", "time", "quantity", "price", "element"]

OUTCOMES = ("accepted", "changed", "rejected")
STATUSES = ("accepted", "backordered", "rejected", "on_hold", "deleted")
KINDS = ("accepted", "later", "quantity", "price", "substituted", *STATUSES[1:], "change_refused")
_YES_NO = ("yes", "no")

_ELEMENT = re.compile(r"(order|line|change)\.([A-Z][A-Z0-9]{1,2})(?:\[([A-Z0-9]{1,4})\])?([0-9]{2})")
_PRODUCT_ID = re.compile(r"(line\.id|action\.substitute)\[([A-Z0-9]{2})\]")
_ENVELOPE = {"ST", "SE", "CTT"}


class Scope(IntEnum):
    """A section may use the sources of its own scope and of those below it."""

    DOCUMENT = 0
    LINE = 1
    ACTION = 2


@dataclass(frozen=True, slots=True)
class Source:
    """`values` lists all that a word can be. `tag`, `qualifier` and `position` place an element or a product id."""

    name: str
    label: str
    kind: Kind
    scope: Scope = Scope.DOCUMENT
    values: tuple[str, ...] = ()
    tag: str = ""
    qualifier: str = ""
    position: int = 0

    @property
    def owner(self) -> str:
        return self.name.partition(".")[0]

    @property
    def is_buyers(self) -> bool:
        """Whether it is read from what the buyer sent, so that no answer can supply it."""
        return self.kind == "element" or self.name.startswith("line.id[")


def _by_name(*sources: Source) -> dict[str, Source]:
    return {source.name: source for source in sources}


NAMED = _by_name(
    Source("answer.outcome", "The verdict on the order", "word", values=OUTCOMES),
    Source("answer.number", "The supplier's order number", "text"),
    Source("answer.ship_date", "The earliest ship date promised", "date"),
    Source("answer.delivery_date", "The earliest delivery date promised", "date"),
    Source("answer.cancels", "Whether any quantity is cancelled", "word", values=_YES_NO),
    Source("answer.revised", "Whether the order was answered before", "word", values=_YES_NO),
    Source("answer.reason", "The reason for rejecting the whole order", "word"),
    Source("answer.note", "The note on the order", "text"),
    Source("line.outcome", "The verdict on the line", "word", Scope.LINE, OUTCOMES),
    Source("line.price", "The promised price", "price", Scope.LINE),
    Source("line.repriced", "Whether the price differs from the order's", "word", Scope.LINE, _YES_NO),
    Source("line.confirmed", "The line's quantity that will be supplied", "quantity", Scope.LINE),
    Source("line.ship_date", "The line's earliest ship date", "date", Scope.LINE),
    Source("line.delivery_date", "The line's earliest delivery date", "date", Scope.LINE),
    Source("line.position", "The line's place among those written", "quantity", Scope.LINE),
    Source("action.status", "What happens to the quantity", "word", Scope.ACTION, STATUSES),
    Source("action.kind", "What happens to the quantity, in detail", "word", Scope.ACTION, KINDS),
    Source("action.code", "The profile's status code for it", "id", Scope.ACTION),
    Source("action.quantity", "The quantity", "quantity", Scope.ACTION),
    Source("action.reason", "The reason", "word", Scope.ACTION),
    Source("action.reason_text", "The reason, in words", "text", Scope.ACTION),
    Source("action.note", "The note on the line", "text", Scope.ACTION),
    Source("action.ship_date", "The ship date", "date", Scope.ACTION),
    Source("action.delivery_date", "The delivery date", "date", Scope.ACTION),
    Source("action.substitute_type", "The kind of the substitute's id", "id", Scope.ACTION),
    Source("action.substitute_id", "The substitute's id, of any kind", "id", Scope.ACTION),
    Source("change.outcome", "The verdict on the change", "word", values=OUTCOMES),
    Source("ship_from.name", "The ship-from site's name", "text"),
    Source("ship_from.id", "The ship-from location code", "id"),
    Source("ship_from.street", "The ship-from street", "text"),
    Source("ship_from.city", "The ship-from city", "text"),
    Source("ship_from.state", "The ship-from state or province", "id"),
    Source("ship_from.postal_code", "The ship-from postal code", "id"),
    Source("ship_from.country", "The ship-from country", "id"),
    Source("today", "Today's date", "date"),
    Source("count.lines", "The number of lines written", "quantity"),
    Source("sum.ordered", "The quantity ordered on the lines written", "quantity"),
    Source("sum.confirmed", "The quantity confirmed on the lines written", "quantity"),
    Source("sum.value", "The value confirmed on the lines written", "price"),
)
FILE_NAME_ONLY = _by_name(
    Source("document.type", "The document's type, such as 855", "id"),
    Source("document.control", "The interchange control number, in nine digits", "id"),
    Source("document.sender", "The supplier's EDI id", "id"),
    Source("document.receiver", "The buyer's EDI id", "id"),
    Source("document.random", "Six random digits", "id"),
    Source("utc.date", "The date in UTC", "date"),
    Source("utc.time", "The time in UTC, as HHMMSS", "time"),
)


def tags_of(kind: str, part: Literal["header", "line"]) -> tuple[str, ...]:
    """The segments that a document's header or line loop may hold, in the standard's order."""
    header, _, rest = re.split(r"(?=\((PO1|POC) )", OUTLINES[kind])
    found = re.findall(r"\b[A-Z][A-Z0-9]{1,2}\b", header if part == "header" else rest)
    return tuple(tag for tag in dict.fromkeys(found) if tag not in _ENVELOPE)


def find_source(name: str, field_labels: Mapping[str, str]) -> Source:
    """Raises ValueError, with the reason, for a name that is none."""
    if name in NAMED:
        return NAMED[name]
    if name.startswith("field."):
        if (label := field_labels.get(name.removeprefix("field."))) is None:
            raise ValueError(f"{name} is not declared under [fields]")
        return Source(name, label, "text")
    if found := _PRODUCT_ID.fullmatch(name):
        if found[1] == "line.id":
            return Source(name, f"The line's product id of type {found[2]}", "id", Scope.LINE, qualifier=found[2])
        return Source(name, f"The substitute's id of type {found[2]}", "id", Scope.ACTION, qualifier=found[2])
    if found := _ELEMENT.fullmatch(name):
        return _element(name, found[1], found[2], found[3] or "", int(found[4]))
    raise ValueError(f"there is no source called {name[:60]}")


def _element(name: str, owner: str, tag: str, qualifier: str, position: int) -> Source:
    of_line = owner == "line" or (owner, tag) == ("change", "POC")
    if tag not in tags_of("860" if owner == "change" else "850", "line" if of_line else "header"):
        raise ValueError(f"{name} names {tag}, which the {owner}{'' if of_line else ' header'} cannot have")
    definition = SEGMENTS.get(tag)
    if position == 0 or (definition and position > len(definition.elements)):
        raise ValueError(f"{name} names an element that {tag} does not have")
    words = f"{definition.element_name(position)}, " if definition else ""
    label = f"{words}{tag}{position:02} of the {owner}" + (f"'s {tag} for {qualifier}" if qualifier else "")
    return Source(name, label, "element", Scope.LINE if of_line else Scope.DOCUMENT, (), tag, qualifier, position)


def list_sources(scope: Scope, field_labels: Mapping[str, str], kind: str = "855") -> Iterator[Source]:
    """For a picker. `Segments.sources` adds the elements and product ids that one order really has."""
    common = ["order.BEG03", "order.BEG04", "order.BEG05", "order.BEG06", *(f"line.PO10{n}" for n in range(1, 6))]
    common += [f"line.id[{each}]" for each in ("VN", "VP", "BP", "IN", "SK", "UP", "EN")]
    common += ["action.substitute[VN]", "action.substitute[UP]"]
    common += ["change.BCH05", "change.BCH11", *(f"change.POC0{n}" for n in range(1, 8))]
    for name in (*common, *NAMED, *(f"field.{each}" for each in field_labels)):
        source = find_source(name, field_labels)
        if source.scope <= scope and (source.owner != "change" or kind == "865"):
            yield source
