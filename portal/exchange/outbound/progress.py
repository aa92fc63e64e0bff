"""How far an outgoing document has got, in the words that both sides read."""

from dataclasses import dataclass

from portal.core import stored_json
from portal.core.templatetags.formats import moment, relative
from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.outbound.delivery import IN_PORTAL
from portal.exchange.outbound.receipt_errors import Finding
from portal.partners.models import Partnership

Receipt = OutboundDocument.Receipt


@dataclass(frozen=True, slots=True)
class Progress:
    badge: str
    tone: str
    words: str
    awaits_pickup: bool = False


def findings_of(document: OutboundDocument) -> list[Finding]:
    return [stored_json.load(Finding, each) for each in document.findings]


def progress_of(document: OutboundDocument, partnership: Partnership) -> Progress:
    system = "The buyer's system"
    if not document.delivered_at and not (document.closed_at and document.settled_at):
        return _undelivered(document, partnership)
    if document.delivered_how == IN_PORTAL:
        return Progress("Delivered", "good", f"{partnership.buyer} has no EDI, and sees the answer in the portal.")
    if document.receipt == Receipt.ACCEPTED:
        remarks = ", with remarks" if document.findings else ""
        return Progress("Confirmed", "good", f"{system} accepted it{remarks}, {moment(document.settled_at)}.")
    if document.receipt == Receipt.REJECTED:
        words = f"{system} did not take it, {moment(document.settled_at)}."
        return Progress("Not taken", "neutral" if document.closed_at else "bad", words)
    delivered = f"Delivered {document.delivered_how}, {moment(document.delivered_at)}."
    if document.overdue_at and not document.closed_at:
        return Progress("Not confirmed", "warn", f"{delivered} {system} has not confirmed it. Ask if they have it.")
    if document.receipt_due_at and not document.closed_at:
        return Progress("Delivered", "info", f"{delivered} Waiting for {system.lower()} to confirm it.")
    return Progress("Delivered", "good", delivered)


def _undelivered(document: OutboundDocument, partnership: Partnership) -> Progress:
    transport = getattr(partnership, "transport", None)
    if document.closed_at:
        return Progress("Set aside", "neutral", "An admin took it out of the queue, so it will not be sent.")
    if partnership.state == Partnership.State.PAUSED:
        return Progress("Queued", "warn", "It waits, because the partnership is paused.")
    if not transport or not transport.pushes:
        return Progress("Queued", "info", f"Waiting for {partnership.buyer} to collect it.", awaits_pickup=True)
    if document.failed_at:
        return Progress("Not delivered", "bad", "Three days of trying failed. An admin can send it again.")
    if document.problem:
        again = relative(document.next_attempt_at)
        when = again if again.startswith("in ") else "shortly"
        return Progress("Retrying", "warn", f"It has not reached {partnership.buyer} yet. The next try is {when}.")
    if transport.kind == Transport.Kind.AS2 and document.attempts:
        return Progress("Sent", "info", f"Waiting for {partnership.buyer}'s AS2 server to confirm that it arrived.")
    return Progress("Queued", "info", f"It will be sent to {partnership.buyer}, after any earlier reply to this order.")
