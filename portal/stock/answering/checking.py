"""Checks a person's answer against the list as it is now. The person may know better, so these are warnings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.subjects import Question
from acknowledgments.rules import about
from portal.core import formats
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.stock import ledger, units
from portal.stock.answering.lines import Advice, Adviser
from portal.stock.matching import Catalog, items_by_key
from portal.stock.models import Cause, Item, ItemList, list_of

SEAL = "stock"
_WARNED_OF = (Cause.UNKNOWN, Cause.AMBIGUOUS, Cause.UNIT, Cause.PRICE)


def advice_for(item_list: ItemList, question: Question, lines: Sequence[OrderLine]) -> dict[int, Advice]:
    """For some of the question's lines, by key. Other lines with the same number take their turn at the stock."""
    order = question.order
    namesakes = order.lines_at().filter(cancelled=False, item__in={line.item for line in lines} - {""})
    by_key = {row.key: row.value for row in namesakes.exclude(key__in=[line.key for line in lines])}
    by_key |= {line.key: line for line in lines}
    adviser = _adviser(item_list, question, list(by_key.values()))
    return {key: adviser.advise(by_key[key]) for key in sorted(by_key)}


def warn(question: Question, lines: Sequence[AnsweredLine]) -> list[tuple[int, str]]:
    """For `advisers.ADVISERS`. Leaves on the question the seal of what is short, which the review's form carries."""
    item_list = list_of(question.order.partnership.supplier)
    if item_list is None or not item_list.item_count:
        return []
    moves = ledger.moves_of(item_list, question.order, lines)
    question.seals[SEAL] = ledger.seal_of({move.item.key: move.short for move in moves})
    by_key = {each.line.key: each.line for each in lines}
    warnings = [
        (move.keys[-1], about(by_key[move.keys[-1]], _shortage(move.item, move.short))) for move in moves if move.short
    ]
    return sorted([*warnings, *_differences(item_list, question, lines)])


def require_as_reviewed(order: Order, seals: Mapping[str, str], **_: object) -> None:
    """Listens to `advisers.sent`: another order may have taken the stock between the review and the click."""
    if SEAL in seals:
        ledger.require_covered(order, seals[SEAL])


def require_in_stock(order: Order) -> None:
    """After an answer that nobody was warned about, in its transaction."""
    if list_of(order.partnership.supplier):
        ledger.require_covered(order)


def shortages_of(order: Order) -> list[str]:
    """For a command or the API, which have no review: what the order's latest answer took that was not there."""
    if (item_list := list_of(order.partnership.supplier)) is None:
        return []
    short = {key: pieces for key, pieces in order.reservations.values_list("item_key", "short") if pieces}
    return [_shortage(item, short[key]) for key, item in items_by_key(item_list, short).items()]


def _adviser(item_list: ItemList, question: Question, lines: Sequence[OrderLine]) -> Adviser:
    partnership = question.order.partnership
    today = timezone.localdate(timezone=partnership.zone)
    return Adviser(Catalog(item_list, lines), partnership, question.header, today)


def _shortage(item: Item, pieces: Decimal) -> str:
    short = formats.EXACT.divide(pieces, item.pieces_per_unit)
    if item.pieces_per_unit == 1 or not short % 1:
        unit = "" if item.unit == units.EACH else f" {units.unit_words(item.unit, short)}"
    else:
        short, unit = pieces, " pieces"
    return f"This accepts {formats.quantity(short)}{unit} more of {item} than your list has left."


def _differences(item_list: ItemList, question: Question, lines: Sequence[AnsweredLine]) -> Iterator[tuple[int, str]]:
    """Of lines that are supplied at the order's own price. A price that the rep has typed is meant."""
    supplied = [each for each in lines if any(part.supplies and not part.substitute for part in each.answer.actions)]
    adviser = _adviser(item_list, question, [each.line for each in supplied])
    for each in supplied:
        advice = adviser.advise(replace(each.line, price=None) if each.price_changed else each.line)
        for doubt in advice.doubts:
            if doubt.cause in _WARNED_OF:
                yield each.line.key, about(each.line, doubt.words)
        if advice.item and advice.item.is_discontinued and advice.item.available is None:
            yield each.line.key, about(each.line, "Your list has this item as discontinued.")
