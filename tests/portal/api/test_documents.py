from portal.api import document_routes
from portal.core import limits
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile, OutboundDocument
from portal.orders.models import Order
from tests.portal.api.callers import Caller, refusal
from tests.support import edi, samples


def waiting(caller):
    return [each["type"] for each in caller.get("outbox").json()["documents"]]


def test_an_order_goes_in_and_its_replies_are_picked_up(world, buyer):
    response = buyer.upload(edi.order_850(), query_params={"name": "monday.edi"})
    order = Order.objects.get()
    assert (response.status_code, response.json()["name"]) == (201, "monday.edi")
    assert [(each["status"], each["orderId"]) for each in response.json()["documents"]] == [("applied", str(order.pk))]
    document = world.answer(order).document
    assert waiting(buyer) == ["997", "855"]
    assert buyer.get(f"outbox/{document.pk}/content").content == bytes(document.content)
    assert waiting(buyer) == ["997", "855"]
    first, again = (buyer.post(f"outbox/{document.pk}/pickup").json() for _ in range(2))
    assert first == again
    assert (bool(first["deliveredAt"]), waiting(buyer)) == (True, ["997"])


def test_a_supplier_sees_its_replies_but_no_receipt(world):
    world.answer(world.order())
    supplier, receipt = Caller(world.partnership.supplier), OutboundDocument.objects.get(kind="997")
    assert waiting(supplier) == ["855"]
    assert supplier.get(f"outbox/{receipt.pk}/content").status_code == 404


def test_an_id_too_long_for_the_database_is_not_found(buyer):
    assert [buyer.get(f"documents/{'9' * digits}").status_code for digits in (18, 19, 40)] == [404] * 3


def test_a_token_cannot_post_as_another_sender(world, buyer):
    response = buyer.upload(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))
    assert refusal(response) == (
        403,
        "None of your organisation's partnerships has sender ZZ:FARAWAY with receiver ZZ:ELSEWHERE.",
    )
    assert not Order.objects.exists()
    assert waiting(Caller(world.other_partnership.buyer)) == []


def test_a_bad_order_is_held_and_its_neighbour_applied(buyer):
    response = buyer.upload(edi.wrap("850", edi.order_set(["PO1*1*ten*EA*1**VN*A"], po="BAD"), edi.order_set()))
    assert (response.status_code, [each["status"] for each in response.json()["documents"]]) == (
        422,
        ["held", "applied"],
    )
    assert '"ten"' in response.json()["errors"][0]


def test_a_large_file_is_stored_at_once_and_read_later(buyer):
    content = edi.order_850() + " " * 3 * document_routes.READ_AT_ONCE
    response = buyer.upload(content)
    assert (response.status_code, response.json()["finished"]) == (202, False)
    assert InboundFile.objects.get().read() == content.encode()
    inbox.process(InboundFile.objects.get().pk)
    later = buyer.get(f"documents/{response.json()['id']}").json()
    assert (later["finished"], later["documents"][0]["status"]) == (True, "applied")


def test_a_body_past_the_limit_is_refused_unread(buyer):
    # The test client's stream fails if it is asked for more than it holds.
    response = buyer.upload("ISA", CONTENT_LENGTH=str(limits.FILE_BYTES + 1))
    assert refusal(response) == (413, "The body is larger than the limit of 50 MB.")


def test_an_empty_body_or_a_form_is_not_stored(buyer):
    assert refusal(buyer.upload("")) == (422, "The body is empty. Send the file as the body.")
    assert refusal(buyer.client.post("/api/v1/documents", {"file": edi.order_850()}))[0] == 415
    assert not InboundFile.objects.exists()


def test_an_ecgrid_change_is_taken_only_from_the_orders_buyer(world, buyer):
    order = world.order()
    callers = Caller(world.other_partnership.buyer), buyer
    responses = [caller.post("documents", samples.ECGRID_XML, content_type="application/xml") for caller in callers]
    assert [response.status_code for response in responses] == [403, 201]
    assert [line["quantity"] for line in buyer.get(f"orders/{order.pk}").json()["lines"]] == ["120", "40"]
