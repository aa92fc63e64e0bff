"""The buyers' systems collect the replies and send their receipts. One is rejected, and one never comes."""

from datetime import timedelta

from django.db import transaction

from acknowledgments import submission
from acknowledgments.values import Action, Answer, LineAnswer, accept_line
from portal.demo import cast, documents
from portal.demo.stage import Stage
from portal.exchange import transport_setup
from portal.exchange.inbound import inbox
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import delivery, match_receipts
from portal.exchange.viewer import interchange_text
from portal.partners.actors import SYSTEM
from portal.x12.definitions.sets import GROUP_CODES
from portal.x12.writer import SET_CONTROL, Row

_BRACKET = cast.Item("SB-0800", "Shelf bracket, 8 in, galvanized", "EA", "2.84", 60)
_MINUTES_TO_COLLECT = 4
_MINUTES_TO_RECEIPT = 9


def play(stage: Stage) -> None:
    trades = {stage.partnerships[trade.po_prefix].pk: trade for trade in cast.TRADES}
    sent = OutboundDocument.objects.filter(partnership__in=trades, delivered_at=None).defer(*delivery.BYTES)
    for document in sent.filter(created_at__lt=stage.now - timedelta(minutes=_MINUTES_TO_RECEIPT)).order_by("id"):
        _collect(stage, document)
        if not document.is_receipt:
            _receipt(stage, trades[document.partnership_id], document, [("AK5", "A"), ("AK9", "A", "1", "1", "1")])
    _overdue(stage)
    _rejected(stage)
    # So that an answer given in the demo really leaves, and a file dropped there really arrives.
    folders = {"incoming_folder": "larkfield/in", "outgoing_folder": "larkfield/out"}
    transport_setup.configure(stage.partnerships[cast.MAIN.po_prefix], "folder", by=SYSTEM, **folders)


def _overdue(stage: Stage) -> None:
    with stage.at(40):
        order = stage.order(cast.STRICT)
    with stage.at(36):
        stage.answer(cast.STRICT, order)
    for document in delivery.undelivered().filter(partnership=order.partnership, created_at__gte=order.received_at):
        _collect(stage, document)
    with stage.at(11.5):
        match_receipts.mark_overdue()


def _rejected(stage: Stage) -> None:
    with stage.at(6):
        order = stage.order(cast.MAIN, [cast.HARDWARE[4], _BRACKET, cast.HARDWARE[6]])
    with stage.at(3.5):
        _, second, _ = lines = order.open_lines()
        substitute = Action("accepted", second.quantity, substitute=(("VN", "SB-0800-GALV-HEAVY-DUTY-2PK"),))
        answer = Answer({line.key: accept_line(line) for line in lines} | {second.key: LineAnswer((substitute,))})
        reply = submission.submit(order, answer, revision=order.revision, by=stage.person(cast.TINDALE)).document
    assert reply
    for document in delivery.undelivered().filter(partnership=order.partnership, created_at__gte=order.received_at):
        _collect(stage, document)
    segments = interchange_text(bytes(reply.content))[0].split("\n")[2:]
    position = next(n for n, segment in enumerate(segments, 1) if segment.startswith("ACK*IS"))
    faults: list[Row] = [("AK3", "ACK", str(position), "", "8"), ("AK4", "8", "234", "5")]
    _receipt(stage, cast.MAIN, reply, [*faults, ("AK5", "R", "5"), ("AK9", "R", "1", "1", "0")])


def _hours_ago(stage: Stage, document: OutboundDocument, minutes_later: int) -> float:
    return (stage.now - document.created_at) / timedelta(hours=1) - minutes_later / 60


def _collect(stage: Stage, document: OutboundDocument) -> None:
    with stage.at(_hours_ago(stage, document, _MINUTES_TO_COLLECT)), transaction.atomic():
        locked = delivery.lock(document.pk)
        delivery.mark_delivered(locked, "on collection by the buyer's system", by=SYSTEM)


def _receipt(stage: Stage, trade: cast.Trade, document: OutboundDocument, verdict: list[Row]) -> None:
    rows = [("AK1", GROUP_CODES[document.kind], str(document.group_control)), ("AK2", document.kind, SET_CONTROL)]
    with stage.at(_hours_ago(stage, document, _MINUTES_TO_RECEIPT)):
        content = documents.envelope(trade, "997", [*rows, *verdict])
        inbox.ingest(content, f"{trade.buyer.isa_id.lower()}-997-{document.pk}.edi", channel="demo", by=SYSTEM)
