"""The segments that answer one line. The 855 and the 865 share them."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.facts import status_code as status_code
from acknowledgments.layouts.price_basis import on_basis
from acknowledgments.reasons import REASONS
from acknowledgments.rules import writable_ids
from acknowledgments.values import Action, ActionStatus
from portal.orders.values import OrderLine, Pricing
from portal.partners.profiles import Profile
from portal.x12.segments import Segment
from portal.x12.values import read_number, write_date, write_number
from portal.x12.writer import Prose, Row, message_rows

SHIP_DATE = "068"
DELIVERY_DATE = "067"
NEW_PRICE = "NET"
LIST_PRICE_TYPES = ("DPR", "LPR", "NET", "SLP")
DISCOUNT = "DIS"
_STORES_A_SEGMENT = 10


def price_elements(line: OrderLine, price: Decimal | None, profile: Profile) -> tuple[str, str]:
    """The unit price and its basis."""
    if price is None:
        return "", ""
    if profile.price_basis and profile.price_basis != line.basis:
        return write_number(on_basis(line, price, profile.price_basis, profile.price_digits)), profile.price_basis
    return write_number(price), line.basis if len(line.basis) == 2 and line.basis.isalnum() else ""


def stated_price(answered: AnsweredLine, profile: Profile) -> Decimal | None:
    """The price for the line's own segment."""
    return answered.line.price if profile.price_in == "CTP03" and answered.line.price is not None else answered.price


def id_elements(line: OrderLine, profile: Profile) -> list[str]:
    return list(chain.from_iterable(writable_ids(line.ids, profile)))


def pricing_rows(answered: AnsweredLine, profile: Profile) -> list[Row]:
    rows: list[Row] = []
    line, answer = answered.line, answered.answer
    if profile.price_in == "CTP03" and answered.price_changed:
        rows.append(("CTP", "", NEW_PRICE, price_elements(line, answered.price, profile)[0]))
    if not profile.list_price:
        return rows
    if answer.list_price is not None and answer.multiplier is not None:
        figures = (write_number(answer.list_price), write_number(line.quantity), line.unit)
        return [*rows, ("CTP", "", "SLP", *figures, DISCOUNT, write_number(answer.multiplier).removeprefix("0"))]
    # The order's list price and discount give the order's price, and no other.
    is_outdated = answered.price_changed and line.price is not None
    echoed = [] if is_outdated else complete_list_prices(line, profile)
    return rows + [("CTP", "", p.kind, p.price, p.quantity, p.unit, p.multiplier_type, p.multiplier) for p in echoed]


def complete_list_prices(line: OrderLine, profile: Profile) -> list[Pricing]:
    """The order's CTPs that have every element. One that lacks any would get the file rejected."""

    def complete(pricing: Pricing) -> bool:
        figures = ((pricing.price, profile.price_digits), (pricing.quantity, 15), (pricing.multiplier, 10))
        return (
            pricing.kind in LIST_PRICE_TYPES
            and pricing.multiplier_type == DISCOUNT
            and pricing.unit in (profile.units or (line.unit,))
            and all((read_number(text) or 0) > 0 and len(text.replace(".", "")) <= most for text, most in figures)
        )

    return [pricing for pricing in line.details.prices if complete(pricing)]


def store_rows(answered: AnsweredLine, ordered: Sequence[Segment]) -> list[Row]:
    """What each store gets, under the kind of id and the location that the order's own SDQs give it."""
    left = answered.by_store
    # An SDQ that a change has merged is written anew, and has lost its kind of id.
    kinds = {segment.at(2) for segment in ordered} - {""}
    usual_kind = kinds.pop() if len(kinds) == 1 else ""
    by_place: dict[tuple[str, str], list[tuple[str, str]]] = {}
    places = Counter(store for segment in ordered for store, _ in segment.pairs(3)[:_STORES_A_SEGMENT])
    for segment in ordered if left else ():
        pairs = by_place.setdefault((segment.at(2) or usual_kind, segment.at(23)), [])
        for store, wanted in segment.pairs(3)[:_STORES_A_SEGMENT]:
            # A store that is named twice fills its first place first, and its last place takes the rest.
            places[store] -= 1
            share = min(left[store], read_number(wanted) or Decimal(0)) if places[store] else left[store]
            left[store] -= share
            pairs.append((store, write_number(share)))
    rows: list[Row] = []
    for (kind, location), pairs in by_place.items():
        for start in range(0, len(pairs), _STORES_A_SEGMENT):
            elements = list(chain(*pairs[start : start + _STORES_A_SEGMENT]))
            unused = [""] * (2 * _STORES_A_SEGMENT - len(elements))
            rows.append(("SDQ", answered.line.unit, kind, *elements, *unused, location))
    return [] if any(left.values()) else rows


def ack_rows(answered: AnsweredLine, profile: Profile) -> list[Row]:
    return [row for action in answered.answer.actions for row in action_rows(answered, action, profile)]


def action_rows(answered: AnsweredLine, action: Action, profile: Profile) -> list[Row]:
    dated = action.status != ActionStatus.REJECTED
    ship = (SHIP_DATE, write_date(action.ship_date)) if dated and action.ship_date else ("", "")
    quantity = (write_number(action.quantity), answered.line.unit)
    ack = ("ACK", status_code(answered, action, profile), *quantity, *ship, "", *chain(*action.substitute))
    return [ack, ("DTM", DELIVERY_DATE, write_date(action.delivery_date))] if dated and action.delivery_date else [ack]


def line_note_rows(answered: AnsweredLine, profile: Profile, version: str) -> list[Row]:
    return [row for action in answered.answer.actions for row in action_note_rows(action, profile, version)]


def action_note_rows(action: Action, profile: Profile, version: str) -> list[Row]:
    title = action.note_title or (action.label if action.note else "")
    return note_rows(action.reason, title, action.note, profile, version)


def note_rows(reason: str, title: str, note: str, profile: Profile, version: str) -> list[Row]:
    """A reason as N9*TD, and a note as N9*L1 with its text beneath."""
    if "N9" not in profile.extras:
        return []
    rows: list[Row] = [("N9", "TD", reason, Prose(REASONS[reason]))] if reason else []
    text = message_rows(note, version)
    if text or title.strip():
        rows += [("N9", "L1", "NOTE", Prose(title.strip())), *text]
    return rows
