"""Says what the buyer's system has already been told, since none of that can be taken back."""

from collections.abc import Iterator, Sequence

from acknowledgments.models import Acknowledgment
from changeorders.models import Change
from portal.core.templatetags.formats import moment
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.sources import open_source
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.x12.verdicts import GroupVerdict

_ANSWERS = {
    Status.ACCEPTED.value: "accepts the order",
    Status.ACCEPTED_WITH_CHANGES.value: "accepts the order with changes",
    Status.REJECTED.value: "rejects the order",
}
_ON_A_CHANGE = {Change.Status.ACCEPTED.value: "accepts", Change.Status.REJECTED.value: "rejects"}


def told_of_document(document: InboundDocument) -> str:
    receipt = document.receipt
    if receipt is None:
        return "No document check (997) has been sent, so the buyer's system has been told nothing about this document."
    fate = _fate(receipt, "The document check")
    if _accepts(receipt, document):
        return f"Our document check (997) says that it arrived and could be read, so the buyer counts on it. {fate}"
    return f"Our document check (997) rejects this document, so the buyer may send it again. {fate} No other follows."


def told_of_order(order: Order) -> Iterator[str]:
    original = InboundDocument.objects.filter(thread=order.thread, kind="850").order_by("pk").first()
    if original and original.receipt:
        verdict = (
            "says that the order arrived" if _accepts(original.receipt, original) else "rejects the order's document"
        )
        yield f"Our document check (997) {verdict}. {_fate(original.receipt)}"
    replies = list(OutboundDocument.objects.filter(thread=order.thread).defer("content", "json_content").order_by("pk"))
    says = what_replies_say(replies)
    for reply in replies:
        yield f"The {reply.label} {says[reply.pk]}. {_fate(reply)}"
    if not replies:
        yield "The supplier has sent no answer."


def what_replies_say(replies: Sequence[OutboundDocument]) -> dict[int, str]:
    """Such as "accepts the order", by the id of each."""
    outcomes = dict(Acknowledgment.objects.filter(document__in=replies).values_list("document", "outcome"))
    says = {reply.pk: _ANSWERS.get(outcomes.get(reply.pk, ""), "answers the buyer") for reply in replies}
    for change in Change.objects.filter(reply__in=replies).defer("asked", "result"):
        if change.reply_id and change.status in _ON_A_CHANGE:
            what = "cancel" if change.is_cancel else "change"
            says[change.reply_id] = f"{_ON_A_CHANGE[change.status]} the buyer's {what}"
            if change.has_differences:
                says[change.reply_id] += " with differences"
    return says


def _accepts(receipt: OutboundDocument, document: InboundDocument) -> bool:
    verdict: GroupVerdict = next(open_source(bytes(receipt.content)).parcels()).reading.value
    # ST02, which the 997 quotes.
    control = "".join(document.text.partition("\n")[0].split(document.separator)[2:3]).strip()
    return verdict.accepts(verdict.on_set(document.kind, control))


def _fate(sent: OutboundDocument, name: str = "It") -> str:
    if sent.receipt == OutboundDocument.Receipt.REJECTED:
        return "The buyer's system rejected it."
    if sent.delivered_at:
        return f"{name} was delivered on {moment(sent.delivered_at)}."
    return f"{name} was withheld." if sent.closed_at else f"{name} has not been delivered yet."
