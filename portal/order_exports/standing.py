"""An order's lines as they stand: what is asked, where it goes, and what has been promised."""

from dataclasses import dataclass
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import current_promises
from acknowledgments.values import Action
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderLine, Party
from portal.partners.actors import Actor
from portal.stock.own_numbers import own_numbers


@dataclass(frozen=True, slots=True)
class StandingLine:
    """Every line of a cancelled order is cancelled. Neither such a line nor an unanswered one has `answered`.

    `listed_item` is the number on the supplier's item list, where the reader may see that and it has the line's item.
    """

    line: OrderLine
    request: Request
    ship_to: Party | None
    is_cancelled: bool
    answered: AnsweredLine | None
    listed_item: str

    def actions(self, status: str) -> list[Action]:
        return [action for action in self.answered.answer.actions if action.status == status] if self.answered else []

    def promised(self, status: str) -> Decimal:
        return sum((action.quantity for action in self.actions(status)), Decimal(0))


def standing_lines(order: Order, *, by: Actor) -> list[StandingLine]:
    header = order.header
    promises = current_promises(order)
    lines = [row.value for row in order.lines_at()]
    listed = own_numbers(order, lines, by=by)
    found = []
    for line in lines:
        is_cancelled = line.cancelled or order.status == Status.CANCELLED
        promise = None if is_cancelled else promises.get(line.key)
        answered = AnsweredLine.of(header, line, promise) if promise else None
        ship_to = line.details.ship_to or header.details.ship_to
        request = request_for(header, line)
        found.append(StandingLine(line, request, ship_to, is_cancelled, answered, listed.get(line.key, "")))
    return found
