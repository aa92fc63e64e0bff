"""What suppliers have said about each line, read lightly: a rebuild goes through every promise ever made."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from acknowledgments.models import Acknowledgment, Promise
from acknowledgments.values import ActionStatus
from portal.core import formats, stored_json
from portal.orders.values import Details, OrderLine


class Part(NamedTuple):
    """Some columns of a `Promise`."""

    pk: int
    status: str
    quantity: Decimal
    ship_date: date | None
    delivery_date: date | None
    days_late: int
    substitute: list[list[str]] | None
    price: Decimal | None
    is_exception: bool
    agreed: bool

    @property
    def words(self) -> str:
        done = f"substituted by {self.substitute[0][1]}" if self.substitute else ActionStatus(self.status).label.lower()
        late = f", {formats.counted(self.days_late, 'day')} late" if self.days_late else ""
        return f"{formats.quantity(self.quantity)} {done}{late}"


@dataclass(frozen=True, slots=True)
class Response:
    """What one answer said about one line, as the line then stood."""

    line: OrderLine
    item: str
    answer: Acknowledgment
    parts: list[Part]

    @property
    def price(self) -> Decimal | None:
        """None for the order's own. Naming a price where the order had none changes nothing."""
        return None if self.line.price is None else self.parts[0].price

    @property
    def accepted(self) -> list[Part]:
        return [part for part in self.parts if part.status == ActionStatus.ACCEPTED and not part.substitute]

    @property
    def is_on_hold(self) -> bool:
        return any(part.status == ActionStatus.ON_HOLD for part in self.parts)

    @property
    def is_undecided(self) -> bool:
        return self.parts[0].is_exception and not self.parts[0].agreed

    @property
    def short(self) -> Decimal:
        return self._beyond(self.accepted)

    @property
    def risk(self) -> Decimal:
        """The units that are not coming as ordered and on time, and any rise in the price of the rest."""
        doubtful = self._beyond([part for part in self.accepted if not part.days_late])
        rise = Decimal(0)
        if self.price and self.line.price is not None:
            rise = max(rise, self.price - self.line.price)
        return self.line.worth(doubtful) + self.line.worth(self.line.quantity - doubtful, rise)

    def slips_from(self, earlier: "Response") -> bool:
        # In another revision, the buyer may have asked for the later date.
        if self.answer.revision != earlier.answer.revision:
            return False
        dates = [(earlier._last(kind), self._last(kind)) for kind in ("ship_date", "delivery_date")]
        return any(before and now and now > before for before, now in dates)

    @property
    def words(self) -> str:
        said = [part.words for part in self.parts]
        if dropped := self._beyond(self.parts):
            said.append(f"{formats.quantity(dropped)} cancelled")
        if (price := self.parts[0].price) is not None:
            was = "" if self.line.price is None else f" instead of {formats.price(self.line.price)}"
            said.append(f"at {formats.price(price)}{was}")
        return f"{self.item or f'Line {self.line.label}'}: {'; '.join(said)}"

    def _beyond(self, parts: Sequence[Part]) -> Decimal:
        return max(Decimal(0), self.line.quantity - sum(part.quantity for part in parts))

    def _last(self, kind: str) -> date | None:
        return max(filter(None, (getattr(part, kind) for part in self.parts)), default=None)


_LINE = ("key", "line__line_id", "line__quantity", "line__unit", "line__price", "line__basis")
_MORE_OF_LINE = ("line__item", "line__details")


def responses_by_order(order_ids: Collection[int]) -> Iterator[tuple[int, list[Response]]]:
    """Oldest answer first, and one order at a time, so that a batch of long orders is never in memory whole."""
    answers = Acknowledgment.objects.filter(order__in=order_ids).only("order_id", "revision", "is_current").in_bulk()
    promises = Promise.objects.filter(acknowledgment__in=list(answers))
    ordered = promises.order_by("line__order_id", "acknowledgment_id", "key", "position")
    columns = (*_LINE, *_MORE_OF_LINE, *Part._fields)
    rows: Iterator[tuple[Any, ...]] = ordered.values_list("acknowledgment_id", *columns).iterator(2000)
    # A row is the answer's id and the line's columns, then from `cut` on those of one part.
    cut = 1 + len(_LINE) + len(_MORE_OF_LINE)
    for order_id, of_order in groupby(rows, lambda row: answers[row[0]].order_id):
        responses = []
        for (answer_id, *figures, item, details), of_line in groupby(of_order, itemgetter(slice(cut))):
            parts = [Part(*row[cut:]) for row in of_line]
            line = OrderLine(*figures)
            # A pack or the buyer's own amount can decide what a basis means.
            if line.basis and details:
                line.details = stored_json.load(Details, details)
            responses.append(Response(line, item, answers[answer_id], parts))
        yield order_id, responses
