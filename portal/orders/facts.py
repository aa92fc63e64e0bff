"""Puts an order's details into plain words, for pages and PDFs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from portal.core.formats import day, money, price, quantity
from portal.orders import values
from portal.orders.requested import Request
from portal.orders.variants import color_and_size
from portal.x12 import price_bases
from portal.x12.definitions.codes import CODES, words
from portal.x12.values import read_number

Fact = tuple[str, list[str]]

_MARKS = {"information": "Information copy", "confirmation": "Confirmation of an order already placed"}

_PLACES = tuple(CODES["party"][role] for role in ("ST", "BS", "Z7", "MA", "SN"))
_IN_THE_OPEN = (*_PLACES, "Schedule", "Stores", "Contains", "Notes", "Conditions")
_MOST_IN_THE_OPEN = 24


@dataclass(frozen=True, slots=True)
class LineFacts:
    """`open` is what bears on the answer. `amount` is empty where it is not known."""

    open: list[Fact]
    folded: list[Fact]
    amount: str


def line_facts(line: values.OrderLine) -> LineFacts:
    """A list that would fill the screen is cut short in the open, and whole in the fold."""
    is_valued = line.price is not None and line.is_convertible and not line.cancelled
    found = LineFacts([], [], money(line.amount) if is_valued else "")
    for label, texts in facts_of(line.details) if line.details is not values.NO_DETAILS else ():
        more = len(texts) - _MOST_IN_THE_OPEN
        if label in _IN_THE_OPEN:
            shown = [*texts[:_MOST_IN_THE_OPEN], *([f"and {more:,} more"] if more > 0 else [])]
            found.open.append((label, [", ".join(shown)] if label in _PLACES else shown))
        if label not in _IN_THE_OPEN or more > 0:
            found.folded.append((label, texts))
    return found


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


def wanted_words(request: Request) -> str:
    """Such as "wanted by 5 Jan 2031". Empty where no date is asked for."""
    first = request.first
    if not (first.delivery or first.ship):
        return ""
    words = f"wanted by {day(first.delivery)}" if first.delivery else f"to ship by {day(first.ship)}"
    if first.ship and first.delivery:
        words = f"to ship by {day(first.ship)} and arrive by {day(first.delivery)}"
    if not request.schedules:
        return words
    return f"the first of {len(request.schedules)} parts {words}, the last by {day(request.schedules[-1].day)}"


def prices_apart(line: values.OrderLine) -> list[tuple[str, str]]:
    """For a line with no price of its own, the label and the figure of each price in its details."""
    given = (each for each in line.details.prices if line.price is None and each.price)
    return [(f"{_label('price_type', each.kind, 'Price')}, for reference", _pricing(each)) for each in given]


def id_words(ids: values.ProductIds) -> str:
    return " · ".join(f"{_label('product_id', kind, 'Id')} {value}" for kind, value in ids)


def with_variant(name: str, ids: values.ProductIds) -> str:
    """`name`, followed by the color and size that the ids give."""
    return " · ".join(filter(None, [name, id_words(color_and_size(ids))]))


def party_lines(party: values.Party) -> list[str]:
    name = f"{party.name} ({party.id})" if party.name and party.id else party.label
    references = [f"{_label('reference', each.kind, 'Reference')} {each.value}" for each in party.references]
    return [name, *party.address, *map(_contact, party.contacts), *references]


def _facts(details: values.Details) -> Iterator[tuple[str, str]]:
    yield from ((_label("date", kind, "Date"), day(when)) for kind, when in details.dates)
    yield from (("Conditions", _label("condition", code, "Condition")) for code in details.conditions)
    for party in details.parties:
        yield from ((_label("party", party.role, "Party"), text) for text in party_lines(party))
    yield from (("Contact", _contact(contact)) for contact in details.contacts)
    # An L1 with no description only introduces the notes beneath it.
    for each in details.references:
        if each.kind != "L1" or each.description:
            yield _label("reference", each.kind, "Reference"), _joined((each.value, each.description), " · ")
    yield from (("Payment terms", _terms(terms)) for terms in details.terms)
    yield from (("Freight", _freight(terms)) for terms in details.freight)
    yield from (("Carrier", _carrier(carrier)) for carrier in details.carriers)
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
    """A code that has no words here is named as the buyer's code, so that a rep can ask what it means."""
    return CODES[table].get(code) or (f"Other {otherwise.lower()} (buyer's code {code})" if code else otherwise)


def _carrier(carrier: values.Carrier) -> str:
    # Shippers know a carrier by its four letters. Any other code is the buyer's own.
    is_known = not carrier.id or (len(carrier.id) == 4 and carrier.id.isalpha())
    named = carrier.id if is_known else f"the buyer's carrier code is {carrier.id}"
    method = carrier.method and _label("transport", carrier.method, "Transport")
    service = carrier.service and _label("service_level", carrier.service, "Service")
    text = _joined((carrier.routing, named, method, service))
    return text[:1].upper() + text[1:]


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
    payment = terms.payment and _label("freight", terms.payment, "Terms")
    return _joined((payment, point and f"FOB {point}", terms.incoterm, terms.description))


def _charge(charge: values.Charge) -> str:
    percent = f"{quantity(charge.percent)}%" if charge.percent else ""
    rate = f"{price(charge.rate)} a unit" if charge.rate else ""
    kind = charge.kind and _label("charge", charge.kind, "Kind")
    return _joined((charge.description or kind, percent, rate, money(charge.amount)))


def _pack(pack: values.Pack) -> str:
    size = f"{quantity(pack.size)} {pack.unit}" if pack.size else ""
    count = quantity(pack.count)
    outer = f"{count} × {size}" if pack.count and size else (size or count)
    inner = f"inner pack of {quantity(pack.inner)}" if pack.inner else ""
    return _joined((outer, inner))
