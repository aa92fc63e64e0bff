"""Reads what a JSON order or change, and each of its lines, may carry beside the main values."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from acknowledgments.json_format import codes
from portal.order_entry.json_format import words
from portal.order_entry.json_format.nodes import CODE, Node
from portal.orders import values
from portal.orders.values import NO_DETAILS, Contact, Details, Party, ProductIds, Reference
from portal.x12.values import QUANTITY_DIGITS

LONGEST_ID = 48
_ZIP_DIGITS = 5


def read_details(node: Node) -> Details:
    carriage = node.child("carrierDetails")
    return Details(
        dates=tuple(_dates(node.child("dates"))),
        references=tuple(_references(node.child("references"))),
        contacts=_contacts(node),
        parties=tuple(_parties(node.child("parties"))),
        notes=tuple(_notes(node.child("notes"))),
        conditions=tuple(filter(None, map(_condition, node.children("conditionsAndRestrictions")))),
        terms=tuple(values.PaymentTerms(**each.fields(words.TERMS)) for each in node.children("termsOfSale")),
        freight=tuple(values.FreightTerms(**each.fields(words.FREIGHT)) for each in carriage.children("freeOnBoard")),
        carriers=tuple(values.Carrier(**each.fields(words.CARRIER)) for each in carriage.children("routing")),
        charges=tuple(_charges(node)),
        prices=tuple(values.Pricing(**each.fields(words.PRICING)) for each in node.children("additionalPricing")),
        packs=_packs(node),
        schedules=tuple(values.Schedule(**each.fields(words.SCHEDULE)) for each in node.children("schedules")),
        stores=tuple(map(_store, node.children("destinationQuantities"))),
        sublines=tuple(map(_subline, node.children("sublineItems"))),
    )


def with_unread(details: Details, node: Node) -> Details:
    """Call it last for a node, so that nothing stated is dropped."""
    if notes := node.unread():
        return replace(details, notes=(*details.notes, *notes))
    return NO_DETAILS if details == NO_DETAILS else details


def read_quantity(node: Node, *, required: bool = False) -> tuple[Decimal | None, str]:
    number = node.number("value", required=required, digits=QUANTITY_DIGITS)
    return number, node.word("unitOfMeasure", words.UNITS, required=required, code_length=2)


def read_ids(owner: Node) -> ProductIds:
    node = owner.child("productIds")
    pairs = [(kind, _with_zeros(node, name)) for name, kind in codes.PRODUCT_IDS.items()]
    for name, kinds in codes.MORE_PRODUCT_IDS.items():
        for each in node.children(name):
            kind = each.code("type", kinds)
            pairs.append((kind if len(kind) == 2 else "ZZ", each.identifier("value", LONGEST_ID)))
    return tuple(dict.fromkeys(pair for pair in pairs if pair[1]))


def read_description(owner: Node) -> str:
    node = owner.child("productAttributes")
    said = ((label, " ".join(node.text(name).split())) for name, label in words.ATTRIBUTES.items())
    return " · ".join(f"{label}{text}" for label, text in said if text)


def _with_zeros(node: Node, name: str) -> str:
    """A barcode that was written as a number has lost the zeros in front."""
    text = node.identifier(name, LONGEST_ID)
    if not node.is_number(name):
        return text
    return next((text.zfill(digits) for digits in words.BARCODE_DIGITS.get(name, ()) if len(text) <= digits), text)


def _named(node: Node, known: words.Words) -> list[tuple[str, str]]:
    """The keys that are words or codes, each with its code, in an order that does not depend on the sender's."""
    node.skip(*known)
    by_word = [(key, code) for key, code in known.items() if key in node.data]
    return by_word + [(key, key) for key in sorted(node.data) if len(key) in (2, 3) and CODE.fullmatch(key)]


def _dates(node: Node) -> Iterator[tuple[str, date]]:
    for key, kind in _named(node, words.DATES):
        yield from ((kind, day) for day in node.days(key))


def _references(node: Node) -> Iterator[Reference]:
    kinds = dict(_named(node, words.REFERENCES))
    for key in sorted(node.data):
        # Senders often write the bare value in place of the object.
        if isinstance(node.data[key], dict | list):
            given = [(each.text("value"), each.text("description")) for each in node.children(key)]
        else:
            given = [(node.text(key), "")]
        for value, description in filter(any, given):
            if key in kinds:
                yield Reference(kinds[key], value, description)
            else:
                yield Reference(words.OTHER_REFERENCE, value, ": ".join(filter(None, (in_words(key), description))))


def in_words(key: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_\0]", " ", key[:80]).capitalize()


def _parties(node: Node) -> Iterator[Party]:
    for key, role in _named(node, words.PARTIES):
        yield from (_party(role, each) for each in node.children(key) if each)


def _party(role: str, node: Node) -> Party:
    references = list(_references(node.child("references")))
    if zone := node.text("zoneType"):
        references.append(Reference(words.OTHER_REFERENCE, zone, "Zone"))
    party = Party(
        role,
        more_names=tuple(filter(None, (node.text(f"additionalName{number}") for number in (1, 2)))),
        street=tuple(filter(None, (node.text(f"addressLine{number}") for number in (1, 2, 3, 4)))),
        contacts=_contacts(node),
        references=tuple(references),
        **node.fields(words.PARTY),
    )
    if node.is_number("postalCode") and party.country in ("US", "USA"):
        party.postal_code = party.postal_code.zfill(_ZIP_DIGITS if len(party.postal_code) <= _ZIP_DIGITS else 9)
    return party


def _contacts(owner: Node) -> tuple[Contact, ...]:
    return tuple(
        Contact(
            node.code("type", codes.CONTACTS) or codes.CONTACTS["primary"],
            node.text("name"),
            tuple((kind, text) for key, kind in _named(node, codes.CHANNELS) for text in node.texts(key)),
        )
        for node in owner.children("contacts")
    )


def _notes(node: Node) -> Iterator[str]:
    for key, label in words.NOTES.items():
        for note in node.children(key):
            title = ": ".join(filter(None, (label, note.text("description"))))
            first, *rest = note.texts("text") or [""]
            yield from filter(None, (": ".join(filter(None, (title, first))), *rest))


def _condition(node: Node) -> str:
    """The schema calls the key `type`, and its own example `conditionType`."""
    return node.code("conditionType", words.CONDITIONS) or node.code("type", words.CONDITIONS)


def _charges(node: Node) -> Iterator[values.Charge]:
    for key, side in (("allowances", "A"), ("charges", "C")):
        yield from (values.Charge(side, **each.fields(words.CHARGE)) for each in node.children(key))


def _packs(node: Node) -> tuple[values.Pack, ...]:
    packs = [values.Pack(**each.fields(words.PACK)) for each in node.children("outerPack")]
    if (inner := node.child("innerPack").number("numberOfUnits")) is not None:
        packs = packs or [values.Pack()]
        packs[0].inner = inner
    return tuple(packs)


def _store(node: Node) -> values.StoreQuantity:
    node.skip("identificationCodeType")
    return values.StoreQuantity(**node.fields(words.STORE))


def _subline(node: Node) -> values.Subline:
    quantity, unit = read_quantity(node.child("quantity"))
    price = node.number("unitCostPrice")
    return values.Subline(node.text("sublineId"), quantity, unit, price, read_ids(node), read_description(node))
