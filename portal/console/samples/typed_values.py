"""Reads back through a layout what people typed for a sample reply: numbers, dates, reasons, notes and fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.filling import Filler
from acknowledgments.reasons import REASONS
from acknowledgments.supplements import Supplement
from acknowledgments.values import Action, Answer
from portal.console.samples.answers import Case, Place
from portal.console.samples.replies import spots_of
from portal.partners.layouts.model import SECTIONS, Row
from portal.partners.layouts.templates import OTHER, Slot, constant_of
from portal.partners.profiles import Profile
from portal.x12.segments import Segment
from portal.x12.values import read_date

_PARTY_KEYS = {"name": "name", "id": "identificationCode", "street": "addressLine1", "city": "city"}
_PARTY_KEYS |= {"state": "stateOrProvinceCode", "postal_code": "postalCode", "country": "countryCode"}
_REASONS_BY_WORDS = {words: reason for reason, words in REASONS.items()}
_JUDGED_BY = ("action.status", "action.kind", "line.outcome", "answer.outcome")


@dataclass(frozen=True, slots=True)
class Said:
    """`profile` has the sample's values in its fields."""

    profile: Profile
    lines: list[AnsweredLine]
    answer: Answer
    today: date


def read_back(case: Case, profile: Profile) -> Said:
    layout = profile.layouts.documents["855"]
    line_in_action = any(row.tag == "PO1" for row in layout.action)
    of_order: dict[str, str] = {}
    of_parts: dict[tuple[int | None, int | None], dict[str, str]] = {}
    for section in SECTIONS:
        for place in case.places(section, line_in_action=line_in_action):
            for name, value in _values(place, getattr(layout, section), profile):
                is_own = name.startswith(("line.", "action."))
                (of_parts.setdefault((place.line, place.part), {}) if is_own else of_order).setdefault(name, value)
    lines = []
    for index, each in enumerate(case.facts.lines):
        shared = of_order | of_parts.get((index, None), {})
        actions = (_completed(a, shared | of_parts.get((index, n), {})) for n, a in enumerate(each.answer.actions))
        lines.append(replace(each, answer=replace(each.answer, actions=tuple(actions))))
    fields = {name.removeprefix("field."): value for name, value in of_order.items() if name.startswith("field.")}
    answer = Answer(
        {each.line.key: each.answer for each in lines},
        of_order.get("answer.number", ""),
        of_order.get("answer.note", ""),
        reason=of_order.get("answer.reason", ""),
    )
    if party := {key: of_order[f"ship_from.{n}"] for n, key in _PARTY_KEYS.items() if f"ship_from.{n}" in of_order}:
        answer = Supplement({"parties": {"shipFrom": party}}, ()).added_to(answer)
    begin = case.reply.header[0]
    if ("header", "BAK") in layout.standard_rows:
        answer = replace(answer, supplier_order_number=begin.at(8))
        of_order.setdefault("today", begin.at(9))
    today = read_date(of_order.get("today", "")) or case.facts.today
    return Said(profile.model_copy(update={"field": profile.field | fields}), lines, answer, today)


def _values(place: Place, rows: Sequence[Row], profile: Profile) -> Iterator[tuple[str, str]]:
    filler = Filler(profile.layouts, profile.layouts.documents["855"], place.facts)
    rows = [row for row in rows if filler.holds(each for each in row.conditions if each.source.name in _JUDGED_BY)]
    theirs = spots_of(place.segments)
    for spot, row in zip(spots_of(map(_outline, rows)), rows, strict=True):
        segment = theirs.get(spot) or theirs.get(spot._replace(repeat=0))
        for position, pieces in row.elements.items() if segment else ():
            if segment and len(pieces) == 1 and isinstance(pieces[0], Slot) and segment.at(position):
                yield pieces[0].source.name, _before_table(pieces[0], segment.at(position))


def _outline(row: Row) -> Segment:
    """The constants that say what a row's segment is about."""
    return Segment([row.tag, *(row.match or (constant_of(row.elements.get(at, ())) or "" for at in (1, 2)))])


def _before_table(slot: Slot, value: str) -> str:
    if slot.table is None:
        return value
    key = next((key for key, code in slot.table.items() if code == value), OTHER)
    if key == OTHER and slot.source.name.endswith(".reason"):
        return next((reason for reason in REASONS if reason not in slot.table), "")
    return value if key == OTHER else key


def _completed(action: Action, values: dict[str, str]) -> Action:
    def day(name: str) -> date | None:
        found = (read_date(values.get(f"{owner}.{name}", "")) for owner in ("action", "line", "answer"))
        return next(filter(None, found), None)

    reason = values.get("action.reason") or _REASONS_BY_WORDS.get(values.get("action.reason_text", ""), "")
    return replace(
        action,
        ship_date=action.ship_date or day("ship_date"),
        delivery_date=action.delivery_date or day("delivery_date"),
        reason=reason,
        note=values.get("action.note", ""),
    )
