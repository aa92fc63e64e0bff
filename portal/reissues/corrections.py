"""What a reissue may correct: free text, reasons and a substitute's ids. Never a quantity, price, date or status.

Corrections are a flat mapping. A line's keys start with the line's key and the action's index,
as in "3.0.note" or "3.0.id0". A field of the profile's is such as "field-mode".
"""

from collections.abc import Mapping
from dataclasses import replace

from acknowledgments.layouts.facts import field_value
from acknowledgments.layouts.needs import needs_of
from acknowledgments.reasons import REASONS
from acknowledgments.values import Action, Answer
from portal.partners.profiles import Profile
from portal.reissues.reasons import REASON, given_reasons, with_reasons

HEADER = ("supplier_order_number", "note_title", "note")
FIELD = "field-"
WITHOUT_TERMS = "without_terms"

Corrections = Mapping[str, str]


def action_values(key: int, index: int, action: Action) -> dict[str, str]:
    values = {"note_title": action.note_title, "note": action.note}
    for position, (kind, value) in enumerate(action.substitute):
        values |= {f"type{position}": kind, f"id{position}": value}
    return {f"{key}.{index}.{name}": value for name, value in values.items() if value}


def values_of(answer: Answer, profile: Profile | None = None) -> dict[str, str]:
    """Everything in the answer that can be corrected."""
    values = {name: getattr(answer, name) for name in HEADER} | {WITHOUT_TERMS: ""}
    if profile:
        values |= {
            FIELD + each.name: field_value(profile, each.name, answer.fields) for each in needs_of(profile).fields
        }
        values |= {name: given.reason for name, given in given_reasons(answer, profile).items()}
    for key, line in answer.lines.items():
        for index, action in enumerate(line.actions):
            values |= action_values(key, index, action)
    return values


def corrected(answer: Answer, corrections: Corrections) -> Answer:
    answer = with_reasons(answer, corrections)
    lines = dict(answer.lines)
    for key in {int(name.partition(".")[0]) for name in corrections if "." in name} & lines.keys():
        actions = (_corrected(each, f"{key}.{index}.", corrections) for index, each in enumerate(lines[key].actions))
        lines[key] = replace(lines[key], actions=tuple(actions))
    return replace(
        answer,
        lines=lines,
        supplier_order_number=corrections.get("supplier_order_number", answer.supplier_order_number),
        note=corrections.get("note", answer.note),
        note_title=corrections.get("note_title", answer.note_title),
        fields=answer.fields | {n.removeprefix(FIELD): v for n, v in corrections.items() if n.startswith(FIELD)},
        supplement={} if corrections.get(WITHOUT_TERMS) else answer.supplement,
    )


def _corrected(action: Action, prefix: str, corrections: Corrections) -> Action:
    def value(name: str, old: str) -> str:
        return corrections.get(prefix + name, old)

    ids = tuple((value(f"type{n}", kind), value(f"id{n}", old)) for n, (kind, old) in enumerate(action.substitute))
    return replace(
        action, note=value("note", action.note), note_title=value("note_title", action.note_title), substitute=ids
    )


def with_defaults(corrections: Corrections, profile: Profile) -> dict[str, str]:
    """A field that is emptied is sent with its default, so that is what the order must show."""
    defaults = {FIELD + each.name: field_value(profile, each.name, {}) for each in needs_of(profile).fields}
    return {name: value or defaults.get(name, "") for name, value in corrections.items()}


def in_words(name: str, profile: Profile) -> tuple[str, Mapping[str, str]]:
    """What a correction is called in the middle of a sentence, and the words for the codes that it may hold."""
    if name.startswith(FIELD):
        declared = profile.layouts.fields[name.removeprefix(FIELD)]
        return declared.label, declared.choices
    return ("reason", REASONS) if name.startswith(REASON) else (label_of(name), {})


def label_of(name: str) -> str:
    """For the middle of a sentence."""
    if name.startswith(FIELD):
        return f"field {name.removeprefix(FIELD)}"
    field = name.rpartition(".")[2].rstrip("0123456789")
    return {
        "supplier_order_number": "supplier's order number",
        "note": "note",
        "note_title": "note's title",
        "type": "substitute's id type",
        "id": "substitute's id",
    }[field]
