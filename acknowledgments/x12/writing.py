"""Writes the 855 from an answer, as the profile asks."""

from collections.abc import Sequence
from datetime import date

from acknowledgments.assessment import AnsweredLine, outcome_of
from acknowledgments.json_format import codes as json_codes
from acknowledgments.supplements import Supplement
from acknowledgments.values import Answer
from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12 import supplement as x12_supplement
from acknowledgments.x12.fields import Fields
from portal.orders.lifecycle import Status
from portal.orders.values import OrderHeader
from portal.partners.profiles import Profile
from portal.x12.values import hash_total, write_date, write_number
from portal.x12.writer import Prose, Row

ORIGINAL = "00"
# With no line left to say it, the header says that the order is cancelled, without detail.
_CANCELLED = ("01", "AK")
_TYPES = {Status.ACCEPTED: "AD", Status.ACCEPTED_WITH_CHANGES: "AC", Status.REJECTED: "RD"}


def write_855(
    header: OrderHeader,
    lines: Sequence[AnsweredLine],
    answer: Answer,
    profile: Profile,
    *,
    version: str,
    revised: bool,
    today: date,
) -> list[Row]:
    """The segments between ST and SE. `lines` are all the open lines: a revised 855 restates them."""

    def extra(name: str, value: str) -> str:
        return value if name in profile.extras else ""

    sent, sent_items = Supplement.of(answer).in_force(lines)
    message = Fields(sent, ascii_only=profile.ascii_only)
    day = message.child("dates").day("salesOrderDate") or write_date(today)
    stance = (_purpose(message, profile, revised=revised), acknowledgment_type(lines, profile)) if lines else _CANCELLED
    rows: list[Row] = [
        (
            *("BAK", *stance),
            *(header.number, write_date(header.day), extra("BAK05", header.release), "", ""),
            *(extra("BAK08", Prose(answer.supplier_order_number)), extra("BAK09", day)),
        )
    ]
    if "CUR" in profile.extras and len(header.currency) == 3 and header.currency.isalpha():
        rows.append(("CUR", "SE", header.currency))
    references = x12_supplement.rows(message, profile, "REF")
    rows += [row for row in vendor_reference_rows(header, profile) if row not in [each[:3] for each in references]]
    rows += [*references, *x12_supplement.rows(message, profile, "FOB", "SAC", "ITD", "DTM")]
    rows += x12_lines.note_rows(answer.reason, answer.note_title, answer.note, profile, version)
    rows += x12_supplement.rows(message, profile, "N1")
    for answered in lines:
        item = Fields(sent_items.get(answered.line.key, {}), f"Line {answered.line.label}: ", profile.ascii_only)
        rows += _line_rows(answered, item, profile, version)
    total = hash_total(write_number(answered.line.quantity) for answered in lines)
    return [*rows, ("CTT", str(len(lines)), str(total))]


def acknowledgment_type(lines: Sequence[AnsweredLine], profile: Profile) -> str:
    if profile.acknowledgment_type == "status":
        return _TYPES[outcome_of(lines)]
    unchanged = all(each.confirmed_quantity == each.line.quantity and not each.price_changed for each in lines)
    return "AD" if unchanged else "AC"


def vendor_reference_rows(header: OrderHeader, profile: Profile) -> list[Row]:
    """A buyer with one id for all its suppliers tells their replies apart by the vendor number."""
    references = (each for each in header.details.references if each.kind in ("IA", "VR") and "REF" in profile.extras)
    return [("REF", each.kind, each.value) for each in references if 0 < len(each.value) <= 30]


def _purpose(message: Fields, profile: Profile, *, revised: bool) -> str:
    """A system that calls every answer an original must not make the buyer take a revision for a duplicate."""
    stated = message.code("purpose", json_codes.PURPOSES)
    if stated in ("", ORIGINAL) or profile.closed or profile.revised_purpose == ORIGINAL:
        return profile.revised_purpose if revised else ORIGINAL
    return stated


def _line_rows(answered: AnsweredLine, item: Fields, profile: Profile, version: str) -> list[Row]:
    line = answered.line
    price = x12_lines.price_elements(line, x12_lines.stated_price(answered, profile), profile)
    return [
        ("PO1", line.line_id, write_number(line.quantity), line.unit, *price, *x12_lines.id_elements(line, profile)),
        *x12_lines.pricing_rows(answered, profile),
        *x12_supplement.rows(item, profile, "PID", "SAC", "FOB"),
        *x12_lines.ack_rows(answered, profile),
        *x12_lines.line_note_rows(answered, profile, version),
    ]
