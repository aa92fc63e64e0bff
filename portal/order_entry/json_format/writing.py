"""Writes a typed order as the JSON that `orders.read_order` reads."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from acknowledgments.json_format import codes
from portal.core.formats import cents, plain
from portal.order_entry.json_format import words
from portal.order_entry.json_format.words import Field, Words
from portal.orders.values import Contact, Details, OrderHeader, OrderLine, Party, ProductIds, Reference, Subline
from portal.partners.models import Partnership
from portal.x12.values import read_number

Json = dict[str, Any]

_ID_NAMES = {code: name for name, code in codes.PRODUCT_IDS.items()} | codes.PRODUCT_ID_SYNONYMS
_LISTED_IDS = {code: (name, kind) for name, kinds in codes.MORE_PRODUCT_IDS.items() for kind, code in kinds.items()}
_STREET_LINES = 4


def wrapped(message: Json, partnership: Partnership, *, is_test: bool) -> Json:
    return {
        "type": words.ORDER,
        "stream": "test" if is_test else "live",
        "senderId": partnership.buyer_isa_id,
        "receiverId": partnership.supplier_isa_id,
        "message": message,
    }


def write_message(header: OrderHeader, lines: Sequence[OrderLine], purpose: str = "original") -> Json:
    """`lines` are the open ones."""
    order_type = "SA" if header.order_type in words.ORDINARY_TYPES else header.order_type
    # A line with no number is known by its place, which shifts once an earlier line has been cancelled.
    has_gaps = any(line.key != place for place, line in enumerate(lines, 1))
    disputed = next((each.amount for each in header.details.amounts if not each.agrees), None)
    message = {
        "purpose": purpose,
        "purchaseOrderType": _word(order_type, words.ORDER_TYPES),
        "purchaseOrderNumber": header.number,
        "purchaseOrderDate": _plain(header.day),
        "releaseNumber": header.release,
        "contractNumber": header.contract,
        "markedAs": header.marked_as,
        "buyersCurrency": _filled({"currencyCode": header.currency}),
        "monetaryAmounts": _filled({"net": plain(disputed)}),
        **_details(header.details),
    }
    return {**_filled(message), "lineItems": [_line(line, line.label if has_gaps else line.line_id) for line in lines]}


def write_ids(ids: ProductIds) -> Json:
    """An id that has no key of its own, or whose key is taken, is listed with its X12 code as its type."""
    found: Json = {}
    for code, value in ids:
        if code in _ID_NAMES and _ID_NAMES[code] not in found:
            found[_ID_NAMES[code]] = value
        else:
            name, kind = _LISTED_IDS.get(code, ("vendorItemIds", code))
            found.setdefault(name, []).append({"type": kind, "value": value})
    return found


def write_quantity(number: Decimal | None, unit: str) -> Json:
    return _filled({"value": plain(number), "unitOfMeasure": _word(unit.upper(), words.UNITS)})


def _line(line: OrderLine, line_id: str) -> Json:
    stated = next((cents(line.amount) if each.agrees else each.amount for each in line.details.amounts), None)
    return _filled(
        {
            "purchaseOrderLineId": line_id,
            "quantity": write_quantity(line.quantity, line.unit),
            "unitCostPrice": plain(line.price),
            "unitPriceBasis": _word(line.basis.upper(), words.PRICE_BASES),
            "productIds": write_ids(line.ids),
            "productAttributes": _attributes(line.description),
            "monetaryAmounts": _filled({"lineTotal": plain(stated)}),
            **_details(line.details),
        }
    )


def _attributes(description: str) -> Json:
    return _filled({"description": " ".join(description.split())})


def _details(details: Details) -> Json:
    carriage = {"routing": _each(details.carriers, words.CARRIER), "freeOnBoard": _each(details.freight, words.FREIGHT)}
    inner = next((pack.inner for pack in details.packs if pack.inner is not None), None)
    return {
        "parties": _by_word(((each.role, _party(each)) for each in details.parties), words.PARTIES),
        "dates": _by_word(((kind, day.isoformat()) for kind, day in details.dates), words.DATES),
        "references": _references(details.references),
        "contacts": list(map(_contact, details.contacts)),
        "termsOfSale": _one_or_all(_each(details.terms, words.TERMS)),
        "carrierDetails": _filled(carriage),
        "allowances": _each((each for each in details.charges if each.side == "A"), words.CHARGE),
        "charges": _each((each for each in details.charges if each.side != "A"), words.CHARGE),
        "conditionsAndRestrictions": [{"conditionType": _word(each, words.CONDITIONS)} for each in details.conditions],
        "additionalPricing": _each(details.prices, words.PRICING),
        "outerPack": _one_or_all(_each(details.packs, words.PACK)),
        "innerPack": _filled({"numberOfUnits": plain(inner)}),
        "destinationQuantities": _each(details.stores, words.STORE),
        "schedules": _each(details.schedules, words.SCHEDULE),
        "sublineItems": list(map(_subline, details.sublines)),
        "notes": {"general": {"text": list(details.notes)}} if details.notes else None,
    }


def _party(party: Party) -> Json:
    return _filled(
        {
            **_fields(party, words.PARTY),
            **_numbered("additionalName", party.more_names, 2),
            **_numbered("addressLine", party.street, _STREET_LINES),
            "contacts": list(map(_contact, party.contacts)),
            "references": _references(party.references),
        }
    )


def _numbered(key: str, texts: Sequence[str], most: int) -> Json:
    """The last key takes whatever is left over."""
    fitted = [*texts[: most - 1], ", ".join(texts[most - 1 :])]
    return {f"{key}{number}": text for number, text in enumerate(fitted, 1)}


def _contact(contact: Contact) -> Json:
    named = {"type": _word(contact.role or codes.CONTACTS["primary"], codes.CONTACTS), "name": contact.name}
    return _filled({**named, **_by_word(contact.channels, codes.CHANNELS)})


def _references(references: Iterable[Reference]) -> Json:
    pairs = ((each.kind, _filled({"value": each.value, "description": each.description})) for each in references)
    return _by_word(((kind or words.OTHER_REFERENCE, said) for kind, said in pairs), words.REFERENCES)


def _subline(subline: Subline) -> Json:
    return _filled(
        {
            "sublineId": subline.line_id,
            "quantity": write_quantity(subline.quantity, subline.unit),
            "unitCostPrice": plain(subline.price),
            "productIds": write_ids(subline.ids),
            "productAttributes": _attributes(subline.description),
        }
    )


def _by_word(pairs: Iterable[tuple[str, Any]], known: Words) -> Json:
    found: dict[str, list[Any]] = {}
    for code, value in pairs:
        if value:
            found.setdefault(_word(code, known), []).append(value)
    return {key: _one_or_all(values) for key, values in found.items()}


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values


def _each(values: Iterable[object], fields: Sequence[Field]) -> list[Json]:
    return list(filter(None, (_fields(value, fields) for value in values)))


def _fields(value: object, fields: Sequence[Field]) -> Json:
    return _filled({each.key: _field(getattr(value, each.attribute), each) for each in fields})


def _field(value: Any, field: Field) -> object:
    if not isinstance(field.kind, str):
        return _word(value, field.kind)
    return plain(read_number(value)) if field.kind == "figure" else _plain(value)


def _word(code: str, known: Words) -> str:
    # A buyer who writes CS mostly means a case, so "cassette" would mislead.
    if not code or (known is words.UNITS and code == codes.CASE_OR_CASSETTE):
        return code
    return next((word for word, its_code in known.items() if its_code == code), code)


def _plain(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return plain(value) if isinstance(value, Decimal) else value


def _filled(data: Json) -> Json:
    return {key: value for key, value in data.items() if value or value == 0}
