"""A supplement in plain words: the supplier's own terms, charges, parties and descriptions."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from acknowledgments.json_format.codes import OWN_ORDER_NUMBER
from acknowledgments.supplements import Json
from portal.core import formats
from portal.core.json_shapes import day_of
from portal.orders.facts import Fact

_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z0-9])")
_DATES = {
    "scheduledShipDate": "Ships",
    "estimatedDeliveryDate": "Arrives",
    "requestedPickupDate": "Pick-up",
    "salesOrderDate": "Sales order date",
}
_ADDRESS = (
    *("additionalName1", "additionalName2", "addressLine1", "addressLine2", "addressLine3", "addressLine4"),
    *("city", "stateOrProvinceCode", "postalCode", "countryCode"),
)


def supplier_facts(sent: Json) -> list[Fact]:
    """Of the message, or of one of its line items."""
    grouped: dict[str, list[str]] = {}
    for label, text in _facts(sent):
        if text:
            grouped.setdefault(label, []).append(text)
    return list(grouped.items())


def _facts(sent: Json) -> Iterator[tuple[str, str]]:
    yield "Payment terms", _terms(sent.get("termsOfSale", {}))
    yield from (("Freight", _freight(each)) for each in sent.get("carrierDetails", {}).get("freeOnBoard", ()))
    yield from (("Allowance", _charge(each)) for each in sent.get("allowances", ()))
    yield from (("Charge", _charge(each)) for each in sent.get("charges", ()))
    yield from ((label, _day(sent.get("dates", {}), name)) for name, label in _DATES.items())
    yield from ((_words(role).capitalize(), _party(party)) for role, party in sent.get("parties", {}).items())
    for name, reference in sent.get("references", {}).items():
        if name != OWN_ORDER_NUMBER:
            yield _words(name).capitalize(), _joined((reference.get("value"), reference.get("description")))
    yield from _attributes(sent.get("productAttributes", {}))


def _terms(terms: Json) -> str:
    off = " or ".join(filter(None, (_percent(terms, "discountPercent"), _money(terms, "discountAmount"))))
    discount = (
        _phrase("{} off", off),
        _phrase("within {} days", terms.get("discountDaysDue")),
        _phrase("by {}", _day(terms, "discountDueDate")),
    )
    parts = (
        _joined(discount, " "),
        _phrase("net {} days", terms.get("netDaysDue")),
        _phrase("due {}", _day(terms, "netDueDate")),
        _phrase("on day {} of the month", terms.get("dayOfMonth")),
        _phrase("counted from the {}", _words(terms.get("basisDate", ""))),
        _phrase("{} terms", _words(terms.get("type", ""))),
        _phrase("paid by {}", _words(terms.get("paymentMethodType", ""))),
        terms.get("description"),
    )
    return _capital(_joined(parts))


def _freight(terms: Json) -> str:
    def place(name: str) -> str:
        return _joined((_words(terms.get(f"{name}Type", "")), terms.get(f"{name}Description")), " ")

    parts = (
        _words(terms.get("methodOfPayment", "")),
        _phrase("FOB {}", place("location")),
        _words(terms.get("transportationTerms", "")),
        _phrase("title passes at {}", place("titlePassage")),
        _phrase("risk of loss {}", _words(terms.get("riskOfLoss", ""))),
        terms.get("description"),
    )
    return _capital(_joined(parts))


def _charge(charge: Json) -> str:
    parts = (
        _words(charge.get("type", "")),
        charge.get("description"),
        _joined((_percent(charge, "percent"), _phrase("of the {}", _words(charge.get("percentBasis", "")))), " "),
        _money(charge, "amount"),
        _words(charge.get("methodOfHandling", "")),
    )
    return _capital(_joined(parts))


def _party(party: Json) -> str:
    name, number = party.get("name"), party.get("identificationCode")
    contacts = (
        _joined(map(contact.get, ("name", "phoneNumber", "email")), " ") + _phrase(" fax {}", contact.get("faxNumber"))
        for contact in party.get("contacts", ())
    )
    return _joined((f"{name} ({number})" if name and number else name or number, *map(party.get, _ADDRESS), *contacts))


def _attributes(attributes: Json, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in attributes.items():
        if isinstance(value, dict):
            yield from _attributes(value, "material ")
        elif name == "dimensionUOM":
            yield "Measured in", _words(value)
        else:
            yield (prefix + _words(name)).capitalize(), value


def _words(name: str) -> str:
    """Such as "paid by vendor" for "paidByVendor"."""
    return _WORD_START.sub(" ", name).lower()


def _phrase(pattern: str, value: object) -> str:
    return "" if value in (None, "") else pattern.format(value)


def _joined(parts: Iterable[str | None], separator: str = ", ") -> str:
    return separator.join(filter(None, parts))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _day(data: Json, name: str) -> str:
    return formats.day(day_of(data.get(name)))


def _money(data: Json, name: str) -> str:
    return formats.price(Decimal(data[name])) if name in data else ""


def _percent(data: Json, name: str) -> str:
    return f"{formats.quantity(Decimal(data[name]))}%" if name in data else ""
