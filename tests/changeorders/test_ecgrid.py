import json
from datetime import date
from decimal import Decimal

import pytest

from changeorders import downloads
from changeorders.replying import replies
from portal.exchange.inspection import inspect
from tests.support import edi
from tests.support.samples import ECGRID_XML, SHIP_TO, ecgrid_json, ecgrid_line, ecgrid_order


def errors(content):
    return " ".join(fault.message for fault in inspect(content.encode()).faults if fault.severity == "error")


def outlined():
    header = ecgrid_order()
    header["tradingPartnerID"], header["detail"] = header.pop("tradingPartnerId"), header.pop("orderLineItem")
    return ecgrid_json({"header": header})


@pytest.mark.parametrize(
    "content",
    [
        ecgrid_json(),
        outlined(),
        ECGRID_XML,
        ECGRID_XML.encode("utf-16"),
        ECGRID_XML.replace("OrderLineItem", "Detail"),
        "\ufeff" + ecgrid_json(),
    ],
    ids=["json", "json with header", "xml", "utf-16 xml", "xml with detail", "json with a mark"],
)
def test_every_shape_makes_the_same_change(world, order, rep, content):
    (document,) = world.ingest(content)
    assert (document.status, document.faults) == ("applied", [])
    assert edi.grammar_errors(replies.accept(order, by=rep).reply) == []
    assert world.quantities(order) == {"1": 120, "2": 40}
    assert world.ingest(ecgrid_json())[0].status == "duplicate"


@pytest.mark.parametrize(
    ("code", "status"), [("00", "changePending"), ("01", "changePending"), ("04", "cancelPending")]
)
def test_its_status_codes_are_not_x12s(world, order, code, status):
    world.ingest(ecgrid_json(ecgrid_order(documentStatusCode=code)))
    assert world.status(order) == status


@pytest.mark.parametrize(
    ("line", "result"),
    [
        (ecgrid_line("QD", invoiceQty=60), [(60, "2.5"), (40, "18.4")]),
        (ecgrid_line("QI", invoiceQty=101, unitPriceNet=2.15), [(101, "2.15"), (40, "18.4")]),
        (ecgrid_line("PU", unitPriceNet=3), [(100, "3"), (40, "18.4")]),
        (
            ecgrid_line("PD", unitPriceNet="18", poLineItemNumber="", supplierAssignedPartNumber="BRACE-3"),
            [(100, "2.5"), (40, "18")],
        ),
        (ecgrid_line("CD"), [(40, "18.4")]),
    ],
)
def test_each_reason_code(world, order, rep, line, result):
    world.ingest(ecgrid_json(ecgrid_order(line)))
    replies.accept(order, by=rep)
    assert [(each.quantity, each.price) for each in world.refresh(order).open_lines()] == [
        (q, Decimal(p)) for q, p in result
    ]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (ecgrid_line("QI", invoiceQty=20), "does not fit"),
        (ecgrid_line("PD", unitPriceNet=3), "is to go down in price, but from 2.50 to 3.00"),
        (ecgrid_line("DI"), 'the code "DI"'),
        (ecgrid_line("CD", poLineItemNumber=9), "Line 9 is not on the order"),
    ],
)
def test_line_that_contradicts_itself_or_the_order_is_held(world, order, line, reason):
    assert reason in world.ingest(ecgrid_json(ecgrid_order(line)))[0].reason


def test_dates_and_parties_change_the_header(world, order, rep):
    ranges = {
        "requestedDeliveryDateRange": {"beginDate": "20270102", "endDate": "20270106"},
        "ticketingDateRange": {"beginDate": "20270101", "endDate": ""},
    }
    world.ingest(ecgrid_json(ecgrid_order(dateInformation=ranges, shipTo=SHIP_TO, customerOrderNumber="C-5")))
    change = replies.accept(order, by=rep)
    details = world.refresh(order).header.details
    assert details.dates == (("064", date(2027, 1, 2)), ("063", date(2027, 1, 6)))
    assert (details.party("ST").address, details.references[0].value) == (
        ["9 Canal Street", "Akron, OH 44308, US"],
        "C-5",
    )
    assert change.request.extras["ticketingDates"] == "20270101"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"documentId": ""}, "documentId is required"),
        ({"purchaseOrderNumber": "X" * 23}, "purchaseOrderNumber has 23 characters, but must have 1 to 22"),
        ({"creationDateTime": "2026-12-15T09:15"}, "creationDateTime is"),
        ({"documentStatusCode": "05"}, "documentStatusCode is"),
        ({"shipTo": {**SHIP_TO, "countryCode": "USA"}}, "shipTo.countryCode has 3 characters, but must have 2"),
        ({"carrier": {"name": "Haulage"}}, "carrier.city is required"),
        (
            {"dateInformation": {"blanketDateRange": {"endDate": "20270230"}}},
            "dateInformation.blanketDateRange.endDate",
        ),
        ({"orderLineItem": []}, "orderLineItem is required"),
        ({"orderLineItem": [ecgrid_line(invoiceQty="1,200")]}, 'orderLineItem[1].invoiceQty is "1,200"'),
        ({"orderLineItem": [ecgrid_line(sku=None)]}, "orderLineItem[1].sku is required"),
    ],
)
def test_error_names_its_field(fields, message):
    assert message in errors(ecgrid_json(ecgrid_order(**fields)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE x [<!ENTITY e "1">]><ChangeOrderMessage>&e;</ChangeOrderMessage>', "DTD"),
        ("<a>" * 65 + "</a>" * 65, "nested more than 64 deep"),
        ("[" * 65 + "]" * 65, "nested more than 64 deep"),
        (ECGRID_XML[:-30], "not well-formed"),
        ('{"hello": 1}', "It has no change order"),
    ],
    ids=range(5),
)
def test_payload_that_cannot_be_read_says_why(content, message):
    assert message in errors(content)


def test_bad_change_order_does_not_stop_its_neighbour(world, order):
    documents = world.ingest(ecgrid_json(ecgrid_order(sender=""), ecgrid_order()))
    assert [document.status for document in documents] == ["held", "applied"]


def test_it_goes_to_the_production_order_or_to_the_test_order_if_that_is_the_only_one(world):
    test = world.order(usage="T")
    world.ingest(ecgrid_json())
    production = world.order()
    world.ingest(ecgrid_json(ecgrid_order(ecgrid_line(invoiceQty=150), revisionNumber="2")))
    assert [world.quantities(each)["1"] for each in (test, production)] == [120, 150]


@pytest.mark.parametrize("format_name", ["860", "xml", "json"])
@pytest.mark.parametrize("convention", ["auto", "old-new", "old-delta"])
def test_downloaded_change_has_the_same_effect_on_a_twin_order(world, format_name, convention):
    first, twin = world.order(), world.order(po="TWIN")
    ship_to = ("N1*ST*Akron*92*57", "N3*9 Canal Street", "N4*Akron*OH*44308*US")
    world.change("DTM*063*20270201", *ship_to, "POC*1*CA*60*60*EA*2.25", "POC*2*DI", "POC*3*AI*5**EA*9**VN*LATCH")
    world.configure(change_quantity=convention)
    content, _ = downloads.export_change(world.refresh(first).changes.get(), format_name)
    assert format_name != "860" or edi.grammar_errors(content) == []
    assert (
        format_name != "json"
        or json.loads(content)["changeOrders"][0]["changeOrder"]["orderLineItem"][0]["invoiceQty"] == 60
    )
    (document,) = world.ingest(content.replace(b"7001", b"TWIN"))
    assert document.status == "applied", document.reason
    assert [(each.item, each.quantity, each.price) for each in world.refresh(twin).open_lines()] == [
        ("HINGE-6", 60, Decimal("2.25")),
        ("LATCH", 5, 9),
    ]
    assert twin.header.details == first.header.details


def test_another_code_page_is_read_only_where_it_is_declared():
    russian = ECGRID_XML.replace("CO-31", "Заказ-31")
    (fault,) = inspect(russian.encode("cp1251")).faults
    assert "encoding is not clear. Save it as UTF-8" in fault.message
    assert inspect(russian.replace("UTF-8", "windows-1251").encode("cp1251")).faults == []
    assert inspect(ECGRID_XML.replace("CO-31", "Müller-31").encode("cp1252")).faults == []


def test_a_no_break_space_is_no_control_character():
    assert errors(ecgrid_json(ecgrid_order(documentId="CO\xa031"))) == ""
    assert errors(ecgrid_json(ecgrid_order(documentId="CO\x0731"))) == "documentId has a control character"
