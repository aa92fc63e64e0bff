"""What a buyer may expect of a promise when the supplier accepts a change as it is. Imports nothing from the product.

Two sides can agree on the wrong thing, such as a backorder that has become stock. These rules catch that.
"""

from dataclasses import dataclass

from tests.changeorders.one_truth.buyer_system import BuyerSystem, Document
from tests.changeorders.one_truth.order_book import ACCEPTED, BACKORDERED, ON_HOLD, REJECTED

_LEAST_CERTAIN_FIRST = (REJECTED, ON_HOLD, BACKORDERED, ACCEPTED)


@dataclass(frozen=True)
class Merge:
    """`before` and `after` are the buyer's system on either side of the reply.

    is_undecided: the buyer has agreed to nothing, and knew the promises when it sent the change.
    agreed_prices: by line number, those that the buyer has accepted in the portal.
    """

    before: BuyerSystem
    change: Document
    after: BuyerSystem
    is_undecided: bool
    agreed_prices: dict

    def check(self, number):
        was, now = self.before.order.lines[number], self.after.order.lines[number]
        earlier, later = self.before.promises[number], self.after.promises[number]
        if was.unit != now.unit:
            assert later.quantity_in(ACCEPTED) * was.quantity <= earlier.quantity_in(ACCEPTED) * now.quantity or (
                earlier.quantity_in(ACCEPTED) >= was.quantity
            ), f"line {number} has more in stock in its new unit"
            return
        self._check_quantities(number, was, now, earlier, later)
        if later.coming:
            self._check_price(number, was, now, earlier, later)
            self._check_item(number, was, now, earlier, later)
            self._check_dates(number, earlier, later)

    def _codes(self, number):
        return {loop.head[2] if loop.head[0] == "POC" else "RZ" for loop in self.change.lines if loop.head[1] == number}

    def _insists(self, number):
        alters_nothing = self.before.order == self.after.order and self.change.purpose != "06"
        return alters_nothing and bool(self._codes(number) - {"NC"})

    def _check_quantities(self, number, was, now, earlier, later):
        sizes = _sizes(earlier, was.quantity)
        if sum(sizes.values()) > was.quantity and self._insists(number):
            return
        missing = now.quantity - sum(sizes.values()) if now.quantity != was.quantity else 0
        for status in filter(sizes.get, _LEAST_CERTAIN_FIRST):
            step = max(missing, -sizes[status])
            sizes[status] += step
            missing -= step
        assert _sizes(later, now.quantity) == sizes, f"line {number} should be {sizes}"

    def _check_price(self, number, was, now, earlier, later):
        if now.price != was.price or self._codes(number) & {"PC", "PQ", "PR"}:
            allowed = {now.price}
        elif self._insists(number):
            allowed = {now.price} if self.is_undecided else {now.price, earlier.price}
            allowed |= self.agreed_prices.get(number, set())
        else:
            allowed = {earlier.price}
        assert later.price in allowed, f"line {number} has the wrong price"

    def _check_item(self, number, was, now, earlier, later):
        items, promised = {part.item for part in later.coming}, {part.item for part in earlier.coming}
        if self._codes(number) & {"RE", "RM"} or (self._insists(number) and self.is_undecided):
            assert items == {now.item}, f"line {number} should be the item that is asked for"
        elif (
            now.quantity >= was.quantity and not self._insists(number) and earlier.quantity_in(ACCEPTED) <= now.quantity
        ):
            assert items == promised, f"line {number} should keep its item"

    def _check_dates(self, number, earlier, later):
        was, now = self.before.order.wanted(number), self.after.order.wanted(number)
        backorders = [_days(promise, BACKORDERED) for promise in (earlier, later)]
        assert backorders[1] <= backorders[0], f"a backorder of line {number} has moved"
        late = {(part.ship, part.delivery) for part in earlier.coming if was.is_missed_by(part)}
        if was.schedules:
            return
        for part in (each for each in later.parts if each.status == ACCEPTED and now.is_missed_by(each)):
            assert (part.ship, part.delivery) in late, f"line {number} was on time, and should take the new date"
        is_asked_for = self._insists(number) or self._codes(number) & {"CT", "RS", "RB"}
        if later.quantity_in(ACCEPTED) >= earlier.quantity_in(ACCEPTED) and not is_asked_for:
            assert late & _days(earlier, ACCEPTED) <= _days(later, ACCEPTED), f"line {number} should keep its late date"


def _sizes(promise, ordered):
    """A shortfall counts as a rejected part."""
    sizes = {status: promise.quantity_in(status) for status in (ACCEPTED, BACKORDERED, ON_HOLD)}
    return sizes | {REJECTED: max(ordered - sum(sizes.values()), 0)}


def _days(promise, status):
    return {(part.ship, part.delivery) for part in promise.parts if part.status == status}
