"""One supplier's system answers by JSON, with terms and freight, and another has saved where it ships from."""

from datetime import timedelta

from django.utils import timezone

from acknowledgments import ship_from
from acknowledgments.json_answers import submit_json
from portal.api import tokens
from portal.demo import cast
from portal.demo.stage import Stage


def play(stage: Stage) -> None:
    _ship_from(stage)
    trade = next(each for each in cast.TRADES if each.supplier == cast.VESPERLY)
    partnership = stage.partnerships[trade.po_prefix]
    with stage.at(24 * 40):
        tokens.make(partnership.buyer, "Purchasing system", by=stage.person(trade.buyer))
        tokens.make(partnership.buyer, "Reporting", read_only=True, by=stage.person(trade.buyer))
        token, secret = tokens.make(partnership.supplier, "Order desk", by=stage.person(trade.supplier))
    with stage.at(27):
        order = stage.order(trade)
    with stage.at(26.9):
        tokens.find(secret)
        answer = {
            "purchaseOrderNumber": order.number,
            "status": "accepted",
            "dates": {"scheduledShipDate": str(timezone.localdate() + timedelta(days=3))},
            "references": {"vendorOrderNumber": {"value": "VL-70412"}},
            "termsOfSale": {"type": "basic", "basisDate": "invoiceDate", "netDaysDue": 30},
            "charges": [{"type": "freight", "amount": "48.00", "methodOfHandling": "paidByCustomer"}],
        }
        submit_json(order, answer, by=token.actor)


def _ship_from(stage: Stage) -> None:
    company = cast.TINDALE
    party = {
        "name": f"{company.name}, main works",
        "addressLine1": company.street,
        **dict(zip(("city", "stateOrProvinceCode", "postalCode"), company.city, strict=True)),
        "countryCode": "US",
        "contacts": [{"type": "shipping", "name": "Shipping desk", "phoneNumber": "815-555-0164"}],
    }
    with stage.at(1):
        ship_from.save_default(stage.partnerships[cast.MAIN.po_prefix].supplier, party, by=stage.person(company))
