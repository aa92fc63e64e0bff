"""Takes arriving changes to their orders, each once."""

from collections.abc import Sequence
from dataclasses import replace

from acknowledgments.models import current_acknowledgment
from changeorders import queue
from changeorders.models import Change
from changeorders.values import ChangeRequest, Purpose
from changeorders.x12.reading import from_850
from portal.core import stored_json
from portal.exchange.arrivals import Arrival, Cause
from portal.exchange.document_types import Parcel
from portal.orders import lifecycle, updates
from portal.orders.models import Order
from portal.orders.values import PurchaseOrder
from portal.partners.models import Partnership


def take_changes(arrivals: Sequence[Arrival]) -> None:
    stored = [(arrival, change_id) for arrival in arrivals if (change_id := _take(arrival))]
    # Settled last: a change that was unclear on its own may fit once a later one in the file is in.
    for arrival, change_id in stored:
        change = Change.objects.select_related("order").defer("asked", "result").get(pk=change_id)
        if change.status == Change.Status.HELD:
            arrival.hold(Cause.UNCLEAR, change.hold_reason, change.order.thread)
        else:
            arrival.applied(change.order.thread)


def partnerships_with_order(parcel: Parcel, candidates: Sequence[Partnership]) -> Sequence[Partnership]:
    """A change often lacks the vendor number that its order had."""
    holders = set(
        Order.objects.filter(partnership__in=candidates, number=parcel.reading.reference).values_list(
            "partnership", flat=True
        )
    )
    return [each for each in candidates if each.pk in holders]


def _take(arrival: Arrival) -> int | None:
    """The id of the stored change; None where the arrival is settled without one."""
    request: ChangeRequest = from_850(arrival.value) if isinstance(arrival.value, PurchaseOrder) else arrival.value
    order = _find_order(arrival, request)
    if order is None:
        return None
    if own := order.changes.filter(source=arrival.document).first():
        queue.refresh(order)
        return own.pk
    if _is_repeat(order, request, arrival):
        arrival.duplicate(order.thread)
        return None
    if reason := lifecycle.why_not(lifecycle.Move.CHANGE, order.standing):
        arrival.hold(Cause.REFUSED, reason, order.thread)
        return None
    met = current_acknowledgment(order)
    if request.purpose == Purpose.CONFIRM and met is None:
        # There is nothing yet to agree to, and exceptions that come later are unseen.
        request = replace(request, purpose=Purpose.CHANGE)
    change = Change.objects.create(
        order=order,
        sequence=request.sequence,
        from_portal=False,
        fingerprint=request.fingerprint,
        asked=stored_json.dump(request),
        source=arrival.document,
        user=arrival.by.user,
        author=order.partnership.buyer.name,
        met=met,
    )
    queue.refresh(order, by=arrival.by)
    return change.pk


def _find_order(arrival: Arrival, request: ChangeRequest) -> Order | None:
    """Locked. A format with no test flag means the production order, or the test order if that is the only one."""
    header, origin = request.header, arrival.origin
    orders = list(Order.objects.filter(partnership=arrival.partnership, number=header.number))
    is_test = origin.is_test if origin.usage else all(order.is_test for order in orders)
    in_stream = [order for order in orders if order.is_test == is_test]
    found = [order for order in in_stream if order.release == header.release] or ([] if header.release else in_stream)
    if len(found) == 1:
        return updates.lock_order(found[0].pk)
    if found:
        releases = ", ".join(order.release for order in found[:10])
        arrival.hold(
            Cause.NO_ORDER, f"PO {header.number} has several releases ({releases}), and the change names none."
        )
    else:
        name = f"{'test ' if origin.is_test else ''}PO {header.number}" + (
            f", release {header.release}," if header.release else ""
        )
        arrival.hold(Cause.NO_ORDER, f"The {name} that it changes has not arrived. It will be applied when that comes.")
    return None


def _is_repeat(order: Order, request: ChangeRequest, arrival: Arrival) -> bool:
    """An unnumbered change that returns after another may be meant anew, and is asked about instead."""
    own = order.changes.filter(from_portal=False)
    twin = own.filter(fingerprint=request.fingerprint).select_related("source").defer("asked", "result").last()
    if twin is None:
        return False
    same_envelope = twin.source is not None and twin.source.interchange_control == arrival.document.interchange_control
    return bool(request.sequence) or same_envelope or not own.filter(pk__gt=twin.pk).exists()
