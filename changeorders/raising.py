"""Changes and cancels that a buyer makes in the portal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from acknowledgments.models import current_acknowledgment
from acknowledgments.store_shares import ordered_by_store
from changeorders import portal_changes, queue, values
from changeorders.models import Change
from changeorders.resolving.resolution import resolve
from changeorders.values import ChangeRequest, LineRequest, Purpose
from portal.core import formats, stored_json
from portal.core.errors import Refusal, Stale
from portal.orders import lifecycle, updates
from portal.orders.models import Order
from portal.orders.splits import sum_of
from portal.orders.values import Details, OrderHeader, OrderLine, StoreQuantity
from portal.partners.actors import Actor
from portal.x12.values import PRICE_DIGITS, QUANTITY_DIGITS, digits_in

REQUESTED_SHIP, REQUESTED_DELIVERY = "010", "002"


@dataclass(frozen=True, slots=True)
class Wish:
    """New values for a line, or dates for the order; None leaves a value as it is.

    `stores` has the new quantity of each store that it names. The line's other stores keep theirs.
    """

    quantity: Decimal | None = None
    price: Decimal | None = None
    ship: date | None = None
    delivery: date | None = None
    stores: tuple[tuple[str, Decimal], ...] = ()

    @property
    def dates(self) -> tuple[tuple[str, date], ...]:
        return tuple(
            (kind, day) for kind, day in ((REQUESTED_SHIP, self.ship), (REQUESTED_DELIVERY, self.delivery)) if day
        )


def edit_line(line: OrderLine, wish: Wish, stance: str = "") -> LineRequest:
    """A quantity of zero cancels the line. Where only stores are given, the quantity is what they all come to."""
    stores = _stores_after(line, wish)
    quantity = sum_of(stores) if stores else wish.quantity
    if wish.quantity not in (None, quantity):
        total, asked = formats.quantity(quantity), formats.quantity(wish.quantity)
        raise Refusal(f"Line {line.label}: the stores add up to {total}, but the new quantity is {asked}.")
    for name, number, digits in (("quantity", quantity, QUANTITY_DIGITS), ("price", wish.price, PRICE_DIGITS)):
        if number is not None and (number < 0 or digits_in(number) > digits):
            raise Refusal(f"Line {line.label}: the {name} cannot be negative or longer than {digits} digits.")
    return LineRequest(
        values.DELETE if quantity == 0 else values.VALUES_SENT[0],
        line.line_id,
        quantity=quantity or None,
        price=wish.price,
        details=Details(dates=wish.dates, stores=stores if quantity else ()),
        exact=True,
        key=line.key,
        stance=stance,
    )


def _stores_after(line: OrderLine, wish: Wish) -> tuple[StoreQuantity, ...]:
    """Every store of the line, so that the change holds whatever becomes of earlier ones. Empty if it does not tell."""
    ordered = ordered_by_store(line)
    named = dict(wish.stores)
    if len(ordered) == 1 and wish.quantity and not named:
        named = dict.fromkeys(ordered, wish.quantity)
    for store, share in named.items():
        if store not in ordered or share < 0:
            raise Refusal(f"Line {line.label}: store {store} cannot get {formats.quantity(share)}.")
    units = {each.store: each.unit for each in line.details.stores}
    return tuple(StoreQuantity(store, share, units[store]) for store, share in (ordered | named).items() if named)


def mark_of(order: Order) -> str:
    """Differs whenever the order, its answer or its changes move. A form carries the one it was drawn with."""
    last_answer = order.acknowledgments.aggregate(last=Max("pk"))["last"]
    return f"{order.revision}.{order.status}.{last_answer}.{order.changes.count()}"


def lock_for_buyer(order: Order, move: lifecycle.Move, seen: str | None, by: Actor) -> Order:
    order = updates.lock_order(order.pk)
    by.require_buyer(order.partnership)
    lifecycle.require(move, order.standing)
    if seen is not None and seen != mark_of(order):
        raise Stale("The order has moved on since you opened this page. Look it over again.")
    return order


@transaction.atomic
def raise_change(
    order: Order, lines: Sequence[LineRequest], dates: Wish, note: str = "", *, seen: str | None = None, by: Actor
) -> Change:
    order = lock_for_buyer(order, lifecycle.Move.CHANGE, seen, by)
    if not lines and not dates.dates:
        raise Refusal("Nothing is changed. Enter a new value, or add a line.")
    return store(order, Purpose.CHANGE, lines, Details(dates=dates.dates, notes=_notes(note)), by=by)


@transaction.atomic
def raise_cancel(order: Order, note: str = "", *, by: Actor) -> Change:
    order = lock_for_buyer(order, lifecycle.Move.CANCEL, None, by)
    if order.status == lifecycle.Status.CANCEL_PENDING:
        raise Refusal("The supplier has already been asked to cancel this order.")
    return store(order, Purpose.CANCEL, (), Details(notes=_notes(note)), by=by)


def store(
    order: Order,
    purpose: Purpose,
    lines: Sequence[LineRequest],
    details: Details,
    *,
    is_decision: bool = False,
    by: Actor,
) -> Change:
    """For a locked order. Unlike a document, a change made here is refused rather than held."""
    sequence = f"P{order.changes.filter(from_portal=True).count() + 1}"
    today = timezone.localdate(timezone=order.partnership.zone)
    request = ChangeRequest(
        purpose, OrderHeader(order.number, release=order.release, details=details), tuple(lines), sequence, today
    )
    before = queue.projected_state(order)
    effect, doubts = resolve(request, before, "new", {})
    if effect is None:
        raise Refusal(*(doubt.question for doubt in doubts))
    after = effect.applied_to(before)
    portal_changes.require_dates_in_order(before, after)
    portal_changes.require_reportable(before, after, order.partnership.profile)
    change = Change.objects.create(
        order=order,
        sequence=sequence,
        from_portal=True,
        is_decision=is_decision,
        asked=stored_json.dump(request),
        user=by.user,
        author=by.name,
        met=current_acknowledgment(order),
    )
    queue.refresh(order, by=by)
    return order.changes.get(pk=change.pk)


def _notes(note: str) -> tuple[str, ...]:
    return (note,) if note else ()
