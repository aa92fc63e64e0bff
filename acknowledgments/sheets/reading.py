"""Reads a sheet's rows into answers to an order's lines. What it cannot read, it reports by row."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.utils import timezone

from acknowledgments.drafting.entries import CHOICES
from acknowledgments.reasons import COMMON_REASONS
from acknowledgments.sheets import echoes, locating
from acknowledgments.sheets.columns import ACTIONS, ANSWER_COLUMNS, COLUMNS, REASON_WORDS, REQUIRED, SYNONYMS, Ref
from acknowledgments.sheets.notation import Doubt, Notation, Unsettled
from acknowledgments.sheets.order_values import OrderValues, field_columns, read_order_values
from acknowledgments.sheets.substitutes import read_substitute
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.core.errors import Refusal
from portal.core.garbled_text import is_garbled
from portal.core.tables import Record, find_header, read_tables
from portal.core.tables.headers import folded
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.profiles import Profile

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
    """A line is in `lines` only if every one of its rows could be read; otherwise its key is in `spoiled`.

    `remarks` say what was passed over or interpreted in rows that could be read.
    """

    lines: dict[int, SheetLine] = field(default_factory=dict)
    spoiled: set[int] = field(default_factory=set)
    errors: list[RowError] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Sheet:
    """`told` is what a person has said about the sheet's numbers and dates, by topic."""

    def __init__(self, data: bytes, name: str, told: Mapping[str, str] | None = None) -> None:
        tables = read_tables(data, name, COLUMNS)
        self.headed = find_header(tables, {**COLUMNS, **field_columns(tables)}, REQUIRED, fallbacks=SYNONYMS)
        self._other_sheets = [table.name for table in tables if table.rows and table is not self.headed.table]
        self._notation = Notation(self.headed, told or {})
        self._today = timezone.localdate()
        self._heading_remarks = {column: self.headed.remark(column) for column in ("quantity", "price")}
        self.records: list[Record] = []
        # Rows with no answer, by the order that they name. Only the order can tell whether they were edited.
        self._idle: dict[object, list[Record]] = defaultdict(list)
        for record in self.headed.records:
            if _says_something(record):
                self.records.append(record)
            elif not _is_total(record):
                self._idle[_order_named(record)].append(record)
        if not self.records:
            raise Refusal(f"No row of {name} has an action. Fill in the Action column, and save the file.")

    @property
    def unread_columns(self) -> list[str]:
        """Those that have values. The description only helps a person to know the line."""
        return [name for name in self.headed.unread if folded(name) not in ("description", "itemdescription")]

    @property
    def remarks(self) -> list[str]:
        return [f'The sheet "{name}" was not read: it has no rows of answers.' for name in self._other_sheets]

    def read(
        self,
        records: Iterable[Record],
        lines: Sequence[OrderLine],
        currency: str,
        *,
        header: OrderHeader | None = None,
        changed: Collection[int] = (),
    ) -> Reading:
        """`changed` are the keys of lines that the buyer has changed since the download, so that their rows differ."""
        reading, read = Reading(), defaultdict(list)
        answering = {record.number: record for record in records}
        rows_in_order = self._with_idle(answering.values())
        found = list(zip(rows_in_order, locating.lines_of(rows_in_order, lines, header, self._today), strict=True))
        answered = {line.key for record, line in found if record.number in answering and isinstance(line, OrderLine)}
        for record, line in found:
            if isinstance(line, Refusal):
                reading.errors += [RowError(record.number, str(line))] if record.number in answering else []
                continue
            request = request_for(header, line) if header else None
            try:
                self._require_whole(record)
                if line.key not in changed:
                    echoes.require_as_ordered(record, line, request, self._today)
                if record.number in answering or (line.key not in changed and _lacks_action(record, line, answered)):
                    action, price = self._row(record, line, currency, request, reading.remarks)
                    read[line.key].append((record.number, action, price))
            except Refusal as refusal:
                reading.errors += [RowError(record.number, reason) for reason in refusal.reasons]
                reading.doubts += [refusal.doubt] if isinstance(refusal, Unsettled) else []
                reading.spoiled.add(line.key)
        reading.remarks = list(dict.fromkeys(reading.remarks))
        _gather(read, lines, reading)
        return reading

    def order_values(self, records: Collection[Record], profile: Profile) -> OrderValues:
        return read_order_values(self.headed, self._with_idle(records), profile)

    def _with_idle(self, records: Collection[Record]) -> list[Record]:
        idle = [record for order in set(map(_order_named, records)) for record in self._idle[order]]
        return sorted([*records, *idle], key=lambda record: record.number)

    def _require_whole(self, record: Record) -> None:
        if record.overflows:
            raise Refusal(
                "This row has more cells than the header. "
                f'Put quotation marks around any value that has a "{self.headed.table.separator}" in it.'
            )

    def _row(
        self, record: Record, line: OrderLine, currency: str, request: Request | None, remarks: list[str]
    ) -> tuple[Action, Decimal | None]:
        self._require_legible(record)
        choice = _choice(record)
        echoes.require_same_measures(record, line, currency, self._heading_remarks)
        quantity = self._notation.number(record, "quantity", line.quantity)
        if quantity is None:
            raise Refusal("The quantity is missing.")
        self._require_own_backorder_row(record, choice, quantity)
        substitute = record.cell("substitute") if _has(record, "substitute") else ""
        from_workbook = not self.headed.table.separator
        ship, delivery = self._dates(record, request, remarks)
        action = Action(
            status=ActionStatus.ACCEPTED.value if choice == SUBSTITUTED else choice,
            quantity=quantity,
            ship_date=ship,
            delivery_date=delivery,
            substitute=read_substitute(substitute, line, from_workbook=from_workbook) if substitute != "" else (),
            reason=_reason(record),
            note=record.text("note"),
        )
        if not action.supplies and (ship or delivery):
            remarks.append(f"Row {record.number}: the date was not read, because the action is {CHOICES[choice]}.")
            action = replace(action, ship_date=None, delivery_date=None)
        return action, self._notation.number(record, "price", line.price)

    def _require_own_backorder_row(self, record: Record, choice: str, quantity: Decimal) -> None:
        """Passing over a backorder of 40 beside "Accept 60" would cancel the 40."""
        backordered = echoes.numbers_in(record, "backorder quantity")
        if folded(record.text("backorder quantity")) in (*_NOTHING, "n") or Decimal(0) in backordered:
            return
        if choice != ActionStatus.BACKORDERED or (backordered and quantity not in backordered):
            raise Refusal(
                f'The column "{self.headed.heading("backorder quantity")}" has '
                f'"{record.text("backorder quantity")[:40]}". '
                "Move that to a row of its own, with the same line number and the action Backorder."
            )

    def _dates(self, record: Record, request: Request | None, remarks: list[str]) -> tuple[date | None, date | None]:
        """The ship and delivery dates. A promise date answers the kind of date that the buyer asked for."""
        days = {column: self._notation.day(record, column) for column in ("ship date", "delivery date")}
        promised = self._notation.day(record, "promise date")
        if promised and promised not in days.values():
            heading = self.headed.heading("promise date")
            meant = "delivery date" if request and request.delivery else "ship date"
            if days[meant]:
                raise Refusal(f'"{heading}" differs from the {meant}. Use only Ship date and Delivery date.')
            days[meant] = promised
            why = "the order asks for one" if meant == "delivery date" else "the order asks for no delivery date"
            remarks.append(f'"{heading}" was read as the {meant} where {why}.')
        return days["ship date"], days["delivery date"]

    def _require_legible(self, record: Record) -> None:
        for column in ("substitute", "note"):
            text = record.text(column)
            if is_garbled(text, self.headed.table.encoding):
                raise Refusal(
                    f'The {column} reads "{text[:40]}", so the file\'s encoding is not clear. '
                    'Save it as "CSV UTF-8" or as an Excel workbook.'
                )


def _gather(
    read: Mapping[int, list[tuple[int, Action, Decimal | None]]], lines: Sequence[OrderLine], reading: Reading
) -> None:
    """Joins each line's rows into its answer."""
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


def keeping(answer: LineAnswer, earlier: LineAnswer | None) -> LineAnswer:
    """Carries over what a sheet has no column for: a book's list price, and the title of an unchanged note."""
    if earlier is None:
        return answer
    titles = {action.note: action.note_title for action in earlier.actions}
    actions = tuple(replace(action, note_title=titles.get(action.note, "")) for action in answer.actions)
    return replace(answer, actions=actions, list_price=earlier.list_price, multiplier=earlier.multiplier)


def _order_named(record: Record) -> object:
    return Ref.read(record.text("ackline ref")) or tuple(record.text(column) for column in ("po", "release", "buyer"))


def _is_total(record: Record) -> bool:
    if record.text("action"):
        return not record.text("line") and folded(record.text("action")) in _TOTALS
    return any(folded(record.text(column)) in _TOTALS for column in ("po", "buyer", "line", "item"))


def _is_edited(record: Record) -> bool:
    return any(record.text(column) for column in ANSWER_COLUMNS)


def _says_something(record: Record) -> bool:
    """Not a row that was left as it was downloaded, nor a total or a remark below the table."""
    if _is_total(record):
        return False
    if record.text("action"):
        return True
    ordered, quantity = echoes.numbers_in(record, "ordered"), echoes.numbers_in(record, "quantity")
    edited = _is_edited(record) or bool(ordered and quantity and not ordered & quantity)
    # A quantity with a date or a substitute continues the row above, even with no line number.
    continues = bool(quantity) and any(_has(record, column) for column in ANSWER_COLUMNS if column != "price")
    return edited and (continues or any(character.isdigit() for character in record.text("line")))


def _lacks_action(record: Record, line: OrderLine, answered: Collection[int]) -> bool:
    """Whether a row with no action is part of an answer. Passing over 40 beside "Accept 60" would cancel the 40."""
    quantity = echoes.numbers_in(record, "quantity")
    return _is_edited(record) or (bool(quantity) and (line.key in answered or line.quantity not in quantity))


def _has(record: Record, column: str) -> bool:
    return folded(record.text(column)) not in _NOTHING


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
