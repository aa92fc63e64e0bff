"""mock-edi, an independent implementation, plays the buyer through a pair of folders."""

import pytest
from mockedi.testing import Mock

from changeorders.replying import replies
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.outbound import dispatch
from portal.orders.models import Order
from tests.portal.exchange.buyer import poll, use_folders
from tests.support import edi
from tests.support.world import act, line

PO = "4500001001"


@pytest.fixture
def buyer(root):
    folders = {"drop_dir": str(root / "out"), "pickup_dir": str(root / "in")}
    options = {"drop_settle_ms": 0, "drop_interval_ms": 3_600_000}
    with Mock.start(host="127.0.0.1", deliver_to=("127.0.0.1",), **folders, **options) as mock:
        yield mock


def test_an_order_and_a_change_are_answered_and_settled(world, buyer):
    partnership = world.partners("MOCKEDI", "Mock Stores", "NORTHWIND", "Northwind")
    rep = world.person("Nora North", partnership.supplier)
    use_folders(partnership)

    def exchange():
        dispatch.deliver(partnership.pk)
        buyer.expect("POST", "/_mock/drop/scan")
        poll()

    lines = [
        {"sku": "WIDGET-001", "quantity": "100", "uom": "EA", "price": "12.50"},
        {"sku": "WIDGET-002", "quantity": "40", "uom": "EA", "price": "3.10"},
    ]
    buyer.expect("POST", "/_mock/purchase", {"partner": "NORTHWIND", "po_number": PO, "lines": lines}, status=201)
    poll()
    order = Order.objects.get(number=PO)
    world.answer(order, line(act("accepted", 100)), line(act("accepted", 30)), by=rep)
    exchange()
    buyer.expect("POST", f"/_mock/purchase/{PO}/change", {"lines": [{"line": "1", "quantity": "80"}]})
    poll()
    replies.accept(order, by=world.actor(rep))
    exchange()

    received = InboundDocument.objects.order_by("id").values_list("kind", "status")
    assert list(received) == [(kind, "applied") for kind in ("850", "997", "860", "997")]
    sent = OutboundDocument.objects.exclude(delivered_at=None).order_by("id")
    assert [each.kind for each in sent] == ["997", "855", "997", "865"]
    answer, change_reply = (each for each in sent if not each.is_receipt)
    assert (answer.receipt, answer.findings, change_reply.receipt) == ("accepted", [], "accepted")
    assert change_reply.findings == []
    # The short line is still not agreed, so the change is accepted with a difference.
    assert (edi.segments(change_reply, "BCA")[0][2], edi.grammar_errors(change_reply)) == ("AC", [])
    assert buyer.unacknowledged() == []
    # The short line is the one disagreement that was meant, and both replies state it.
    disagreements = buyer.expect("GET", "/_mock/disagreements")
    assert [(each["rule"], each["line"]) for each in disagreements] == [("confirmed-less", "2")] * 2
    assert [each.quantity for each in world.refresh(order).open_lines()] == [80, 40]
