"""What the list says to each line of one order, and why."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.rules import forbidden_choices
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, LineAnswer
from portal.core import formats
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.models import Partnership
from portal.stock import units
from portal.stock.answering import prices
from portal.stock.matching import Catalog
from portal.stock.models import Cause, Item

_NONE = Decimal(0)


@dataclass(frozen=True, slots=True)
class Reason:
    cause: Cause
    words: str


@dataclass(slots=True)
class Advice:
    """`answer` is None where only a person can give one. `doubts` keep the order from being sent.

    `free_words` say what is in stock, and `stock_words` go on to say what that means for the line.
    """

    line: OrderLine
    item: Item | None = None
    candidates: list[Item] = field(default_factory=list)
    answer: LineAnswer | None = None
    free_words: str = ""
    stock_words: str = ""
    is_short: bool = False
    price: prices.PriceDifference | None = None
    substitute: str = ""
    doubts: list[Reason] = field(default_factory=list)

    def doubt(self, cause: Cause, words: str) -> "Advice":
        self.doubts.append(Reason(cause, words))
        return self

    @property
    def needs_match(self) -> bool:
        return self.item is None and bool(self.line.ids or self.line.description)


class Adviser:
    """Give it an order's lines in turn: each finds the stock that those before it have left."""

    def __init__(self, catalog: Catalog, partnership: Partnership, header: OrderHeader, today: date) -> None:
        self._catalog = catalog
        self._partnership = partnership
        self._header = header
        self._today = today
        self._used: dict[str, Decimal] = defaultdict(Decimal)
        self._held: dict[str, Decimal] = {}

    def give_back(self, item_key: str, pieces: Decimal) -> None:
        """For an order that is tried again, and must not find its own promise in its way."""
        self._held[item_key] = pieces

    def advise(self, line: OrderLine) -> Advice:
        advice = self._identify(line)
        if (item := advice.item) is None:
            return advice
        pieces = units.pieces_ordered(line, item.unit, item.pack)
        if pieces is None:
            return advice.doubt(Cause.UNIT, _other_unit(line, item))
        advice.price = prices.compare(self._catalog, self._partnership.buyer_id, line, item, pieces)
        if item.available is None and not item.is_discontinued:
            advice.doubt(Cause.NO_FIGURE, "Your list does not say how many are available.")
        else:
            advice.answer = LineAnswer(self._supply(advice, item, pieces))
        if number := self._catalog.uncounted_order(item):
            words = f"What was accepted on PO {number} could not be counted, so less may be in stock."
            advice.doubt(Cause.NO_FIGURE, f"{words} Check the item's pack, or give it a new figure.")
        is_supplied = advice.answer is None or any(action.supplies for action in advice.answer.actions)
        if advice.price and not advice.price.is_tolerated and is_supplied:
            advice.doubt(Cause.PRICE, advice.price.words)
            ours = advice.price.ours
            advice.answer = replace(advice.answer, price=ours) if advice.answer and ours is not None else None
        return advice

    def _identify(self, line: OrderLine) -> Advice:
        buyer_id = self._partnership.buyer_id
        found = self._catalog.candidates(buyer_id, line)
        advice = Advice(line, candidates=found)
        if not found:
            return advice.doubt(Cause.UNKNOWN, "This item is not on your list.")
        if len(found) > 1:
            names = " or ".join(item.number for item in found[:5])
            return advice.doubt(Cause.AMBIGUOUS, f"This could be {names} on your list.")
        if other := self._catalog.other_barcode(buyer_id, line, found[0]):
            words = f"Your {found[0]} has the barcode {found[0].barcode}, but the order has {other}."
            return advice.doubt(Cause.AMBIGUOUS, words)
        advice.item = found[0]
        return advice

    def _supply(self, advice: Advice, item: Item, pieces: Decimal) -> tuple[Action, ...]:
        line = advice.line
        request = request_for(self._header, line)
        left = max(item.free_pieces + self._held.get(item.key, _NONE) - self._used[item.key], _NONE)
        # Nobody ships part of a case, or of a piece.
        in_stock = left if pieces == 1 and line.quantity % 1 else formats.EXACT.divide_int(left, pieces)
        accepted = line.quantity if line.quantity * pieces <= left else in_stock
        advice.free_words = f"{_amount(in_stock, line)} in stock" if in_stock else "None in stock"
        advice.stock_words = advice.free_words
        if self._used[item.key]:
            advice.stock_words += " after the lines above"
        self._used[item.key] += accepted * pieces
        actions = [self._acceptance(advice, item, request, accepted)] if accepted else []
        if accepted < line.quantity:
            advice.is_short = True
            actions.append(self._shortfall(advice, item, request, line.quantity - accepted))
            if accepted and request.ship_complete:
                advice.doubt(Cause.COMPLETE, "The buyer asks for this line to ship complete.")
        elif item.is_discontinued:
            advice.stock_words += ", and then discontinued"
        return tuple(actions)

    def _acceptance(self, advice: Advice, item: Item, request: Request, quantity: Decimal) -> Action:
        """With no date of its own, an acceptance promises the date that the order asks for."""
        plain = Action(ActionStatus.ACCEPTED.value, quantity)
        if item.lead_days is None:
            return plain
        dated = replace(plain, ship_date=self._first_day(item))
        answered = AnsweredLine(advice.line, request, LineAnswer((dated,)))
        advice.stock_words += f" (ships in {formats.counted(item.lead_days, 'day')})" if item.lead_days else ""
        is_wanted_later = answered.days_early(dated) or request.schedules
        return plain if is_wanted_later and not answered.days_late(dated) else dated

    def _shortfall(self, advice: Advice, item: Item, request: Request, quantity: Decimal) -> Action:
        forbidden = forbidden_choices(request, self._partnership.profile)
        if item.is_discontinued:
            advice.stock_words += ", and discontinued"
            if item.replacement and SUBSTITUTED not in forbidden:
                advice.substitute = item.replacement
                advice.doubt(Cause.SUBSTITUTE, f"Your list replaces it with {item.replacement}.")
            return Action(ActionStatus.REJECTED.value, quantity, reason="discontinued")
        if refusal := forbidden.get(ActionStatus.BACKORDERED):
            advice.stock_words += ", and no backorders are allowed"
            if request.allows_backorders:
                advice.doubt(Cause.REFUSED, refusal)
            return Action(ActionStatus.REJECTED.value, quantity, reason="outOfStock")
        ship = None
        if item.restock_date is None:
            advice.stock_words += f", and no date for {formats.quantity(quantity)} more"
        elif item.restock_date < self._today:
            advice.doubt(Cause.DATE, f"Your restock date, {formats.day(item.restock_date)}, has passed.")
        else:
            ship = max(item.restock_date, self._first_day(item), request.ship_from or date.min)
            advice.stock_words += f", {formats.quantity(quantity)} more on {formats.day(ship)}"
        return Action(ActionStatus.BACKORDERED.value, quantity, ship, reason="outOfStock")

    def _first_day(self, item: Item) -> date:
        return self._today + timedelta(days=item.lead_days or 0)


def _amount(quantity: Decimal, line: OrderLine) -> str:
    unit = "" if line.unit == units.EACH else f" {units.unit_words(line.unit, quantity)}"
    return f"{formats.quantity(quantity)}{unit}"


def _other_unit(line: OrderLine, item: Item) -> str:
    stated = units.stated_pack(line)
    if item.pack and stated and item.pack not in stated:
        return f"The order's pack is {formats.quantity(stated[0])}, but yours is {formats.quantity(item.pack)}."
    ordered, listed = units.unit_words(line.unit, 1), units.unit_words(item.unit, 1)
    return f"The order's unit is {ordered} and yours is {listed}, with no pack that converts the one to the other."
