"""What the outbox calls for an AS2 transport. The work is imported late, so that commands start without it."""

from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.transports.connections import Check
from portal.exchange.transports.deadlines import OnProgress


def send(transport: Transport, on_progress: OnProgress | None, document: OutboundDocument) -> None:
    from portal.as2 import sending

    sending.send(transport, document, on_progress)


def check(transport: Transport) -> list[Check]:
    from portal.as2 import checking

    return checking.check(transport)
