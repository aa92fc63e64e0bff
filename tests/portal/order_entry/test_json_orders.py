import json
from datetime import date
from decimal import Decimal

import pytest

from portal.console import held
from portal.exchange.inbound import inbox
from portal.exchange.inspection import inspect
from portal.exchange.models import OutboundDocument
from portal.holds import resolving, ways
from portal.holds.finding import find_hold
from portal.holds.resolving import Resolution
from portal.orders.facts import facts_of
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.partners.actors import SYSTEM
from portal.partners.models import Partnership
from portal.partners.partnerships import Terms
from tests.portal.order_entry.wrappers import count, item, order, placed, send
from tests.support import edi


def test_order_is_answered_like_any_other_and_keeps_its_bytes(world):
    data = order()
    taken = placed(world, data)
    reply = world.answer(taken).document
    assert (taken.total, edi.acks(reply), edi.grammar_errors(reply)) == (30, [("IA", "12")], [])
    assert taken.revisions.get().source.file.read() == json.dumps(data).encode()
    assert not OutboundDocument.objects.filter(kind="997").exists()


def test_barcodes_and_zip_codes_given_as_numbers_get_their_zeros_back(world):
    ids = {"gtin12": 12345678905, "gtin13": 12345678905, "gtin14": 12345678905, "buyerItemNumber": 77}
    ship_to = {"name": "Depot", "postalCode": 8817, "countryCode": "US"}
    taken = placed(world, order(item(productIds=ids), parties={"shipTo": ship_to}))
    expected = {"IN": "77", "UP": "012345678905", "EN": "0012345678905", "UK": "00012345678905"}
    assert dict(taken.open_lines()[0].ids) == expected
    assert taken.header.details.ship_to.postal_code == "08817"


def test_details_mean_what_they_mean_in_an_850(world):
    line = item(
        quantity=count(500),
        unitPriceBasis="perHundred",
        dates={"requestedShipDate": "2031-02-01"},
        destinationQuantities=[{"identificationCode": "12", "quantity": "500"}],
        productAttributes={"description": "Hinge", "colorDescription": "Black"},
    )
    taken = placed(
        world,
        order(
            line,
            conditionsAndRestrictions=[{"conditionType": "doNotBackorder"}],
            dates={"latestDeliveryDate": "2031-02-09"},
            termsOfSale={"type": "basic", "netDaysDue": 30},
            references={"arrivalCode": {"value": "A7"}},
            notes={"giftMessage": {"text": ["Happy day"]}},
        ),
    )
    (read,) = taken.open_lines()
    asked = request_for(taken.header, read)
    assert (asked.ship, asked.delivery, asked.allows_backorders) == (date(2031, 2, 1), date(2031, 2, 9), False)
    assert (taken.total, read.description) == (Decimal("12.50"), "Hinge · Color Black")
    assert dict(facts_of(read.details))["Stores"] == ["12: 500 EA"]
    told = dict(facts_of(taken.header.details))
    assert [told["Payment terms"], told["Reference"], told["Notes"]] == [
        ["Net 30 days"],
        ["A7 · Arrival code"],
        ["Gift message: Happy day"],
    ]


def test_what_has_no_place_is_kept_as_a_note(world):
    line = item(paperwork=[{"type": "certificate", "required": True}])
    taken = placed(world, order(line, conditionsAndRestrictions=[{"type": "keepCold"}]))
    assert taken.open_lines()[0].details.notes == ("paperwork: required true, type certificate",)
    assert taken.header.details.notes == ("conditionsAndRestrictions[0].type: keepCold",)


def test_buyers_own_total_is_compared_with_ours(world):
    assert "31.00" in placed(world, order(monetaryAmounts={"net": "31"})).total_note


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (order(item(quantity=count("1,200"))), 'lineItems[0].quantity.value is "1,200", which is not a plain number'),
        (order(item(quantity=count(0))), "must order more than nothing"),
        (order(item(quantity={"value": "5"})), "quantity.unitOfMeasure is missing"),
        (order(item(quantity=count(5, "eaches"))), "the nearest word is each"),
        (order(item(unitPriceBasis="perArmful")), 'unitPriceBasis is "perArmful"'),
        (order({"quantity": count(1), "unitCostPrise": "3"}), "If it means unitCostPrice"),
        (order(dates={"requestedShipDat": "2031-02-01"}), "If it means requestedShipDate, spell it so"),
        (order(dates={"requestedShipDate": "02/03/2031"}), "which is not a date"),
        (order(purchaseOrderNumber="X" * 23), "limit of 22 characters"),
        (order(lineItems=[]), "at least one line"),
        (order(lineItems=[7]), "lineItems[0] must be an object"),
        (order(outer={"stream": None}), "stream is missing"),
        (order(outer={"type": "810_INVOICE"}), "does not take in documents of type 810"),
        (order()["message"], "Put the order in a wrapper"),
    ],
)
def test_faulty_order_is_held_with_the_place_named(world, data, reason):
    document = send(world, data)
    assert (document.status, Order.objects.count()) == ("held", 0)
    assert reason in document.reason


def test_broken_json_is_held(world):
    (document,) = world.ingest(json.dumps(order())[:-9])
    assert "not valid JSON" in document.reason


def test_admin_supplies_missing_values(world):
    document = send(world, order(item(quantity={"value": "5"}), outer={"stream": None}))
    values = {"message.lineItems[0].quantity.unitOfMeasure": "case", "stream": "test"}
    resolving.resolve(find_hold(str(document.pk)), Resolution(ways.SUPPLY, values=values, reason="By phone"), by=SYSTEM)
    taken = Order.objects.get()
    assert (taken.open_lines()[0].unit, taken.is_test, world.answer(taken).document.is_test) == ("CA", True, True)


def test_same_order_is_a_duplicate_however_it_is_spelt_and_another_is_held(world):
    placed(world, order())
    assert send(world, order(dict(reversed(item(unitCostPrice=2.5).items())))).status == "duplicate"
    assert send(world, order(item(quantity=count(13)))).status == "held"


def test_replacement_and_cancellation(world):
    taken = placed(world, order())
    placed(world, order(item(quantity=count(20)), purpose="replace"))
    assert world.quantities(taken) == {"1": 20}
    placed(world, order(purpose="cancellation", lineItems=[]))
    assert world.status(taken) == "cancelPending"


def test_one_bad_order_does_not_stop_its_neighbours(world):
    documents = world.ingest(json.dumps([order(item(quantity=None)), order(purchaseOrderNumber="7002")]))
    assert [each.status for each in documents] == ["held", "applied"]


def test_test_stream_makes_a_test_order(world):
    assert placed(world, order(outer={"stream": "test"})).is_test


def test_ids_are_matched_whatever_their_qualifiers_unless_that_leaves_two(world):
    Partnership.objects.filter(pk=world.partnership.pk).update(buyer_qualifier="01", supplier_qualifier="12")
    assert placed(world, order()).partnership == world.partnership
    world.partners("MILLBROOK", "A namesake", "TINDALE", "Another")
    assert send(world, order(purchaseOrderNumber="7002")).status == "held"


def test_a_buyer_cannot_order_in_anothers_name(world):
    file = inbox.ingest(json.dumps(order()).encode(), "a.json", channel="upload", by=world.actor(world.outsider))
    assert file.documents.get().cause == "notAllowed"


def test_unknown_sender_waits_for_its_partnership_or_opens_it(world):
    document = send(world, order(outer={"senderId": "NEW"}))
    partnership = Partnership(buyer_qualifier="01", buyer_isa_id="NEW", supplier_isa_id="TINDALE")
    assert list(held.waiting_for(partnership)) == [document]
    data = json.dumps(order(outer={"senderId": "NEWER"})).encode()
    inbox.ingest(data, "a.json", channel="test", by=SYSTEM, new_partners=Terms())
    assert edi.grammar_errors(world.answer(Order.objects.get()).document) == []


def test_values_that_x12_could_not_carry_do_not_block_the_answer(world):
    ship_to = {"name": "N" * 90, "city": "X", "stateOrProvinceCode": "Illinois", "identificationCode": "7"}
    line = item(productIds={"vendorItemNumber": "A*B~C"}, productAttributes={"description": "Ünï " * 60})
    data = order(line, purchaseOrderNumber="PO>1", parties={"shipTo": ship_to}, references={"vendorNumber": "9" * 40})
    assert b"A*B~C" in bytes(world.answer(placed(world, data)).document.content)


def test_inspect_reads_it_without_a_database():
    (document,) = inspect(json.dumps(order()).encode()).documents
    assert (document["type"], document["total"], document["lines"][0]["unit"]) == ("850", "30.00", "EA")
