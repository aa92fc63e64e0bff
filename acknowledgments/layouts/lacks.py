"""Why a layout cannot carry an answer, in the words that a rep reads."""

from dataclasses import dataclass
from typing import Literal

from acknowledgments.reasons import REASONS
from portal.partners.layouts.sources import Source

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


@dataclass(frozen=True, slots=True)
class Lack:
    """`field` names the form's field. `cause` is "order" for what only an admin can mend."""

    message: str
    field: str = ""
    cause: Literal["empty", "unsayable", "order"] = "unsayable"


def of_the_order(what: str) -> Lack:
    return Lack(f"{what}. Tell your admin.", cause="order")


def no_other_reason(table: str) -> Lack:
    return of_the_order(
        f"This buyer's system needs a reason even for what the buyer cancelled, and the profile's table {table} "
        "has no code under “other”"
    )


def empty(source: Source, *, is_partnerships: bool) -> Lack:
    name = source.name.partition(".")[2]
    if source.is_buyers:
        return of_the_order(f"This buyer's profile needs {source.name}, which the {source.owner} does not have")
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
        return of_the_order(f"This buyer's profile has no code for “{value}” in {source.name}")
    return Lack(
        f"This buyer's system has no code for “{value}” as {source.label[0].lower()}{source.label[1:]}.", source.name
    )


def misfit(source: Source, problem: str, *, is_partnerships: bool) -> Lack:
    """`problem` says why the value does not fit its element, as in "is 40 characters, more than 30"."""
    if source.is_buyers or is_partnerships:
        return of_the_order(f"{f'“{source.label}”' if is_partnerships else f'The value of {source.name}'} {problem}")
    name = source.name.partition(".")[2]
    field = "item" if name.startswith("substitute") else _WANTED.get(name, ("", source.name))[1]
    subject = f"“{source.label}”" if source.owner == "field" else source.label
    return Lack(f"{subject} {problem}, so this buyer's system would refuse it.", field, "empty")
