"""The columns that speak for a whole order: the supplier's order number, and the fields of the buyer's profile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from acknowledgments.layouts.needs import needs_of
from acknowledgments.rules import field_problems, header_problems
from acknowledgments.values import Answer
from portal.core.errors import Refusal
from portal.core.garbled_text import is_garbled
from portal.core.tables import Record
from portal.core.tables.cells import Table, text_of
from portal.core.tables.headers import Headed, folded
from portal.orders.matching import plain_label
from portal.partners.layouts.model import Field
from portal.partners.profiles import Profile

NUMBER_HEADING = "Your order number"
_NUMBER = NUMBER_HEADING.lower()
_FIELD = "field:"
_HEADER_WITHIN = 100


@dataclass(slots=True)
class OrderValues:
    """`errors` pairs each with its row. A column with an error gives no value."""

    number: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    errors: list[tuple[int, str]] = field(default_factory=list)


def field_headings(profile: Profile) -> dict[str, Field]:
    """The prefix keeps a field called Note or Status apart from the sheet's own columns."""
    fields = needs_of(profile).fields
    labels = [folded(each.label) for each in fields]
    return {f"Field: {each.label if labels.count(folded(each.label)) == 1 else each.name}": each for each in fields}


def field_columns(tables: Sequence[Table]) -> dict[str, list[str]]:
    """Found before any order is known, since each buyer has its own."""
    texts = (text_of(cell) for table in tables for row in table.rows[:_HEADER_WITHIN] for cell in row.cells)
    return {_key(text): [] for text in texts if text.lower().startswith(_FIELD)}


def read_order_values(headed: Headed, records: Sequence[Record], profile: Profile) -> OrderValues:
    """`records` are one order's. A value may stand on any of them, or on all."""
    declared = {
        _key(spelling): each
        for heading, each in field_headings(profile).items()
        for spelling in (heading, _FIELD + each.name)
    }
    values = OrderValues()
    for column in (each for each in headed.positions if each == _NUMBER or each.startswith(_FIELD)):
        heading, said = headed.heading(column), ""
        try:
            for record in (each for each in records if each.text(column) and not each.overflows):
                if column != _NUMBER and column not in declared:
                    raise Refusal(f'This buyer\'s profile does not ask for "{heading}". Leave it empty.')
                value = _value(record.text(column), declared.get(column), headed, profile)
                if said and value != said:
                    raise Refusal(f'An order has one "{heading}", but its rows give "{said[:40]}" and "{value[:40]}".')
                said = value
        except Refusal as refusal:
            values.errors.append((record.number, str(refusal)))
            continue
        if column == _NUMBER:
            values.number = said
        elif said:
            values.fields[declared[column].name] = said
    return values


def _key(heading: str) -> str:
    return _FIELD + folded(heading[len(_FIELD) :])


def _value(text: str, declared: Field | None, headed: Headed, profile: Profile) -> str:
    mantissa, _, exponent = text.upper().partition("E+")
    if exponent.isdecimal() and mantissa[:1].isdecimal():
        raise Refusal(f'The spreadsheet has rounded a number to "{text[:40]}". Format the cell as text, and retype it.')
    if is_garbled(text, headed.table.encoding):
        raise Refusal(f'"{text[:40]}" shows that the file\'s encoding is not clear. Save it as "CSV UTF-8".')
    if declared and text not in declared.choices and len(codes := list(_codes_for(text, declared.choices))) == 1:
        text = codes[0]
    answer = Answer(fields={declared.name: text}) if declared else Answer(supplier_order_number=text)
    if problems := [*header_problems(answer), *field_problems(answer, profile)]:
        raise Refusal(problems[0].message)
    return text


def _codes_for(text: str, choices: Mapping[str, str]) -> Iterator[str]:
    """By its words, or by a code that has lost its leading zeros or its letter case."""
    for code, words in choices.items():
        if text.casefold() == words.casefold() or plain_label(text).casefold() == plain_label(code).casefold():
            yield code
