"""Writes any change as an 860, for a buyer to load into its own system."""

from decimal import Decimal
from itertools import chain

from acknowledgments.rules import writable_ids
from changeorders import values
from changeorders.resolving.quantities import OLD_DELTA, OLD_NEW
from changeorders.values import ChangeRequest, Effect, LineEffect, LineRequest, Purpose
from portal.orders.values import NO_DETAILS, Details, Party
from portal.partners.profiles import DEFAULT, shipped_profiles
from portal.x12.values import PRICE_DIGITS, QUANTITY_DIGITS, digits_in, hash_total, write_date, write_number
from portal.x12.writer import Prose, Row, message_rows

_SECOND_QUANTITY_DIGITS = 9


def write_860(request: ChangeRequest, effect: Effect, sequence: str, convention: str, version: str) -> list[Row]:
    before, header = effect.header_before, effect.header_after
    purpose = "01" if effect.cancels_order else "06" if request.purpose == Purpose.CONFIRM else "04"
    order_type = header.order_type if len(header.order_type) == 2 else "SA"
    dates = (write_date(header.day), "", "", "", "", write_date(request.day))
    rows: list[Row] = [("BCH", purpose, order_type, header.number, header.release, sequence, *dates)]
    if header.currency != before.currency and len(header.currency) == 3:
        rows.append(("CUR", "BY", header.currency))
    rows += _detail_rows(before.details, request.header.details if effect.cancels_order else header.details, version)
    quantities = []
    for each in effect.lines:
        line = poc_row(line_request(each, convention))
        quantities.append(line[3])
        rows.append(line)
        if each.after.description and not each.after.cancelled:
            rows.append(("PID", "F", "", "", "", Prose(each.after.description)))
        rows += _detail_rows(each.before.details if each.before else NO_DETAILS, each.after.details, version)
    return [*rows, ("CTT", str(len(quantities)), str(hash_total(quantities)))]


def line_request(effect: LineEffect, convention: str) -> LineRequest:
    """The POC that would have this effect. Under `auto` the new quantity is given twice, which has one reading."""
    after, code = effect.after, _code(effect)
    old = effect.before.quantity if effect.before and code != values.ADD else Decimal(0)
    new = Decimal(0) if after.cancelled else after.quantity
    if convention == OLD_DELTA and code in (values.INCREASE, values.DECREASE):
        first, second = old, abs(new - old)
    else:
        first, second = (old, new) if convention == OLD_NEW or after.cancelled else (new, new)
    return LineRequest(code, after.line_id, first, second, after.unit, after.price, after.basis, after.ids)


def poc_row(request: LineRequest, price: Decimal | None = None) -> Row:
    """Whatever was malformed in the buyer's segment is left out, so that the reply is sound."""
    stated = _figure(request.price if price is None else price, PRICE_DIGITS)
    return (
        *("POC", request.line_id, request.code if request.code in values.LINE_CODES else values.VALUES_SENT[0]),
        *(_figure(request.quantity, QUANTITY_DIGITS), _figure(request.second, _SECOND_QUANTITY_DIGITS)),
        *(
            request.unit if len(request.unit) == 2 else "",
            stated,
            request.basis if stated and len(request.basis) == 2 else "",
        ),
        *chain.from_iterable(writable_ids(request.ids, shipped_profiles()[DEFAULT])),
    )


def _code(effect: LineEffect) -> str:
    before, after = effect.before, effect.after
    if after.cancelled:
        return values.DELETE
    if before is None or before.cancelled:
        return values.ADD
    if not set(before.ids) <= set(after.ids):
        return values.OTHER_ITEM[0]
    differences = {
        values.INCREASE if after.quantity > before.quantity else values.DECREASE: after.quantity != before.quantity,
        values.PRICE_ONLY: (after.price, after.basis) != (before.price, before.basis),
        values.DATES_ONLY[0]: (after.details.dates, after.details.schedules)
        != (before.details.dates, before.details.schedules),
        values.VALUES_SENT[0]: after.unit != before.unit,
    }
    codes = [code for code, differs in differences.items() if differs]
    return codes[0] if len(codes) == 1 else values.VALUES_SENT[0]


def _detail_rows(before: Details, after: Details, version: str) -> list[Row]:
    """What is new among the details that a change commonly alters."""
    rows: list[Row] = [
        ("FOB", each.payment, *((each.point_type, Prose(each.point)) if each.point_type else ()))
        for each in after.freight
        if each not in before.freight and len(each.payment) == 2
    ]
    rows += [("CSH", code) for code in after.conditions if code not in before.conditions and len(code) <= 2]
    for terms in (each for each in after.terms if each not in before.terms):
        discount = (_figure(terms.discount_percent, 6), write_date(terms.discount_date), str(terms.discount_days or ""))
        net = (write_date(terms.net_date), str(terms.net_days or ""))
        rows.append(("ITD", terms.kind, terms.basis, *discount, *net, "", "", "", "", Prose(terms.description)))
    rows += [("DTM", kind, write_date(day)) for kind, day in after.dates if (kind, day) not in before.dates]
    rows += [
        ("SCH", write_number(each.quantity), each.unit, "", "", each.kind, write_date(each.day))
        for each in after.schedules
        if after.schedules != before.schedules and each.quantity and each.day
    ]
    if notes := message_rows("\n".join(note for note in after.notes if note not in before.notes), version):
        rows += [("N9", "L1", "NOTE"), *notes]
    return rows + [row for party in after.parties if party not in before.parties for row in _party_rows(party)]


def _party_rows(party: Party) -> list[Row]:
    identified = 0 < len(party.id_type) <= 2 and len(party.id) >= 2
    rows: list[Row] = [("N1", party.role, Prose(party.label), *((party.id_type, party.id) if identified else ()))]
    for tag, texts in (("N2", party.more_names), ("N3", party.street)):
        rows += [(tag, *map(Prose, texts[start : start + 2])) for start in (0, 2) if texts[start:]]
    if party.city:
        rows.append(("N4", Prose(party.city), party.state, party.postal_code, party.country))
    return rows


def _figure(number: Decimal | None, most_digits: int) -> str:
    return "" if number is None or digits_in(number) > most_digits else write_number(number)
