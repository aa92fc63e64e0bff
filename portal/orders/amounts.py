"""Sets the buyer's own amounts (AMT) beside ours, and says where a figure cannot be taken as it stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from portal.core import formats
from portal.orders.values import Charge, OrderHeader, OrderLine, Pack, StatedAmount, total_of
from portal.x12 import price_bases
from portal.x12.segments import Segment
from portal.x12.values import read_number

_LINE_AMOUNT = "1"
_ORDER_TOTAL = "TT"
# After the CTT these are the order's total too.
_SUMMARY_AMOUNTS = (_LINE_AMOUNT, "GV")
_ROUNDING = Decimal("0.01")
_MOST_NAMED = 3


@dataclass(frozen=True, slots=True)
class Valuation:
    """`has_total` is false where no line has a price, or some line's amount cannot be worked out."""

    has_total: bool
    note: str


def take_stated_amounts(segments: Sequence[Segment], header: OrderHeader, lines: list[OrderLine]) -> None:
    """Records an 850's AMTs on its header and lines, whose keys are their positions among the PO1s."""
    take_amounts(*_written_amounts(segments), header, lines)


def take_amounts(
    by_position: dict[int, Decimal], total: Decimal | None, header: OrderHeader, lines: list[OrderLine]
) -> None:
    """Records the buyer's own amounts, whatever format stated them."""
    for index, line in enumerate(lines if by_position else ()):
        if line.key in by_position:
            lines[index] = _with_amount(line, by_position[line.key])
    if total is None:
        return
    if not _explains(total, header, lines):
        by_piece = [_by_the_piece(line) for line in lines]
        if _explains(total, header, by_piece):
            lines[:] = by_piece
    stated = StatedAmount(total, formats.cents(total_of(lines)), agrees=_explains(total, header, lines))
    header.details = replace(header.details, amounts=(stated,))


def line_amounts(segments: Sequence[Segment]) -> dict[int, Decimal]:
    """The AMT of each PO1 or POC that has one, by its position among them."""
    return _written_amounts(segments)[0]


def restated(line: OrderLine, amount: Decimal) -> OrderLine:
    """With the amount that a change gives. One that fits no reading of the price leaves that as it was read."""
    if line.is_convertible and _is_near(amount, line.amount, line.details.charges):
        return _stating(line, amount, line.priced_pieces) if line.details.amounts else line
    read = _with_amount(line, amount)
    return read if read.details.amounts[0].agrees else _stating(line, amount, line.priced_pieces, agrees=False)


def repacked(before: OrderLine, after: OrderLine) -> OrderLine:
    """A line that is priced by the pieces in its pack is counted by its new pack."""
    pieces = after.priced_pieces
    if not pieces or before.details.packs == after.details.packs or pieces == price_bases.pieces_in(after.unit):
        return after
    for old, new in zip(before.details.packs, after.details.packs, strict=False):
        for was, now in zip(_pack_counts(old), _pack_counts(new), strict=True):
            if was == pieces and now > 0:
                return _stating(after, None, now)
    return after


def amount_note(line: OrderLine) -> str:
    """Empty where the line's amount is beyond doubt."""
    if line.cancelled:
        return ""
    stated = _disputed(line.details.amounts, line.amount)
    theirs = f"The buyer's order gives {formats.money(stated.amount)} for this line" if stated else ""
    if line.price is None:
        return f"{theirs}." if stated else ""
    if not line.is_convertible:
        price = f"The price is {price_bases.basis_words(line.basis)}"
        why = price if line.basis.upper() == price_bases.NO_CHARGE else f"{price}, but the quantity is in {line.unit}"
        product = f"Quantity times price would be {formats.money(line.amount)}."
        return f"{why}, so the amount is not known. {product}" + (f" {theirs}." if stated else "")
    return f"{theirs}; quantity and price give {formats.money(line.amount)}." if stated else ""


def valuation(header: OrderHeader, lines: Sequence[OrderLine]) -> Valuation:
    open_lines = [line for line in lines if not line.cancelled]
    priced = [line for line in open_lines if line.price is not None]
    unknown = [line for line in priced if line.basis and not line.is_convertible]
    disputed = [line for line in priced if line.details.amounts and _disputed(line.details.amounts, line.amount)]
    notes = []
    if open_lines and not priced:
        apart = any(line.details.prices for line in open_lines)
        notes.append("The order gives prices only in its lines' details." if apart else "The order has no prices.")
    elif unpriced := [line for line in open_lines if line.price is None]:
        notes.append(f"Leaves out {_named(unpriced)}, with no price.")
    if unknown:
        product = formats.money(total_of(priced))
        notes.append(f"The price of {_named(unknown)} cannot be converted to the unit ordered.")
        notes.append(f"Taken as a price per unit, the order would come to {product}.")
    if disputed:
        notes.append(f"The buyer gives another amount for {_named(disputed)}.")
    if header.details.amounts and (stated := _disputed(header.details.amounts, total_of(priced))):
        notes.append(f"The buyer's own total is {formats.money(stated.amount)}.")
    return Valuation(has_total=not unknown and bool(priced or not open_lines), note=" ".join(notes))


def _written_amounts(segments: Sequence[Segment]) -> tuple[dict[int, Decimal], Decimal | None]:
    by_position: dict[int, Decimal] = {}
    total, position, in_summary = None, 0, False
    for segment in segments:
        tag = segment[0]
        if tag in ("PO1", "POC"):
            position += 1
        elif tag == "CTT":
            in_summary = True
        # A zero is how many systems leave the element unused.
        elif tag == "AMT" and (amount := read_number(segment.at(2))):
            kind = segment.at(1).upper()
            if kind == _ORDER_TOTAL or (kind in _SUMMARY_AMOUNTS and (in_summary or not position) and total is None):
                total = amount
            elif kind == _LINE_AMOUNT and not in_summary:
                by_position[position] = amount
    return by_position, total


def _with_amount(line: OrderLine, amount: Decimal) -> OrderLine:
    """The line under the first reading of its price that gives the buyer's amount, or else as it stands."""
    for pieces in (None, *_piece_counts(line)):
        read = _stating(line, amount, pieces)
        if read.is_convertible and _is_near(amount, read.amount, line.details.charges):
            return read
    return _stating(line, amount, None, agrees=False)


def _by_the_piece(line: OrderLine) -> OrderLine:
    pieces = None if line.details.amounts else next(_piece_counts(line), None)
    return _stating(line, None, pieces) if pieces else line


def _stating(line: OrderLine, amount: Decimal | None, pieces: Decimal | None, *, agrees: bool = True) -> OrderLine:
    stated = StatedAmount(Decimal(0), Decimal(0), agrees, line.unit, line.basis, pieces)
    read = replace(line, details=replace(line.details, amounts=(stated,)))
    stated.ours = formats.cents(read.amount)
    stated.amount = stated.ours if amount is None else amount
    return read


def _piece_counts(line: OrderLine) -> Iterator[Decimal]:
    """How many priced things one unit may hold, the likeliest first."""
    if not line.is_convertible:
        yield Decimal(1)
    if price_bases.pieces_per_price(line.basis) is None:
        return
    if (multiple := 2 if line.unit.upper() == "PR" else price_bases.pieces_in(line.unit)) > 1:
        yield Decimal(multiple)
    if line.unit.upper() in ("EA", "PC"):
        return
    for pack in line.details.packs:
        yield from (each for each in _pack_counts(pack) if each > 1)


def _pack_counts(pack: Pack) -> tuple[Decimal, Decimal, Decimal]:
    count = pack.count or Decimal(1)
    return count, count * (pack.inner or 1), count * (pack.size or 1)


def _explains(total: Decimal, header: OrderHeader, lines: list[OrderLine]) -> bool:
    charges = [*header.details.charges, *(charge for line in lines for charge in line.details.charges)]
    by_line = sum((_stated_or_ours(line) for line in lines), Decimal(0))
    return _is_near(total, total_of(lines), charges) or _is_near(total, by_line, header.details.charges)


def _stated_or_ours(line: OrderLine) -> Decimal:
    return next((each.amount for each in line.details.amounts if each.agrees), formats.cents(line.amount))


def _is_near(stated: Decimal, ours: Decimal, charges: Sequence[Charge]) -> bool:
    """A buyer's amount may be before or after its allowances and charges."""
    added = Decimal(0)
    for charge in charges:
        size = abs(charge.amount or ours * (charge.percent or 0) / 100)
        added += {"A": -size, "C": size}.get(charge.side, 0)
    return any(abs(stated - figure) <= _ROUNDING for figure in (ours, ours + added))


def _disputed(amounts: Sequence[StatedAmount], ours: Decimal) -> StatedAmount | None:
    """Once a change has altered our figure, the buyer's is about an order that no longer stands."""
    return next((each for each in amounts if not each.agrees and each.ours == formats.cents(ours)), None)


def _named(lines: Sequence[OrderLine]) -> str:
    if len(lines) > _MOST_NAMED:
        return formats.counted(len(lines), "line")
    *first, last = (line.label for line in lines)
    return f"lines {', '.join(first)} and {last}" if first else f"line {last}"
