from portal.partners.models import AuditEvent
from tests.acknowledgments.json_format.messages import action, everything, item, message, sent_part, wrapped, written
from tests.portal.api.callers import refusal
from tests.support import edi
from tests.support.world import act, line


def numbers(response):
    return [order["purchaseOrderNumber"] for order in response.json()["orders"]]


def reply_of(caller, outcome):
    return written(caller.get(f"outbox/{outcome.json()['document']['id']}/content").content)


def pending_change(world, supplier, order, *segments, **more):
    world.ingest(edi.change_860(*segments, **more))
    return f"orders/{order.pk}/changes/{supplier.get(f'orders/{order.pk}').json()['changes'][-1]['id']}/reply"


def test_paging_misses_and_repeats_nothing_while_orders_move(world, supplier, django_assert_max_num_queries):
    orders = [world.order(po=f"P{n}") for n in range(5)]
    world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    first = supplier.get("orders", limit=2, status="awaitingResponse")
    world.answer(orders[0])
    world.order(po="P5")
    with django_assert_max_num_queries(3):
        rest = supplier.get("orders", limit=4, status="awaitingResponse", cursor=first.json()["nextCursor"])
    assert (numbers(first), numbers(rest), rest.json()["nextCursor"]) == (["P0", "P1"], ["P2", "P3", "P4", "P5"], None)


def test_filters(world, buyer):
    world.answer(world.order(po="A"))
    world.order(po="B", usage="T")
    assert numbers(buyer.get("orders", status=["accepted", "rejected"])) == ["A"]
    assert numbers(buyer.get("orders", test="true")) == numbers(buyer.get("orders", number="B")) == ["B"]
    assert numbers(buyer.get("orders", partnership=world.partnership.pk)) == ["A", "B"]
    assert numbers(buyer.get("orders", partnership=world.other_partnership.pk)) == []


def test_bad_parameters_and_paths_are_named(buyer):
    assert refusal(buyer.get("orders", limit=999)) == (422, "limit: Input should be less than or equal to 200.")
    assert refusal(buyer.get("orders", status="open"))[1].startswith("status: Input should be 'awaitingResponse'")
    assert refusal(buyer.get("orders", cursor="nonsense"))[1].startswith("The cursor is not one that this API gave")
    assert refusal(buyer.get("order/1")) == (404, "The API has no such path. Its paths are listed at /api/v1/docs.")


def test_a_supplier_acknowledges_and_the_buyer_reads_it_back(world, buyer, supplier):
    order, sent = world.order(), wrapped(everything())
    path = f"orders/{order.pk}/acknowledgment"
    assert refusal(buyer.get(path)) == (404, "PO 7001 has not been answered yet.")
    outcome = supplier.post(f"{path}?revision=1", sent)
    assert (outcome.status_code, outcome.json()["order"]["status"]) == (201, "acceptedWithChanges")
    assert "ACK*IB*20*EA*068*20310203" in reply_of(supplier, outcome)
    assert sent_part(sent, buyer.get(path).json()) == sent
    assert buyer.get(f"orders/{order.pk}").json()["outbound"][0]["type"] == "855"
    assert AuditEvent.objects.get(action="order.answered").actor_name == "Order desk (API)"


def test_a_faulty_or_outdated_answer_changes_nothing(world, supplier):
    order = world.order()
    path = f"orders/{order.pk}/acknowledgment"
    assert refusal(supplier.post(path, "{")) == (
        422,
        "This is not valid JSON: Expecting property name enclosed in double quotes at line 1, column 2.",
    )
    assert refusal(supplier.post(path, message(action("backordered", 60)))) == (
        422,
        "Line 1: the quantities add up to 60, but 100 were ordered.",
    )
    world.ingest(edi.change_860("POC*1*QI*150**EA"))
    assert refusal(supplier.post(f"{path}?revision=1", message())) == (
        409,
        "This answers revision 1, but PO 7001 is at 2. Read it again.",
    )
    assert not order.acknowledgments.exists()


def test_changes_are_answered_in_turn_and_once(world, supplier):
    order = world.order()
    world.answer(order)
    first = pending_change(world, supplier, order, "POC*1*QI*150**EA")
    second = pending_change(world, supplier, order, "POC*2*QI*50**CA", sequence="2")
    assert refusal(supplier.post(f"orders/{order.pk}/acknowledgment", message()))[0] == 409
    assert refusal(supplier.post(second, {"decision": "accept"})) == (
        409,
        "Change 1 comes first, and must be answered before this one.",
    )
    accepted = reply_of(supplier, supplier.post(first, {"decision": "accept"}))
    assert (accepted[0][:9], accepted[2]) == ("BCA*00*AT", "ACK*IA*150*EA")
    assert refusal(supplier.post(first, {"decision": "reject"})) == (409, "Change 1 has been answered already.")
    rejected = reply_of(supplier, supplier.post(second, {"decision": "reject", "note": "Already packed"}))
    assert (rejected[0][:9], rejected[2]) == ("BCA*00*RD", "MSG*Already packed")


def test_a_change_is_answered_by_line_and_the_terms_stay(world, supplier):
    order = world.order()
    path = f"orders/{order.pk}/acknowledgment"
    dates, terms = {"scheduledShipDate": "2031-01-06"}, {"netDaysDue": 30}
    supplier.post(path, message(dates=dates, termsOfSale=terms, line={"orderQuantity": {"value": "100"}}))
    change = pending_change(world, supplier, order, "POC*1*QI*150**EA")
    lines = [item(1, action("accepted", 100), action("backordered", 50, scheduledShipDate="2031-03-03"))]
    assert refusal(supplier.post(change, {"decision": "reject", "lineItems": lines}))[0] == 422
    reply = reply_of(supplier, supplier.post(change, {"decision": "accept", "lineItems": lines}))
    assert reply[2:4] == ["ACK*IA*100*EA", "ACK*IB*50*EA*068*20310303"]
    now = supplier.get(path).json()["message"]
    assert (now["termsOfSale"], now["dates"]) == (terms, {"purchaseOrderDate": "2026-12-14"})
    assert {each["orderQuantity"]["value"] for each in now["lineItems"]} == {"150", "40"}


def test_an_accepted_cancel_reads_back_as_a_cancellation(world, supplier):
    order = world.order()
    outcome = supplier.post(pending_change(world, supplier, order, purpose="01"), {"decision": "accept"})
    now = supplier.get(f"orders/{order.pk}/acknowledgment").json()["message"]
    assert (outcome.json()["order"]["status"], now["purpose"], now["lineItems"]) == ("cancelled", "cancellation", [])


def test_the_buyer_decides_the_supplier_confirms_and_the_buyer_closes(world, buyer, supplier):
    order = world.order()
    world.answer(order, line(act("backordered", 100)), line(act("accepted", 40), price="19"))
    path, modify = f"orders/{order.pk}/decision", {"lineId": "1", "decision": "modify", "quantity": "70"}
    assert refusal(buyer.post(path, {}))[1].startswith("Give a decision")
    assert refusal(buyer.post(path, {"lines": [modify]})) == (422, "Line 2 has no decision.")
    assert "only with the decision" in refusal(buyer.post(path, {"lines": [modify | {"decision": "accept"}]}))[1]
    decided = buyer.post(path, {"decision": "accept", "lines": [modify]}).json()
    assert decided["order"]["status"] == "changePending"
    supplier.post(f"orders/{order.pk}/changes/{decided['changeId']}/reply", {"decision": "accept"})
    lines = buyer.get(f"orders/{order.pk}").json()["lines"]
    assert [(each["quantity"], each["unitPrice"]) for each in lines] == [("70", "2.5"), ("40", "19")]
    assert buyer.post(f"orders/{order.pk}/received").json()["order"]["status"] == "received"


def test_the_buyer_withdraws_its_decision_until_it_is_answered(world, buyer, supplier):
    order = world.order()
    world.answer(order, line(act("backordered", 100)))

    def decide(decision):
        change_id = buyer.post(f"orders/{order.pk}/decision", {"decision": decision}).json()["changeId"]
        return f"orders/{order.pk}/changes/{change_id}"

    first = decide("accept")
    outcome = buyer.post(f"{first}/withdrawal").json()
    assert (outcome["order"]["status"], outcome["document"]) == ("acceptedWithChanges", None)
    assert buyer.post(f"{first}/withdrawal").headers["Idempotent-Replayed"] == "true"
    second = decide("accept")
    assert second != first
    supplier.post(f"{second}/reply", {"decision": "accept"})
    status, reason = refusal(buyer.post(f"{second}/withdrawal"))
    assert (status, "can no longer be withdrawn" in reason) == (409, True)


def test_a_change_from_the_buyers_system_is_not_withdrawn_here(world, buyer):
    world.answer(order := world.order())
    world.change("POC*1*QI*150**EA")
    status, reason = refusal(buyer.post(f"orders/{order.pk}/changes/{order.changes.get().pk}/withdrawal"))
    assert (status, "came from your own system" in reason) == (422, True)


def test_an_answer_sheet_is_an_answer_too(world, supplier):
    sheet = "Line,Action,Quantity\n1,Accept,100\n2,Backorder,40\n"
    outcome = supplier.post(f"orders/{world.order().pk}/acknowledgment", sheet, content_type="text/csv")
    assert [row for row in reply_of(supplier, outcome) if row[:3] == "ACK"] == ["ACK*IA*100*EA", "ACK*IB*40*CA"]
