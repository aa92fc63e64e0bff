"""The ways out of a hold. Pages, the command line and the API all offer these, and no others."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from changeorders.models import Change
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.templatetags.formats import moment
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import inbox
from portal.exchange.inbound.routing import Router
from portal.exchange.inbound.rulings import stored_parcel
from portal.exchange.models import InboundDocument
from portal.exchange.outbound.match_advice import possible_replies
from portal.holds import supplying, told
from portal.holds.finding import Hold
from portal.holds.supplying import Blank
from portal.orders import lifecycle
from portal.orders.incoming.repeats import Case, Choice
from portal.orders.lookup import near_matches, uses_of
from portal.orders.models import Order
from portal.partners.models import Partnership

SUPPLY = "supply"
TRUST = "trust"
SUPPLIER = "supplier"
MATCH = "match"
REPLY = "reply"
RETRY = "retry"
DISMISS = Choice.DISMISS.value

_SECOND_ORDER_WORDS = {
    Choice.REPLACEMENT: (
        "Replace the order with it",
        "It becomes the whole order: a line that it lacks is cancelled. A supplier who has answered is asked to agree.",
    ),
    Choice.CHANGE: ("Change only the lines that it lists", "The order's other lines stay as they are."),
    Choice.NEW: ("Take it as a new order", "The supplier gets it to answer. An order that is already here stays."),
    Choice.CANCEL: ("Take it as a cancel", "The supplier is asked to agree that the order is cancelled."),
}
REMEMBERED_CASES = {
    "on_altered_order": "an order comes again with other content",
    "on_blanket_release": "a blanket order's release comes under the same number",
    "on_new_release": "a replacement comes with a higher release number",
    "on_partial_change": "a changed order leaves lines out",
    "on_unknown_replacement": "a replacement comes without its original",
    "on_reissued_order": "an order comes again after it was cancelled or rejected",
    "on_reused_number": "a PO number is used again months later",
}
# What can be put right elsewhere, after which the document may pass.
_WORTH_RETRYING = {
    Cause.UNKNOWN_SENDER: "Once the partnership exists, or its ids are corrected.",
    Cause.NOT_LIVE: "Once the partnership is live.",
    Cause.FAILED: "Once the cause in the log is put right.",
    Cause.UNSUPPORTED: "After an upgrade, Ackline may read this type.",
    Cause.FAULTY: "After an upgrade, or a change of settings, Ackline may read it.",
}


@dataclass(frozen=True, slots=True)
class Target:
    """An order or a supplier that a way out can be pointed at. `value` is the order's or the partnership's id."""

    value: str
    label: str


@dataclass(frozen=True, slots=True)
class Way:
    """`setting` is the profile's field that can remember it, and `habit` says what would be remembered."""

    name: str
    label: str
    effect: str
    targets: Sequence[Target] = ()
    blanks: Sequence[Blank] = ()
    needs_reason: bool = False
    setting: str = ""
    habit: str = ""


def ways_of(hold: Hold) -> list[Way]:
    """The likeliest first. The last is always to dismiss it."""
    if hold.change:
        return [*_readings(hold.change), _dismissal(hold)]
    document = hold.document
    assert document is not None
    found = [
        *(_second_order_ways(hold.case) if hold.case else _matches(hold, document)),
        *_replies(document),
        *_repairs(document),
        *_suppliers(hold, document),
    ]
    if not hold.case or hold.case.plain:
        found.append(
            Way(RETRY, "Run it again", _WORTH_RETRYING.get(Cause(hold.cause), "If things have changed since."))
        )
    return [*found, _dismissal(hold)]


def _readings(change: Change) -> Iterator[Way]:
    for doubt in change.doubts[:1]:
        yield from (Way(option.value, option.label, doubt.question) for option in doubt.options)


def _second_order_ways(case: Case) -> Iterator[Way]:
    for choice in case.choices:
        label, effect = _SECOND_ORDER_WORDS[choice]
        targets = () if choice == Choice.NEW else _orders(case.orders)
        yield Way(choice.value, label, effect, targets, setting=case.setting, habit=_habit(case))


def _habit(case: Case) -> str:
    return f"Do the same whenever {REMEMBERED_CASES[case.setting]}" if case.setting else ""


def _orders(orders: Iterable[Order]) -> list[Target]:
    return [Target(str(order.pk), f"{order} ({_told_apart(order)})") for order in orders]


def _told_apart(order: Order) -> str:
    status = order.get_status_display().lower()
    if not order.header.day or uses_of(order).count() == 1:
        return status
    return f"dated {order.header.day:%d %b %Y}, {counted(order.line_count, 'line')}, {status}"


def _matches(hold: Hold, document: InboundDocument) -> Iterator[Way]:
    if hold.cause != Cause.NO_ORDER or hold.partnership is None:
        return
    envelope = document.envelope
    near = near_matches(hold.partnership, hold.reference, is_test=envelope.is_test if envelope.usage else None)
    uses = [use for order in near for use in uses_of(order)]
    if still_open := [order for order in uses if order.status not in lifecycle.FINAL]:
        effect = "It is read against that order, as if it had named it."
        yield Way(MATCH, "Apply it to an order that we have", effect, _orders(still_open))


def _replies(document: InboundDocument) -> Iterator[Way]:
    if document.kind != "824" or document.cause != Cause.UNMATCHED:
        return
    if replies := possible_replies(document, stored_parcel(document).reading.value):
        says = told.what_replies_say(replies)
        targets = [
            Target(str(each.pk), f"The {each.label} of {moment(each.created_at)}, which {says[each.pk]}")
            for each in replies
        ]
        yield Way(REPLY, "Say which reply it means", "The buyer's verdict settles that reply.", targets)


def _repairs(document: InboundDocument) -> Iterator[Way]:
    if blanks := supplying.blanks_of(document):
        label = "Supply the value" if len(blanks) == 1 else "Supply the values"
        effect = "Ask the buyer what was meant. The file stays as it came, and your value stands beside it."
        if document.kind == "850" and any(blank.place.startswith("PO102@") for blank in blanks):
            effect += " A quantity of 0 leaves its line out."
        yield Way(SUPPLY, label, effect, blanks=blanks, needs_reason=True)
    if inbox.has_only_wrong_counts(document):
        effect = "A wrong count can mean that lines were lost on the way, so check them with the buyer first."
        setting = "trust_counts" if document.partnership_id else ""
        habit = "Trust this sender from now on, as its counts are always off" if setting else ""
        yield Way(TRUST, "Accept it despite the wrong count", effect, needs_reason=True, setting=setting, habit=habit)


def _suppliers(hold: Hold, document: InboundDocument) -> Iterator[Way]:
    """Only among the sender's own partnerships, and those that the file may speak for."""
    if hold.cause not in (Cause.UNKNOWN_SENDER, Cause.NO_ORDER):
        return
    qualifier, isa_id = document.envelope.sender
    others = Partnership.objects.filter(buyer_qualifier=qualifier, buyer_isa_id=isa_id)
    if (allowed := Router(document.file).allowed_buyers) is not None:
        others = others.filter(buyer__in=allowed)
    if hold.partnership:
        holders = Order.objects.filter(number=hold.reference, voided_at=None).values("partnership")
        others = others.filter(buyer=hold.partnership.buyer_id, pk__in=holders).exclude(pk=hold.partnership.pk)
    if targets := supplier_targets(others.select_related("supplier").order_by("supplier__name", "pk")):
        yield Way(SUPPLIER, "Give it to a supplier that we have", "Only this document goes there.", targets)


def supplier_targets(partnerships: Iterable[Partnership]) -> list[Target]:
    return [
        Target(str(each.pk), f"{each.supplier} ({each.vendor_number or each.supplier_isa_id})") for each in partnerships
    ]


def _dismissal(hold: Hold) -> Way:
    effect = "Nothing of it is applied, and nothing is sent to the buyer. It stays on the record."
    setting = habit = ""
    if hold.case:
        setting = hold.case.setting
        habit = _habit(hold.case)
    elif hold.cause == Cause.UNSUPPORTED and hold.partnership:
        setting = "dismiss_unsupported"
        habit = "Do the same with every type of document that Ackline does not read"
    return Way(DISMISS, "Dismiss it", effect, needs_reason=True, setting=setting, habit=habit)


def pick(targets: Sequence[Target], given: str, what: str) -> Target:
    """By its id or its name. With only one to pick from, nothing need be given."""
    wanted = given.strip().casefold()
    by_id = [each for each in targets if each.value == wanted]
    found = by_id or [each for each in targets if not wanted or wanted == each.label.casefold().rpartition(" (")[0]]
    if len(found) != 1:
        raise Refusal(
            f"Say which {what} is meant, by its id:", *(f"  {each.value}: {each.label}" for each in targets[:50])
        )
    return found[0]
