"""Writes a supplement into the 855, as far as the profile's `extras` allow. docs/json.md has the mapping."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from itertools import chain

from anyascii import anyascii

from acknowledgments.json_format import codes
from acknowledgments.x12.fields import Fields
from portal.core.errors import Refusal
from portal.partners.profiles import Profile
from portal.x12.writer import Prose, Row

# "Mutually defined", for a qualifier that X12 demands and the message does not give.
_UNSTATED = "ZZ"
_MOST_CHARGES = 25
_DESCRIPTION_WIDTH = 80
_MOST_DESCRIPTIONS = 1000

Writer = Callable[[Fields], Iterator[Row]]


def rows(fields: Fields, profile: Profile, *tags: str) -> list[Row]:
    """The segments or loops with these tags, in the order given, for the message or for a line item."""
    return [row for tag in tags if fields.data and tag in profile.extras for row in _WRITERS[tag](fields)]


def party_rows(role: str, party: Fields) -> Iterator[Row]:
    name, number = party.prose("name"), party.identifier("identificationCode", 2, 80)
    if not name and not number:
        raise party.refusal("name", "is missing, and an 855 needs a name or an identificationCode for a party")
    id_type = party.code("identificationCodeType", codes.PARTY_IDS) or _UNSTATED
    yield ("N1", role, name, id_type if number else "", number)
    if names := [text for each in (1, 2) if (text := party.prose(f"additionalName{each}"))]:
        yield ("N2", *names)
    street = [text for each in (1, 2, 3, 4) if (text := party.whole_text(f"addressLine{each}", 1, 55))]
    yield from (("N3", *street[start : start + 2]) for start in range(0, len(street), 2))
    place = (
        party.whole_text("city", 2, 30),
        party.identifier("stateOrProvinceCode", 2, 2),
        party.identifier("postalCode", 3, 15),
        party.identifier("countryCode", 2, 3),
    )
    if any(place):
        yield ("N4", *place)
    for contact in party.children("contacts"):
        numbers = ((code, contact.identifier(channel, 1, 80)) for channel, code in codes.CHANNELS.items())
        given = chain.from_iterable(pair for pair in numbers if pair[1])
        yield ("PER", contact.code("type", codes.CONTACTS), contact.prose("name"), *given)


def _parties(message: Fields) -> Iterator[Row]:
    for name, role in codes.PARTIES.items():
        if (party := message.child("parties").child(name)).data:
            yield from party_rows(role, party)


def _references(message: Fields) -> Iterator[Row]:
    for name, code in codes.REFERENCES.items():
        reference = message.child("references").child(name)
        if value := reference.identifier("value", 1, 30):
            yield ("REF", code, value, reference.prose("description"))


def _freight(owner: Fields) -> Iterator[Row]:
    for terms in owner.child("carrierDetails").children("freeOnBoard"):
        transport = terms.code("transportationTerms", codes.TRANSPORT_TERMS)
        source = terms.code("transportationTermsSource", codes.TRANSPORT_SOURCES) if transport else ""
        rest = (*_place(terms, "location"), source, transport, *_place(terms, "titlePassage"))
        payment, description = terms.code("methodOfPayment", codes.FREIGHT_PAYMENTS), terms.prose("description")
        if payment or description or any(rest):
            yield ("FOB", payment or _UNSTATED, *rest, "", description)


def _place(terms: Fields, name: str) -> tuple[str, str]:
    description = terms.prose(f"{name}Description")
    return terms.code(f"{name}Type", codes.LOCATIONS) or (_UNSTATED if description else ""), description


def _charges(owner: Fields) -> Iterator[Row]:
    entries = [(side, each) for side, name in (("A", "allowances"), ("C", "charges")) for each in owner.children(name)]
    if len(entries) > _MOST_CHARGES:
        raise Refusal(f"{owner.path}allowances and charges may have at most {_MOST_CHARGES} entries together.")
    for side, entry in entries:
        amount, percent = entry.number("amount", 15, decimals=2), entry.number("percent", 6)
        if not amount and not percent:
            raise entry.refusal("amount", "is missing, and an 855 needs an amount or a percent")
        kind, basis = entry.code("type", codes.CHARGES), entry.code("percentBasis", codes.PERCENT_BASES) or "Z"
        # A kind with no code still costs money, so it goes out under its own name.
        description = entry.prose("description") or Prose("" if kind else entry.data["type"])
        yield (
            *("SAC", side, kind or "ZZZZ", "", "", amount, basis if percent else "", percent),
            *("", "", "", "", entry.code("methodOfHandling", codes.HANDLING), "", "", description),
        )


def _terms(message: Fields) -> Iterator[Row]:
    terms = message.child("termsOfSale")
    percent, amount = terms.number("discountPercent", 6), terms.number("discountAmount", 10, decimals=2)
    due, days, month_day = (
        terms.day("discountDueDate"),
        terms.number("discountDaysDue", 3),
        terms.number("dayOfMonth", 2),
    )
    description = terms.prose("description")
    if (percent or amount) and not (due or days or month_day):
        # X12 takes a discount's figures only together with its deadline.
        figures = filter(None, (percent and f"{percent}%", amount and terms.data["discountAmount"]))
        description, percent, amount = Prose(f"Discount {', '.join(figures)}. {description}"), "", ""
    row = (
        *(terms.code("type", codes.TERMS), terms.code("basisDate", codes.TERMS_BASES), percent, due, days),
        *(terms.day("netDueDate"), terms.number("netDaysDue", 3), amount, "", "", "", description, month_day),
        terms.code("paymentMethodType", codes.PAYMENT_METHODS),
    )
    if any(row):
        yield ("ITD", *row)


def _dates(message: Fields) -> Iterator[Row]:
    return (("DTM", code, day) for name, code in codes.DATES.items() if (day := message.child("dates").day(name)))


def _descriptions(item: Fields) -> Iterator[Row]:
    product = item.child("productAttributes")
    material = product.child("materialAttributes")
    found = [*_attributes(product, codes.ATTRIBUTES), *_attributes(material, codes.MATERIAL_ATTRIBUTES)]
    if len(found) > _MOST_DESCRIPTIONS:
        raise item.refusal("productAttributes", "has more text than an 855 takes for a line")
    return iter(found)


def _attributes(fields: Fields, table: Mapping[str, tuple[str, str]]) -> Iterator[Row]:
    for name in table:
        if name in fields.data and (text := fields.prose(name)):
            code, label = table[name]
            # Transliterated before it is wrapped, since that can make it longer.
            parts = textwrap.wrap(label + (anyascii(text) if fields.ascii_only else text), _DESCRIPTION_WIDTH)
            yield from (("PID", "F", code, "", "", Prose(part)) for part in parts)


_WRITERS: dict[str, Writer] = {
    "REF": _references,
    "FOB": _freight,
    "SAC": _charges,
    "ITD": _terms,
    "DTM": _dates,
    "N1": _parties,
    "PID": _descriptions,
}
