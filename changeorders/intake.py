"""Takes arriving changes to their orders, each once."""

from collections.abc import Sequence
from dataclasses import replace

from acknowledgments.models import current_acknowledgment
from changeorders import agreements, clarifying, queue, voids
from changeorders.models import Change
from changeorders.values import DELETE, ChangeRequest, LineRequest, Purpose
from changeorders.x12.reading import from_850
from portal.core import stored_json
from portal.core.errors import Refusal
from portal.core.subjects import order_id_in
from portal.exchange.arrivals import Arrival, Cause
from portal.exchange.document_types import Parcel
from portal.orders import lifecycle, updates
from portal.orders.incoming import repeats
from portal.orders.lookup import dated_doubt, near_matches, newest_of, uses_dated
from portal.orders.models import Order, OrderQuerySet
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
    orders = Order.objects.filter(partnership__in=candidates, number=parcel.reading.reference)
    voided = list(orders.values_list("partnership", "voided_at"))
    holders = {owner for owner, voided_at in voided if not voided_at} or {owner for owner, _ in voided}
    return [each for each in candidates if each.pk in holders]


def _take(arrival: Arrival) -> int | None:
    """The id of the stored change; None where the arrival is settled without one."""
    order = _find_order(arrival)
    if order is None:
        return None
    request = _request_of(arrival, order)
    if own := order.changes.filter(source=arrival.document).first():
        queue.refresh(order)
        return own.pk
    if _is_repeat(order, request, arrival):
        arrival.duplicate(order.thread)
        return None
    if reason := lifecycle.why_not(lifecycle.Move.CHANGE, order.standing):
        arrival.hold(Cause.REFUSED, reason, order.thread)
        return None
    if voided := voids.voided_by(request, order):
        reversal = _take_back(voided, request, arrival)
        if reversal is None:
            return None
        request = reversal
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
    revision = order.revision
    queue.refresh(order, by=arrival.by)
    if order.revision != revision and arrival.parcel.kind == "850":
        # A held change stands before this one in line, so it has not yet seen the lines that this brought.
        queue.refresh(order)
    agreements.confirm_if_chosen(change)
    return change.pk


def _take_back(voided: Change, void: ChangeRequest, arrival: Arrival) -> ChangeRequest | None:
    """The change that undoes an accepted one. None where the arrival is settled without one."""
    thread = voided.order.thread
    if voided.status == Change.Status.ACCEPTED:
        try:
            return voids.reversal(void, voided)
        except Refusal as refusal:
            arrival.hold(Cause.REFUSED, str(refusal), thread)
            return None
    if voided.status in Change.OPEN:
        clarifying.close_unapplied(voided, name=voided.author, by=arrival.by)
    arrival.applied(thread)
    return None


def _request_of(arrival: Arrival, order: Order) -> ChangeRequest:
    value = arrival.value
    if not isinstance(value, PurchaseOrder):
        # It may have spelt the number another way.
        request: ChangeRequest = value
        return replace(request, header=replace(request.header, number=order.number))
    if value.purpose != repeats.CHANGE:
        return from_850(value)
    twins = repeats.twins_in(order, value)
    request = from_850(value, {line.key for line, twin in zip(value.lines, twins, strict=True) if twin is None})
    deletions = (LineRequest(DELETE, line.line_id, ids=line.ids) for line in repeats.dropped_from(order, value))
    return replace(request, lines=(*request.lines, *deletions))


def _find_order(arrival: Arrival) -> Order | None:
    """Locked. A format with no test flag means the production order, or the test order if that is the only one."""
    header, origin = arrival.value.header, arrival.origin
    if meant := order_id_in(arrival.document.ruling.thread):
        return updates.lock_order(meant)
    namesakes = Order.objects.filter(partnership=arrival.partnership, number=header.number)
    if earlier := _order_that_has_it(arrival, namesakes):
        return updates.lock_order(earlier)
    orders = newest_of(namesakes)
    is_test = origin.is_test if origin.usage else all(order.is_test for order in orders)
    in_stream = [order for order in orders if order.is_test == is_test]
    found = [order for order in in_stream if order.release == header.release]
    counts_revisions = arrival.partnership.profile.on_new_release == "replacement"
    if not found and (not header.release or (counts_revisions and len(in_stream) == 1)):
        found = in_stream
    if len(found) == 1:
        if dated := uses_dated(found[0], arrival.value.order_day):
            arrival.hold(Cause.NO_ORDER, dated_doubt(found[0], dated))
            return None
        if reason := repeats.why_wait(arrival.document, found[0], arrival.value.order_day):
            arrival.hold(Cause.NO_ORDER, reason, found[0].thread)
            return None
        return updates.lock_order(found[0].pk)
    if found:
        releases = ", ".join(order.release for order in found[:10])
        arrival.hold(
            Cause.NO_ORDER, f"PO {header.number} has several releases ({releases}), and the change names none."
        )
    else:
        arrival.hold(Cause.NO_ORDER, _why_no_order(arrival))
    return None


def _order_that_has_it(arrival: Arrival, namesakes: OrderQuerySet) -> int | None:
    """A file that comes again speaks of the order that it was for, not of a later one with that number."""
    if not namesakes.filter(reuse__gt=0).exists():
        return None
    same = Change.objects.filter(order__in=namesakes, fingerprint=arrival.value.fingerprint, order__moved_to=None)
    return same.filter(source__file__digest=arrival.document.file.digest).values_list("order", flat=True).last()


def _why_no_order(arrival: Arrival) -> str:
    header = arrival.value.header
    name = f"{'test ' if arrival.origin.is_test else ''}PO {header.number}"
    if header.release:
        name += f", release {header.release},"
    near = near_matches(arrival.partnership, header.number, is_test=None)
    named = "; ".join(f"{'test ' if order.is_test else ''}{order}" for order in near[:5])
    sequel = f"We do have {named}." if near else "It will be applied when that comes."
    return f"The {name} that it changes has not arrived. {sequel}"


def _is_repeat(order: Order, request: ChangeRequest, arrival: Arrival) -> bool:
    """An unnumbered change that returns after another, or after any of it was refused, may be meant anew."""
    own = order.changes.filter(from_portal=False)
    twin = own.filter(fingerprint=request.fingerprint).select_related("source").defer("asked", "result").last()
    if twin is None:
        return False
    same_envelope = twin.source is not None and twin.source.interchange_control == arrival.document.interchange_control
    if same_envelope and request.format == "json":
        # It has no control number, so a change that returns cannot be told from a resend.
        same_envelope = twin.source is not None and twin.source.file_id == arrival.document.file_id
    if request.sequence or same_envelope:
        return True
    if twin.was_refused:
        return order.partnership.profile.resent_change == "repeat"
    return not own.filter(pk__gt=twin.pk).exists()
