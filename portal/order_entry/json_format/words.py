"""The words of a JSON order, each with its X12 code. Where the format has no word, the code itself stands in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from acknowledgments.json_format import codes

ORDER = "850_PURCHASE_ORDER"
CHANGE = "860_PURCHASE_ORDER_CHANGE"
FORMAT = "json"

Words = Mapping[str, str]


def _table(text: str) -> dict[str, str]:
    return dict(entry.split("=") for entry in text.split())


STREAMS = _table("live=P production=P test=T")

ORDER_TYPES = _table("standalone=SA dropship=DS release=RL rushOrder=RO blanketEstimated=BE blanketFirm=BK")
# A new order and a plain purchase order, which the format does not tell from a stand-alone one.
ORDINARY_TYPES = ("", "NE", "KN")

DATES = _table("""
    requestedShipDate=010 earliestShipDate=037 latestShipDate=038 pickupDate=118 requestedDeliveryDate=002
    earliestDeliveryDate=064 latestDeliveryDate=063 cancelAfterDate=001 promotionStartDate=015 purchaseOrderDate=004
    customerOrderDate=006
""")

PARTIES = _table("buyer=BY shipTo=ST billTo=BT shipFrom=SF soldTo=SO supplier=SU accountsPayable=PR markFor=Z7")

# The buyer sends an order, so the sender's id is one that the buyer assigned. The schema misspells "plant".
PARTY_IDS = {**codes.PARTY_IDS, "sendersId": "92", "receiversId": "91", "pantCode": "6"}

REFERENCES = {**codes.REFERENCES, **_table("associatedPurchaseOrderNumber=AN internalCustomerNumber=IT")}
# A reference with a name that has no code. Its description then has the name.
OTHER_REFERENCE = "ZZ"

CONDITIONS = _table("""
    doNotBackorder=N backorderAllowed=Y doNotSubstitute=NS substituteAllowed=IS shipComplete=SC
    shipPartialCancelRest=SP shipPartialBackorderRest=BK
""")

UNITS = {word: code for word, code in codes.UNITS.items() if code}

PRICE_BASES = _table("""
    perEach=PE perTen=PN perDozen=PD perHundred=HP perThousand=TP perPound=PP perKilogram=PK perGram=PG perOunce=PO
    perFoot=PF perYard=PY perLiter=PL
""")

# How many digits each barcode has. A case code has 12, or 14.
BARCODE_DIGITS = {"gtin12": (12,), "gtin13": (13,), "gtin14": (14,), "caseCode": (12, 14), "standardBookNumber": (10,)}

# Words to put before each of an item's attributes, which together are its description.
ATTRIBUTES = {
    "description": "",
    "shortDescription": "",
    "brand": "",
    "colorDescription": "Color ",
    "colorCode": "Color code ",
    "sizeDescription": "Size ",
    "sizeCode": "Size code ",
    "materialDescription": "Material ",
    "materialCode": "Material code ",
    "processDescription": "Process ",
    "processCode": "Process code ",
    "height": "Height ",
    "length": "Length ",
    "width": "Width ",
}

NOTES = {
    "general": "",
    "orderInstructions": "",
    "shippingInstructions": "Shipping instructions",
    "giftMessage": "Gift message",
    "packingSlipMessage": "Packing slip message",
}


@dataclass(frozen=True, slots=True)
class Field:
    """A key of a JSON object, and the attribute of a typed value that holds it. A figure is a number kept as text."""

    key: str
    attribute: str
    kind: Literal["text", "number", "figure", "count", "day"] | Words = "text"


TERMS = (
    Field("type", "kind", codes.TERMS),
    Field("basisDate", "basis", codes.TERMS_BASES),
    Field("discountPercent", "discount_percent", "number"),
    Field("discountDueDate", "discount_date", "day"),
    Field("discountDaysDue", "discount_days", "count"),
    Field("netDueDate", "net_date", "day"),
    Field("netDaysDue", "net_days", "count"),
    Field("description", "description"),
)

FREIGHT = (
    Field("methodOfPayment", "payment", codes.FREIGHT_PAYMENTS),
    Field("locationType", "point_type", codes.LOCATIONS),
    Field("locationDescription", "point"),
    Field("transportationTerms", "incoterm", codes.TRANSPORT_TERMS),
    Field("description", "description"),
)

_TRANSPORT = _table("""
    air=A airExpress=AE bestWay=T commonCarrier=M customerPickup=H lessThanTrailerLoad=LT ocean=S oceanContainerized=O
    parcelPost=D rail=R
""")

CARRIER = (
    Field("standardCarrierAlphaCode", "id"),
    Field("transportationMethod", "method", _TRANSPORT),
    Field("description", "routing"),
    Field("serviceLevel", "service"),
)

CHARGE = (
    Field("type", "kind", codes.CHARGES),
    Field("amount", "amount", "number"),
    Field("percent", "percent", "number"),
    Field("rate", "rate", "number"),
    Field("description", "description"),
)

PRICING = (
    Field("priceType", "kind", _table("retail=RTL wholesale=WHL promotional=PRP contract=CON")),
    Field("price", "price", "figure"),
    Field("quantity", "quantity", "figure"),
    Field("unitOfMeasure", "unit", UNITS),
    Field("multiplierType", "multiplier_type"),
    Field("multiplier", "multiplier", "figure"),
    Field("priceBasis", "basis", PRICE_BASES),
)

PACK = (Field("numberOfUnits", "count", "number"), Field("size", "size", "number"), Field("sizeUnit", "unit", UNITS))

STORE = (
    Field("identificationCode", "store"),
    Field("quantity", "quantity", "number"),
    Field("unitOfMeasure", "unit", UNITS),
)

SCHEDULE = (
    Field("quantity", "quantity", "number"),
    Field("unitOfMeasure", "unit", UNITS),
    Field("dateType", "kind", DATES),
    Field("date", "day", "day"),
)

PARTY = (
    Field("name", "name"),
    Field("identificationCode", "id"),
    Field("identificationCodeType", "id_type", PARTY_IDS),
    Field("city", "city"),
    Field("stateOrProvinceCode", "state"),
    Field("postalCode", "postal_code"),
    Field("countryCode", "country"),
)
