"""Writes the 855 from an answer, as the profile's layout asks. The standard segments are its named rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from acknowledgments.assessment import AnsweredLine, outcome_of
from acknowledgments.json_format import codes as json_codes
from acknowledgments.layouts.facts import OrderFacts, as_deleted
from acknowledgments.layouts.originals import Originals
from acknowledgments.layouts.replying import Reply, ReplyWriter
from acknowledgments.layouts.walking import Standard
from acknowledgments.supplements import Json, Supplement
from acknowledgments.values import Answer
from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12 import supplement as x12_supplement
from acknowledgments.x12.fields import Fields
from portal.orders.lifecycle import Status
from portal.orders.values import OrderHeader, OrderLine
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
    originals: Originals | None = None,
    deleted: Sequence[OrderLine] = (),
    is_sample: bool = False,
) -> Reply:
    """The segments between ST and SE, or none where the profile sends no 855 for such an answer.

    `lines` are all the open lines: a revised 855 restates them. `deleted` are those that the buyer has just deleted,
    as they stood before. Without `originals`, a layout echoes only what the typed order holds.
    In a sample, the values that the order or the partnership lacks are made up.
    """
    sent, sent_items = Supplement.of(answer).in_force(lines)
    every_line = lines
    if deleted and profile.layouts.documents["855"].states_deletions:
        every_line = sorted([*lines, *(as_deleted(header, line) for line in deleted)], key=lambda each: each.line.key)
    ship_from = sent.get("parties", {}).get("shipFrom", {})
    facts = OrderFacts(header, every_line, answer, profile, revised, today, originals or Originals(), ship_from)
    facts.makes_up = is_sample
    standard = _Standard(facts, lines, Fields(sent, ascii_only=profile.ascii_only), sent_items, version)
    return ReplyWriter("855", facts, standard.rows()).write()


def acknowledgment_type(lines: Sequence[AnsweredLine], profile: Profile) -> str:
    if any(each.is_unordered for each in lines):
        return "AC"
    if profile.acknowledgment_type == "status":
        outcome = outcome_of(lines)
        # An exception that the buyer has agreed to is still a change to what its system ordered.
        differs = outcome == Status.ACCEPTED and any(each.is_exception for each in lines)
        return "AC" if differs else _TYPES[outcome]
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


def shared_rows(facts: OrderFacts, version: str) -> Standard:
    """The named rows that the 855 and the 865 have in common."""
    profile = facts.profile
    return {
        ("line", "CTP"): lambda: x12_lines.pricing_rows(facts.answered, profile),
        ("action", "ACK"): lambda: x12_lines.action_rows(facts.answered, facts.action, profile),
        ("action", "N9"): lambda: x12_lines.action_note_rows(facts.action, profile, version),
        ("summary", "CTT"): lambda: [("CTT", str(len(facts.quantities)), str(hash_total(facts.quantities)))],
    }


@dataclass(frozen=True, slots=True)
class _Standard:
    """The 855's named rows. Those of a line are written for the line that `facts` is at."""

    facts: OrderFacts
    lines: Sequence[AnsweredLine]
    message: Fields
    items: Mapping[int, Json]
    version: str

    def rows(self) -> Standard:
        facts, answer, profile = self.facts, self.facts.answer, self.facts.profile
        of_message = ("FOB", "SAC", "ITD", "DTM", "N1")
        return {
            **shared_rows(facts, self.version),
            **{("header", tag): partial(x12_supplement.rows, self.message, profile, tag) for tag in of_message},
            **{("line", tag): partial(self._of_item, tag) for tag in ("PID", "SAC", "FOB")},
            ("header", "BAK"): self._beginning,
            ("header", "CUR"): self._currency,
            ("header", "REF"): self._references,
            ("header", "N9"): partial(
                x12_lines.note_rows, answer.reason, answer.note_title, answer.note, profile, self.version
            ),
            ("line", "PO1"): self._line,
            ("line", "SDQ"): self._stores,
        }

    def _beginning(self) -> list[Row]:
        facts, header, profile = self.facts, self.facts.header, self.facts.profile

        def extra(name: str, value: str) -> str:
            return value if name in profile.extras else ""

        day = self.message.child("dates").day("salesOrderDate") or write_date(facts.today)
        stance = _CANCELLED
        if self.lines:
            stance = _purpose(self.message, profile, revised=facts.revised), acknowledgment_type(self.lines, profile)
        order = header.number, write_date(header.day), extra("BAK05", header.release)
        own = extra("BAK08", Prose(facts.answer.supplier_order_number)), extra("BAK09", day)
        return [("BAK", *stance, *order, "", "", *own)]

    def _currency(self) -> list[Row]:
        currency = self.facts.header.currency
        is_written = "CUR" in self.facts.profile.extras and len(currency) == 3 and currency.isalpha()
        return [("CUR", "SE", currency)] if is_written else []

    def _references(self) -> list[Row]:
        references = x12_supplement.rows(self.message, self.facts.profile, "REF")
        stated = [each[:3] for each in references]
        vendors = vendor_reference_rows(self.facts.header, self.facts.profile)
        return [*(row for row in vendors if row not in stated), *references]

    def _line(self) -> list[Row]:
        answered, profile = self.facts.answered, self.facts.profile
        line = answered.line
        price = x12_lines.price_elements(line, x12_lines.stated_price(answered, profile), profile)
        ids = x12_lines.id_elements(line, profile)
        return [("PO1", line.line_id, write_number(line.quantity), line.unit, *price, *ids)]

    def _stores(self) -> list[Row]:
        answered = self.facts.answered
        if "SDQ" not in self.facts.profile.extras or not answered.confirmed_quantity:
            return []
        return x12_lines.store_rows(answered, [unit[0] for unit in self.facts.segments(of_line=True).units("SDQ")])

    def _of_item(self, tag: str) -> list[Row]:
        line, profile = self.facts.answered.line, self.facts.profile
        item = self.items.get(line.key)
        return (
            x12_supplement.rows(Fields(item, f"Line {line.label}: ", profile.ascii_only), profile, tag) if item else []
        )
