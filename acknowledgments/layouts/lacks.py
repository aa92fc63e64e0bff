"""Why a layout cannot carry an answer, in the words that a rep reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from acknowledgments.reasons import REASONS
from portal.partners.layouts.sources import Source
from portal.x12.definitions.codes import CODES
from portal.x12.definitions.segments import SEGMENTS

CHOICE_REFUSALS = {
    "accepted": "This buyer's system takes no acceptances.",
    "backordered": "This buyer's system refuses backorders. Reject what you cannot ship.",
    "rejected": "This buyer's system refuses rejections. Ask the buyer to cancel the line.",
    "substituted": (
        "This buyer's system refuses substitutes. Reject the line, or ask the buyer to reorder the new item."
    ),
    "onHold": "This buyer's system refuses lines on hold. Accept, backorder or reject the line.",
}
WHOLE_ONLY = "This buyer's system takes no partial answer: accept every line as ordered, or reject the whole order."
NO_PRICE = "This buyer's system cannot be told another price. Keep the order's, or ask the buyer to change it."
NO_QUANTITY = "This buyer's system cannot be told another quantity. Answer for the line's whole quantity at once."

_REFUSED = {
    **{kind: (message, "choice") for kind, message in CHOICE_REFUSALS.items()},
    "on_hold": (CHOICE_REFUSALS["onHold"], "choice"),
    "price": (NO_PRICE, "price"),
    "quantity": (NO_QUANTITY, "quantity"),
    "later": ("This buyer's system takes no date other than the one that it asked for.", "ship"),
}
_VERDICTS = {
    "accepted": CHOICE_REFUSALS["accepted"],
    "changed": WHOLE_ONLY,
    "rejected": "This buyer's system refuses the rejection of a whole order. Ask the buyer to cancel it.",
}
# By the part of a source's name after the point: what to ask for, and the form's field.
_WANTED = {
    "number": ("your order number", "number"),
    "ship_date": ("a ship date", "ship"),
    "delivery_date": ("a delivery date", "delivery"),
    "reason": ("a reason", "reason"),
    "reason_text": ("a reason", "reason"),
    "note": ("a note", "note"),
    "price": ("a price on every line", "price"),
}
# For a segment that a qualifier picks out, the table of that qualifier's words.
_QUALIFIERS = {"REF": "reference", "N9": "reference", "DTM": "date", "N1": "party", "PER": "contact"}


@dataclass(frozen=True, slots=True)
class Lack:
    """`field` names the form's field. `cause` is "order" for what only an admin can mend."""

    message: str
    field: str = ""
    cause: Literal["empty", "unsayable", "order"] = "unsayable"


def of_the_order(what: str) -> Lack:
    return Lack(f"{what}. Tell your admin.", cause="order")


def no_segment(tag: str, match: Sequence[str]) -> Lack:
    """`match` are the codes that the segment must begin with."""
    words = _segment_in_words(tag, match[0] if match else "") or "segment"
    return of_the_order(
        f"This buyer's profile needs the {words} ({'*'.join((tag, *match))}), which the order does not have"
    )


def no_other_reason(table: str) -> Lack:
    return of_the_order(
        f"This buyer's system needs a reason even for what the buyer cancelled, and the profile's table {table} "
        "has no code under “other”"
    )


def empty(source: Source, *, is_partnerships: bool) -> Lack:
    name = source.name.partition(".")[2]
    if source.is_buyers:
        return of_the_order(f"This buyer's profile needs {_in_words(source)}, which the {source.owner} does not have")
    if is_partnerships:
        return of_the_order(f"The partnership has no value for “{source.label}”")
    if source.owner == "field":
        return Lack(f"This buyer needs “{source.label}”.", source.name, "empty")
    if source.owner == "ship_from":
        return Lack(
            f"This buyer needs {source.label.lower()}. Save it in your ship-from defaults.", "ship_from", "empty"
        )
    if name.startswith("substitute"):
        return Lack(f"This buyer needs {source.label[0].lower()}{source.label[1:]}.", "item", "empty")
    wanted, field = _WANTED.get(name, (source.label.lower(), ""))
    return Lack(f"This buyer needs {wanted}.", field, "empty")


def unlisted(source: Source, value: str) -> Lack:
    """The source's table has no entry for the value."""
    if source.name == "answer.outcome":
        return Lack(_VERDICTS[value], "choice")
    if source.name == "change.outcome" and value == "changed":
        return Lack("This buyer's system takes a change only as it is, or rejected whole.", "choice")
    if source.name == "line.outcome" and value == "changed":
        return Lack("This buyer's system takes a line only as ordered, or rejected whole.", "choice")
    if source.name in ("action.status", "action.kind", "line.outcome") and value in _REFUSED:
        return Lack(*_REFUSED[value])
    if source.name.endswith(".reason"):
        return Lack(
            f"This buyer's system has no code for “{REASONS.get(value, value)}”. Choose another reason.", "reason"
        )
    if source.is_buyers:
        return of_the_order(f"This buyer's profile has no code for “{value}” as {_in_words(source)}")
    return Lack(
        f"This buyer's system has no code for “{value}” as {source.label[0].lower()}{source.label[1:]}.", source.name
    )


def misfit(source: Source, problem: str, *, is_partnerships: bool) -> Lack:
    """`problem` says why the value does not fit its element, as in "is 40 characters, more than 30"."""
    if source.is_buyers or is_partnerships:
        subject = f"“{source.label}”" if is_partnerships else f"The value of {_in_words(source)}"
        return of_the_order(f"{subject} {problem}")
    name = source.name.partition(".")[2]
    field = "item" if name.startswith("substitute") else _WANTED.get(name, ("", source.name))[1]
    subject = f"“{source.label}”" if source.owner == "field" else source.label
    return Lack(f"{subject} {problem}, so this buyer's system would refuse it.", field, "empty")


def _in_words(source: Source) -> str:
    """For a value that the buyer sent: words for the rep, then the name by which an admin finds it in the layout."""
    if source.kind != "element":
        return f"the {_qualified('product id', 'product_id', source.qualifier)} ({source.name})"
    segment = _segment_in_words(source.tag, source.qualifier)
    element = SEGMENTS[source.tag].element_name(source.position) if segment else ""
    if not element:
        return f"a value of the buyer's own ({source.name})"
    if element == SEGMENTS[source.tag].name:
        return f"the {segment} ({source.name})"
    if source.tag in ("BEG", "BCH", "PO1", "POC"):
        return f"the {_lowered(element)} ({source.name})"
    return f"the {_lowered(element)} of the {segment} ({source.name})"


def _segment_in_words(tag: str, qualifier: str) -> str:
    """Empty for a segment that has no definition here."""
    return _qualified(_lowered(SEGMENTS[tag].name), _QUALIFIERS.get(tag, ""), qualifier) if tag in SEGMENTS else ""


def _qualified(noun: str, table: str, qualifier: str) -> str:
    words = CODES.get(table, {}).get(qualifier)
    return f"{noun} “{words}”" if words else noun


def _lowered(name: str) -> str:
    """An abbreviation, as in "PO number", keeps its capitals."""
    return name[0].lower() + name[1:] if name[1:2].islower() else name
