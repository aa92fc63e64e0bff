"""Reads a sheet's rows into answers to an order's lines. What it cannot read, it reports by row."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from acknowledgments.drafting.entries import CHOICES
from acknowledgments.reasons import COMMON_REASONS
from acknowledgments.sheets.amounts import foreign_unit, number_readings
from acknowledgments.sheets.columns import ACTIONS, ANSWER_COLUMNS, COLUMNS, REASON_WORDS, REQUIRED
from acknowledgments.sheets.notation import Doubt, Notation, Unsettled
from acknowledgments.sheets.substitutes import read_substitute
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.core.errors import Refusal
from portal.core.garbled_text import is_garbled
from portal.core.tables import Record, read_records
from portal.core.tables.headers import folded
from portal.orders.matching import LineFinder
from portal.orders.values import OrderLine

# What people and lookup formulas put in a cell to say that it is empty, once folded.
_NOTHING = ("", "0", "na", "no", "none", "null", "false")
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum")


@dataclass(frozen=True, slots=True, order=True)
class RowError:
    row: int
    message: str

    def __str__(self) -> str:
        return f"Row {self.row}: {self.message}"


@dataclass(frozen=True, slots=True)
class SheetLine:
    """`rows` has the sheet's row for each action."""

    line: OrderLine
    rows: list[int]
    answer: LineAnswer


@dataclass(slots=True)
class Reading:
    """A line is in `lines` only if every one of its rows could be read; otherwise its key is in `spoiled`."""

    lines: dict[int, SheetLine] = field(default_factory=dict)
    spoiled: set[int] = field(default_factory=set)
    errors: list[RowError] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


class Sheet:
    """`told` is what a person has said about the sheet's numbers and dates, by topic."""

    def __init__(self, data: bytes, name: str, told: Mapping[str, str] | None = None) -> None:
        self.headed = read_records(data, name, COLUMNS, REQUIRED)
        self._notation = Notation(self.headed, told or {})
        self.records = [record for record in self.headed.records if _says_something(record)]
        if not self.records:
            raise Refusal(f"No row of {name} has an action. Fill in the Action column, and save the file.")

    def read(self, records: Iterable[Record], lines: Sequence[OrderLine], currency: str) -> Reading:
        reading, finder = Reading(), LineFinder(lines)
        read = defaultdict(list)
        for record in records:
            line = None
            try:
                line = _line_of(record, finder)
                read[line.key].append((record.number, *self._row(record, line, currency)))
            except Refusal as refusal:
                reading.errors += [RowError(record.number, reason) for reason in refusal.reasons]
                reading.doubts += [refusal.doubt] if isinstance(refusal, Unsettled) else []
                reading.spoiled |= {line.key} if line else set()
        for line in lines:
            if (rows := read.get(line.key)) and line.key not in reading.spoiled:
                numbers, actions, prices = zip(*rows, strict=True)
                given = set(prices) - {None}
                if len(given) > 1:
                    message = f"Line {line.label} has one price, but its rows give several."
                    reading.errors.append(RowError(numbers[-1], message))
                    reading.spoiled.add(line.key)
                else:
                    price = next(iter(given - {line.price}), None)
                    reading.lines[line.key] = SheetLine(line, list(numbers), LineAnswer(actions, price))
        return reading

    def _row(self, record: Record, line: OrderLine, currency: str) -> tuple[Action, Decimal | None]:
        if record.overflows:
            raise Refusal(
                "This row has more cells than the header. "
                f'Put quotation marks around any value that has a "{self.headed.table.separator}" in it.'
            )
        self._require_legible(record)
        choice = _choice(record)
        for column, expected in (("quantity", line.unit), ("price", currency)):
            if unit := foreign_unit(record.cell(column), expected):
                counts_in = f"the order's is {expected}" if expected else "the order names none"
                raise Refusal(f'The {column} is in "{unit}", but {counts_in}. Write the number alone.')
        quantity = self._notation.number(record, "quantity", line.quantity)
        if quantity is None:
            raise Refusal("The quantity is missing.")
        substitute = record.cell("substitute") if _has(record, "substitute") else ""
        from_workbook = not self.headed.table.separator
        action = Action(
            status=ActionStatus.ACCEPTED.value if choice == SUBSTITUTED else choice,
            quantity=quantity,
            ship_date=self._notation.day(record, "ship date"),
            delivery_date=self._notation.day(record, "delivery date"),
            substitute=read_substitute(substitute, line, from_workbook=from_workbook) if substitute != "" else (),
            reason=_reason(record),
            note=record.text("note"),
        )
        if not action.supplies:
            action = replace(action, ship_date=None, delivery_date=None)
        return action, self._notation.number(record, "price", line.price)

    def _require_legible(self, record: Record) -> None:
        for column in ("substitute", "note"):
            text = record.text(column)
            if is_garbled(text, self.headed.table.encoding):
                raise Refusal(
                    f'The {column} reads "{text[:40]}", so the file\'s encoding is not clear. '
                    'Save it as "CSV UTF-8" or as an Excel workbook.'
                )


def keeping(answer: LineAnswer, earlier: LineAnswer | None) -> LineAnswer:
    """Carries over what a sheet has no column for: a book's list price, and the title of an unchanged note."""
    if earlier is None:
        return answer
    titles = {action.note: action.note_title for action in earlier.actions}
    actions = tuple(replace(action, note_title=titles.get(action.note, "")) for action in answer.actions)
    return replace(answer, actions=actions, list_price=earlier.list_price, multiplier=earlier.multiplier)


def _says_something(record: Record) -> bool:
    """Not a row that was left as it was downloaded, nor a total or a remark below the table."""
    if record.text("action"):
        return bool(record.text("line")) or folded(record.text("action")) not in _TOTALS
    if any(folded(record.text(column)) in _TOTALS for column in ("po", "buyer", "line", "item")):
        return False
    ordered, quantity = (set(number_readings(record.cell(name)).values()) for name in ("ordered", "quantity"))
    edited = any(record.text(column) for column in ANSWER_COLUMNS) or bool(
        ordered and quantity and not ordered & quantity
    )
    return edited and any(character.isdigit() for character in record.text("line"))


def _has(record: Record, column: str) -> bool:
    return folded(record.text(column)) not in _NOTHING


def _line_of(record: Record, finder: LineFinder) -> OrderLine:
    label, item = record.text("line"), record.text("item")
    if not label and not item:
        raise Refusal("The line number is missing. Give it on every row, even where a line has several.")
    spellings = (label, label.upper(), label.lower(), re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", label))
    label = next((each for each in spellings if finder.numbered(each)), label)
    return finder.find(label[:40], [item] if item else [])


def _choice(record: Record) -> str:
    text = record.text("action")
    choice = ACTIONS.get(folded(text))
    if choice is None:
        said = f'The action "{text[:40]}" is not known.' if text else "The action is missing."
        raise Refusal(f"{said} Write one of: {', '.join(CHOICES.values())}.")
    if choice == SUBSTITUTED and not _has(record, "substitute"):
        raise Refusal("The Substitute column must name the item that you will send instead.")
    if choice not in (SUBSTITUTED, ActionStatus.ACCEPTED) and _has(record, "substitute"):
        raise Refusal(f"A substitute is named, but the action is {CHOICES[choice]}. Write Substitute, or remove it.")
    return choice


def _reason(record: Record) -> str:
    text = record.text("reason")
    if _has(record, "reason") and folded(text) not in REASON_WORDS:
        common = ", ".join(COMMON_REASONS.values())
        raise Refusal(f'The reason "{text[:40]}" is not known. Put it in Note, and use one such as: {common}.')
    return REASON_WORDS.get(folded(text), "")
