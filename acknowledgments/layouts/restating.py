"""Writes an order's typed values as segments: for an order that came as JSON, and for what a change has merged."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from portal.orders import values
from portal.x12.segments import Segment
from portal.x12.values import write_date, write_number

# A segment, followed by those of its loop.
Unit = list[Segment]


def number(value: Decimal | int | None) -> str:
    return "" if value is None else write_number(Decimal(value))


def _one(*elements: str) -> Unit:
    return [Segment(elements)]


def _date(dated: tuple[str, date]) -> Unit:
    return _one("DTM", dated[0], write_date(dated[1]))


def _reference(each: values.Reference) -> Unit:
    return _one("REF", each.kind, each.value, each.description)


def _contact(each: values.Contact) -> Unit:
    return _one("PER", each.role, each.name, *chain(*each.channels))


def _party(each: values.Party) -> Unit:
    unit = _one("N1", each.role, each.name, each.id_type, each.id)
    for tag, texts in (("N2", each.more_names), ("N3", each.street)):
        unit += [Segment((tag, *texts[start : start + 2])) for start in range(0, len(texts), 2)]
    if any(place := (each.city, each.state, each.postal_code, each.country)):
        unit += _one("N4", *place)
    return [*unit, *chain(*map(_reference, each.references), *map(_contact, each.contacts))]


def _terms(each: values.PaymentTerms) -> Unit:
    discount = number(each.discount_percent), write_date(each.discount_date), number(each.discount_days)
    net = write_date(each.net_date), number(each.net_days)
    return _one("ITD", each.kind, each.basis, *discount, *net, "", "", "", "", each.description)


def _freight(each: values.FreightTerms) -> Unit:
    return _one("FOB", each.payment, each.point_type, each.point, "", each.incoterm, "", "", "", each.description)


def _carrier(each: values.Carrier) -> Unit:
    return _one("TD5", "", "", each.id, each.method, each.routing, *[""] * 6, each.service)


def _charge(each: values.Charge) -> Unit:
    cents = "" if each.amount is None else number(each.amount * 100)
    percent = ("Z", number(each.percent)) if each.percent is not None else ("", "")
    return _one("SAC", each.side, each.kind, "", "", cents, *percent, number(each.rate), *[""] * 6, each.description)


def _pricing(each: values.Pricing) -> Unit:
    return _one("CTP", "", each.kind, each.price, each.quantity, each.unit, each.multiplier_type, each.multiplier)


def _pack(each: values.Pack) -> Unit:
    return _one("PO4", number(each.count), number(each.size), each.unit, *[""] * 10, number(each.inner))


def _schedule(each: values.Schedule) -> Unit:
    return _one("SCH", number(each.quantity), each.unit, "", "", each.kind, write_date(each.day))


def _store(each: values.StoreQuantity) -> Unit:
    return _one("SDQ", each.unit, "", each.store, number(each.quantity))


def _subline(each: values.Subline) -> Unit:
    figures = number(each.quantity), each.unit, number(each.price)
    return _one("SLN", each.line_id, "", "I", *figures, "", "", *chain(*each.ids))


# For each segment that is read into `Details`: the field that it fills, and how one item of that is written.
TYPED: dict[str, tuple[str, Callable[[Any], Unit]]] = {
    "DTM": ("dates", _date),
    "REF": ("references", _reference),
    "N9": ("references", _reference),
    "PER": ("contacts", _contact),
    "N1": ("parties", _party),
    "CSH": ("conditions", lambda code: _one("CSH", code)),
    "ITD": ("terms", _terms),
    "FOB": ("freight", _freight),
    "TD5": ("carriers", _carrier),
    "SAC": ("charges", _charge),
    "CTP": ("prices", _pricing),
    "PO4": ("packs", _pack),
    "SCH": ("schedules", _schedule),
    "SDQ": ("stores", _store),
    "SLN": ("sublines", _subline),
}
