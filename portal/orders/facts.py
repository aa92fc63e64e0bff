"""Puts an order's details into plain words, for pages and PDFs."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from portal.core.formats import day, money, price, quantity
from portal.orders import values
from portal.x12 import price_bases
from portal.x12.definitions.codes import CODES, words
from portal.x12.values import read_number

Fact = tuple[str, list[str]]

_MARKS = {"information": "Information copy", "confirmation": "Confirmation of an order already placed"}


def facts_of(details: values.Details) -> list[Fact]:
    """Each label with its lines of text."""
    told = (fact for fact in _facts(details) if fact[1])
    return [(label, [text for _, text in run]) for label, run in groupby(told, lambda fact: fact[0])]


def header_facts(header: values.OrderHeader) -> list[Fact]:
    own = [
        ("Marked as", _MARKS.get(header.marked_as, "")),
        ("Order date", day(header.day)),
        ("Order type", CODES["order_type"].get(header.order_type, "")),
        ("Contract", header.contract),
        ("Currency", header.currency),
    ]
    return [(label, [text]) for label, text in own if text] + facts_of(header.details)


def basis_of(line: values.OrderLine) -> str:
    """What the line's price is for, such as "per 100". Empty for one unit."""
    words = price_bases.basis_words(line.basis)
    if (pieces := line.priced_pieces) and pieces > 1:
        return f"{f'{words} pieces' if words else 'per piece'}, {quantity(pieces)} per {line.unit}"
    # A unit's own code, written again as the basis, may mean something else there: PK is a package or a kilogram.
    repeats_unit = line.basis.upper() == line.unit.upper() and line.priced_per == 1
    return "" if repeats_unit else words


def price_words(line: values.OrderLine) -> str:
    return "" if line.price is None else _joined((price(line.price), basis_of(line)), " ")


def prices_apart(line: values.OrderLine) -> list[tuple[str, str]]:
    """For a line with no price of its own, the label and the figure of each price in its details."""
    given = (each for each in line.details.prices if line.price is None and each.price)
    return [(f"{_label('price_type', each.kind, 'Price')}, for reference", _pricing(each)) for each in given]


def id_words(ids: values.ProductIds) -> str:
    return " · ".join(f"{words('product_id', kind)} {value}" for kind, value in ids)


def party_lines(party: values.Party) -> list[str]:
    name = f"{party.name} ({party.id})" if party.name and party.id else party.label
    references = [f"{_label('reference', each.kind, 'Reference')} {each.value}" for each in party.references]
    return [name, *party.address, *map(_contact, party.contacts), *references]


def _facts(details: values.Details) -> Iterator[tuple[str, str]]:
    yield from ((_label("date", kind, "Date"), day(when)) for kind, when in details.dates)
    yield from (("Conditions", words("condition", code)) for code in details.conditions)
    for party in details.parties:
        yield from ((_label("party", party.role, "Party"), text) for text in party_lines(party))
    yield from (("Contact", _contact(contact)) for contact in details.contacts)
    # An L1 with no description only introduces the notes beneath it.
    for each in details.references:
        if each.kind != "L1" or each.description:
            yield _label("reference", each.kind, "Reference"), _joined((each.value, each.description), " · ")
    yield from (("Payment terms", _terms(terms)) for terms in details.terms)
    yield from (("Freight", _freight(terms)) for terms in details.freight)
    for carrier in details.carriers:
        yield "Carrier", _joined((carrier.routing, carrier.id, words("transport", carrier.method), carrier.service))
    yield from (("Allowance" if each.side == "A" else "Charge", _charge(each)) for each in details.charges)
    for pricing in details.prices:
        yield _label("price_type", pricing.kind, "Price"), _pricing(pricing)
    yield from (("Pack", _pack(pack)) for pack in details.packs)
    for part in details.schedules:
        when = f"{_label('date', part.kind, 'Date').lower()} {day(part.day)}" if part.day else ""
        yield "Schedule", _joined((f"{quantity(part.quantity)} {part.unit}", when))
    yield from (("Stores", f"{each.store}: {quantity(each.quantity)} {each.unit}") for each in details.stores)
    for sub in details.sublines:
        amount = _joined((quantity(sub.quantity), sub.unit, f"at {price(sub.price)}" if sub.price else ""), " ")
        yield "Contains", _joined((amount, sub.description, id_words(sub.ids)), " · ")
    yield from (("Notes", note) for note in details.notes)


def _label(table: str, code: str, otherwise: str) -> str:
    return CODES[table].get(code) or f"{otherwise} {code}".strip()


def _joined(parts: Iterable[str], separator: str = ", ") -> str:
    return separator.join(filter(None, parts))


def _pricing(pricing: values.Pricing) -> str:
    factor = f"× {pricing.multiplier}" if pricing.multiplier else ""
    figure = price(read_number(pricing.price)) or pricing.price
    return _joined((figure, price_bases.basis_words(pricing.basis), factor), " ")


def _contact(contact: values.Contact) -> str:
    role = CODES["contact"].get(contact.role)
    name = f"{contact.name} ({role.lower()})" if contact.name and role else contact.name
    return _joined((name, *(f"{words('channel', kind)} {value}" for kind, value in contact.channels)))


def _terms(terms: values.PaymentTerms) -> str:
    figures = _joined((_discount(terms), _net(terms)))
    text = _joined((figures, terms.description), " · ")
    return text[:1].upper() + text[1:]


def _discount(terms: values.PaymentTerms) -> str:
    if not terms.discount_percent:
        return ""
    off = f"{quantity(terms.discount_percent)}% off"
    if terms.discount_days:
        return f"{off} within {terms.discount_days} days"
    return f"{off} by {day(terms.discount_date)}" if terms.discount_date else off


def _net(terms: values.PaymentTerms) -> str:
    if terms.net_days:
        return f"net {terms.net_days} days"
    return f"due {day(terms.net_date)}" if terms.net_date else ""


def _freight(terms: values.FreightTerms) -> str:
    point = _joined((CODES["freight_point"].get(terms.point_type, ""), terms.point), " ")
    return _joined((words("freight", terms.payment), point and f"FOB {point}", terms.incoterm, terms.description))


def _charge(charge: values.Charge) -> str:
    percent = f"{quantity(charge.percent)}%" if charge.percent else ""
    rate = f"{price(charge.rate)} a unit" if charge.rate else ""
    return _joined((charge.description or words("charge", charge.kind), percent, rate, money(charge.amount)))


def _pack(pack: values.Pack) -> str:
    size = f"{quantity(pack.size)} {pack.unit}" if pack.size else ""
    count = quantity(pack.count)
    outer = f"{count} × {size}" if pack.count and size else (size or count)
    inner = f"inner pack of {quantity(pack.inner)}" if pack.inner else ""
    return _joined((outer, inner))
