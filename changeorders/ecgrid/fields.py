"""The format's fields with their lengths, and the check of a change order against them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from portal.x12.faults import Fault, Severity, quoted
from portal.x12.grammar import MOST_FAULTS
from portal.x12.values import read_date, read_number


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    shortest: int
    longest: int
    required: bool = False
    kind: Literal["text", "number", "integer", "date", "moment"] = "text"


HEADER = (
    Field("tradingPartnerId", 1, 35, True),
    Field("documentId", 1, 35, True),
    Field("userId", 1, 35),
    Field("senderQualifier", 1, 4, True),
    Field("sender", 2, 17, True),
    Field("receiverQualifier", 1, 4, True),
    Field("receiver", 2, 17, True),
    Field("groupSender", 1, 9),
    Field("groupReceiver", 1, 9),
    Field("creationDateTime", 14, 17, True, "moment"),
    Field("documentStatusCode", 1, 3, True),
    Field("documentOrderType", 2, 2, True),
    Field("purchaseOrderNumber", 1, 22, True),
    Field("purchaseOrderDate", 8, 8, kind="date"),
    Field("customerOrderNumber", 1, 22),
    Field("revisionNumber", 1, 6, True),
    Field("lastUpdateDateTime", 14, 17, kind="moment"),
    Field("totalTaxAmount", 1, 17, kind="number"),
    Field("totalOrderAmount", 1, 17, kind="number"),
    Field("totalLines", 1, 5, kind="integer"),
    Field("totalQty", 1, 15, kind="number"),
)
RANGE = (Field("beginDate", 8, 8, kind="date"), Field("endDate", 8, 8, kind="date"))
PARTY = (
    Field("partyIdentification", 1, 80, True),
    Field("partyIdentificationTypeCode", 1, 5, True),
    Field("name", 1, 60, True),
    Field("name2", 1, 60),
    Field("name3", 1, 60),
    Field("streetAddress1", 1, 55, True),
    Field("streetAddress2", 1, 55),
    Field("streetAddress3", 1, 55),
    Field("city", 2, 30, True),
    Field("cityCode", 1, 10),
    Field("stateCode", 2, 2),
    Field("postalCode", 3, 15, True),
    Field("countryCode", 2, 2, True),
    Field("vatNumber", 1, 20),
)
LINE = (
    Field("lineItemNumber", 1, 6, True, "integer"),
    Field("poLineItemNumber", 1, 6, kind="integer"),
    Field("changeReasonCode", 1, 3, True),
    Field("sku", 1, 48, True),
    Field("supplierAssignedPartNumber", 1, 48),
    Field("buyerAssignedPartNumber", 1, 48),
    Field("invoiceQty", 1, 15, kind="number"),
    Field("quantityUnitOfMeasure", 2, 3),
    Field("unitPriceNet", 1, 17, kind="number"),
    Field("description", 1, 255),
)

# Each date range with the X12 date types of its two ends. X12 has none for ticketing.
RANGES = {
    "requestedDeliveryDateRange": ("064", "063"),
    "requestedShipDateRange": ("037", "038"),
    "blanketDateRange": ("007", "036"),
    "ticketingDateRange": ("", ""),
}
PARTY_ROLES = {
    "buyer": "BY",
    "seller": "SE",
    "billTo": "BT",
    "shipTo": "ST",
    "store": "SN",
    "warehouse": "WH",
    "carrier": "CA",
}
ID_TYPES = {"sku": "SK", "supplierAssignedPartNumber": "VN", "buyerAssignedPartNumber": "BP"}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class Checker:
    """Reads blocks whose keys are in lower case, and gathers their faults under each field's path."""

    def __init__(self, prefix: str, supplied: Mapping[str, str] | None = None) -> None:
        self.prefix = prefix
        self.supplied = supplied or {}
        self.faults: list[Fault] = []
        self.counts = {"error": 0, "warning": 0}

    def error(self, path: str, problem: str) -> None:
        self._record("error", path, problem)

    def warn(self, path: str, problem: str) -> None:
        self._record("warning", path, problem)

    def _record(self, severity: Severity, path: str, problem: str, tag: str = "") -> None:
        # Errors are counted apart, so that a flood of warnings cannot crowd one out.
        self.counts[severity] += 1
        if self.counts[severity] <= MOST_FAULTS:
            self.faults.append(Fault(severity, f"{self.prefix}{path} {problem}", tag=tag))

    def block(self, data: Any, path: str) -> dict[str, Any]:
        if data not in (None, "") and not isinstance(data, dict):
            self.error(path, "must be one block of fields")
        return data if isinstance(data, dict) else {}

    def read(
        self, block: dict[str, Any], fields: tuple[Field, ...], path: str, also: tuple[str, ...] = ()
    ) -> dict[str, str]:
        """Every field as text; empty where it is absent or faulty. `also` are the names of blocks inside this one."""
        for name in sorted(block.keys() - {name.lower() for name in (*also, *(field.name for field in fields))}):
            self.warn(f"{path}{name[:40]}", "is not a field of this format, and was not read")
        found = {}
        for field in fields:
            place = path + field.name
            value = block.get(field.name.lower())
            if place in self.supplied:
                written = "was missing" if value in (None, "") else f"was {quoted(str(value))}"
                value = self.supplied[place]
                self.warn(place, f"{written}; an admin supplied {quoted(value)}")
            text = "" if value is None or isinstance(value, dict | list) else str(value).strip()
            problem = "must be a single value" if isinstance(value, dict | list | bool) else problem_with(text, field)
            if problem:
                self._record("error", place, problem, tag=place)
            found[field.name] = "" if problem else text
        return found


def problem_with(text: str, field: Field) -> str:
    if not text:
        return "is required" if field.required else ""
    if field.kind == "number" and ((number := read_number(text)) is None or number < 0):
        return f"is {quoted(text)}, which is not a plain number of zero or more"
    if field.kind == "integer" and not (text.isascii() and text.isdigit()):
        return f"is {quoted(text)}, which is not a whole number"
    if field.kind == "date" and not (len(text) == 8 and read_date(text)):
        return f"is {quoted(text)}, which is not a date (YYYYMMDD)"
    if field.kind == "moment" and not (re.match(r"\d{8}([01]\d|2[0-3])[0-5]\d[0-5]\d", text) and read_date(text[:8])):
        return f"is {quoted(text)}, which is not a date and time (YYYYMMDDHHMMSS)"
    if not field.shortest <= len(text.replace(".", "") if field.kind == "number" else text) <= field.longest:
        span = str(field.longest) if field.shortest == field.longest else f"{field.shortest} to {field.longest}"
        return f"has {len(text)} characters, but must have {span}"
    if _CONTROL.search(text if field.name != "description" else " ".join(text.split())):
        return "has a control character"
    return ""
