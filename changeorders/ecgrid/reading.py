"""Reads one ECGrid change order, flat or with a `header` wrapper, into a change."""

import hashlib
import json
from datetime import date
from typing import Any

from changeorders import values
from changeorders.ecgrid import fields
from changeorders.ecgrid.fields import Checker
from changeorders.values import ChangeRequest, LineRequest, Purpose
from portal.core import limits
from portal.core.formats import plain
from portal.exchange.document_types import Origin
from portal.orders.values import Details, OrderHeader, Party, Reference
from portal.x12.values import read_date, read_number

# These are not X12's codes: there 01 cancels and 04 changes.
_PURPOSES = {"00": Purpose.CHANGE, "01": Purpose.CHANGE, "04": Purpose.CANCEL}
# Each with its X12 code and the way that the price must move.
_REASONS = {
    "QI": (values.INCREASE, 0),
    "QD": (values.DECREASE, 0),
    "PU": (values.PRICE_ONLY, 1),
    "PD": (values.PRICE_ONLY, -1),
    "CD": (values.DELETE, 0),
    "AI": (values.ADD, 0),
    "NC": (values.NOTHING, 0),
}
_LINE_LISTS = ("orderlineitem", "detail")
# A resend may be stamped anew without being another change.
_STAMPS = ("creationDateTime", "lastUpdateDateTime")
_EXTRAS = ("documentId", "tradingPartnerId", "userId", "documentStatusCode", "totalTaxAmount", "totalOrderAmount")


def read_change_order(data: Any, checker: Checker, format_name: str) -> tuple[ChangeRequest, Origin]:
    outer = checker.block(data, "changeOrder")
    block = {**outer, **checker.block(outer.get("header"), "header")}
    header = checker.read(block, fields.HEADER, "", ("header", "dateInformation", *fields.PARTY_ROLES, *_LINE_LISTS))
    ranges, parties = _ranges(block, checker), _parties(block, checker)
    lines = [checker.read(checker.block(line, path), fields.LINE, f"{path}.") for path, line in _lines(block, checker)]
    status = header["documentStatusCode"]
    if status and status.zfill(2) not in _PURPOSES:
        checker.error("documentStatusCode", f'is "{status}", but must be 00 (original), 01 (replace) or 04 (void)')
    if header["totalLines"] and int(header["totalLines"]) != len(lines):
        checker.warn("totalLines", f"is {header['totalLines']}, but there are {len(lines)}")
    details = Details(
        dates=tuple(_dates(ranges)),
        references=(Reference("CO", header["customerOrderNumber"]),) if header["customerOrderNumber"] else (),
        parties=tuple(_party(name, party) for name, party in parties.items()),
    )
    requests = tuple(map(_line, lines))
    content = [{name: text for name, text in header.items() if name not in _STAMPS}, ranges, parties, _plain(lines)]
    ticketing = " to ".join(filter(None, ranges["ticketingDateRange"].values()))
    request = ChangeRequest(
        purpose=_PURPOSES.get(status.zfill(2), Purpose.CHANGE),
        header=OrderHeader(header["purchaseOrderNumber"], read_date(header["purchaseOrderDate"]), details=details),
        lines=requests,
        sequence=header["revisionNumber"],
        day=read_date(header["creationDateTime"][:8]),
        format=format_name,
        fingerprint=hashlib.sha256(json.dumps(content).encode()).hexdigest(),
        extras={
            name: text
            for name, text in {**{n: header[n] for n in _EXTRAS}, "ticketingDates": ticketing}.items()
            if text
        },
    )
    sender, receiver = ((header[f"{side}Qualifier"], header[side]) for side in ("sender", "receiver"))
    return request, Origin(sender, receiver, header["groupSender"], header["groupReceiver"])


def _ranges(block: dict[str, Any], checker: Checker) -> dict[str, dict[str, str]]:
    dates, found = checker.block(block.get("dateinformation"), "dateInformation"), {}
    checker.read(dates, (), "dateInformation.", tuple(fields.RANGES))
    for name in fields.RANGES:
        path = f"dateInformation.{name}"
        found[name] = span = checker.read(checker.block(dates.get(name.lower()), path), fields.RANGE, f"{path}.")
        if span["endDate"] and span["beginDate"] > span["endDate"]:
            checker.error(f"{path}.endDate", "is before its beginDate")
    return found


def _dates(ranges: dict[str, dict[str, str]]) -> list[tuple[str, date]]:
    ends = (zip(kinds, ranges[name].values(), strict=True) for name, kinds in fields.RANGES.items())
    return [(kind, day) for pairs in ends for kind, text in pairs if kind and (day := read_date(text))]


def _parties(block: dict[str, Any], checker: Checker) -> dict[str, dict[str, str]]:
    blocks = {name: checker.block(block.get(name.lower()), name) for name in fields.PARTY_ROLES}
    # A block whose every field is empty stands for no party.
    given = {name: party for name, party in blocks.items() if any(str(value or "").strip() for value in party.values())}
    return {name: checker.read(party, fields.PARTY, f"{name}.") for name, party in given.items()}


def _party(name: str, party: dict[str, str]) -> Party:
    references = (("VX", party["vatNumber"], ""), ("ZZ", party["cityCode"], "City code"))
    return Party(
        role=fields.PARTY_ROLES[name],
        name=party["name"],
        id_type=party["partyIdentificationTypeCode"],
        id=party["partyIdentification"],
        more_names=tuple(filter(None, (party["name2"], party["name3"]))),
        street=tuple(filter(None, (party[f"streetAddress{number}"] for number in (1, 2, 3)))),
        city=party["city"],
        state=party["stateCode"],
        postal_code=party["postalCode"],
        country=party["countryCode"],
        references=tuple(Reference(*each) for each in references if each[1]),
    )


def _lines(block: dict[str, Any], checker: Checker) -> list[tuple[str, Any]]:
    found: list[Any] = []
    for name in _LINE_LISTS:
        lines = block.get(name) or []
        # XML may put the lines inside one <Detail> instead of repeating it.
        if isinstance(lines, dict) and len(lines) == 1 and isinstance(inner := next(iter(lines.values())), dict | list):
            lines = inner
        found += lines if isinstance(lines, list) else [lines]
    label = "detail" if "detail" in block else "orderLineItem"
    if not found:
        checker.error(label, "is required, with at least one line")
    if len(found) > limits.ORDER_LINES:
        checker.error(label, f"has {len(found):,} lines; the limit is {limits.ORDER_LINES:,}")
        return []
    return [(f"{label}[{number}]", line) for number, line in enumerate(found, 1)]


def _line(line: dict[str, str]) -> LineRequest:
    reason = line["changeReasonCode"].upper()
    # The mark keeps a code that is unknown here from being taken for the X12 code with the same letters.
    code, price_move = _REASONS.get(reason, (f"?{reason}", 0))
    description = " ".join(line["description"].split())
    return LineRequest(
        code=code,
        line_id=line["poLineItemNumber"],
        quantity=read_number(line["invoiceQty"]),
        unit=line["quantityUnitOfMeasure"].upper(),
        price=read_number(line["unitPriceNet"]),
        ids=tuple((kind, line[name]) for name, kind in fields.ID_TYPES.items() if line[name]),
        # It describes the change, not the item.
        details=Details(notes=(description,) if description else ()),
        exact=True,
        price_move=price_move,
        per_unit=True,
    )


def _plain(lines: list[dict[str, str]]) -> list[dict[str, str | None]]:
    """With numbers in one spelling, since 95.50 in XML and 95.5 in JSON are the same change."""
    numeric = [field.name for field in fields.LINE if field.kind == "number"]
    return [{**line, **{name: plain(read_number(line[name])) for name in numeric}} for line in lines]
