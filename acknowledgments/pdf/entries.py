"""What a confirmation says of each line. The table and the long form both print these, so they cannot differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from acknowledgments.assessment import AnsweredLine
from acknowledgments.pdf.supplier_terms import supplier_facts
from acknowledgments.store_shares import confirmed_by_store
from acknowledgments.supplements import Json
from portal.core import formats
from portal.orders import amounts, facts, splits
from portal.orders.values import NO_DETAILS, Details, OrderLine

_RENAMED = {"Notes": "Buyer's note", "Stores": "Stores ordered", "Schedule": "Schedule ordered"}
_ADDRESS_LABELS = ("Ship to", "Bill and ship to", "Mark for", "Final recipient", "Store")


class Remark(NamedTuple):
    label: str
    text: str
    is_warning: bool = False


@dataclass(frozen=True, slots=True)
class Entry:
    """`answered` is None for a cancelled line."""

    line: OrderLine
    answered: AnsweredLine | None
    remarks: list[Remark]

    @property
    def tone(self) -> str:
        if self.answered is None:
            return "cancelled"
        return "exception" if self.answered.is_exception else ""

    @property
    def other_ids(self) -> str:
        """All but the line's main id: the buyer's item number, the barcode, the color and the size."""
        main = next((pair for pair in self.line.ids if pair[1] == self.line.item), None)
        return facts.id_words(tuple(pair for pair in self.line.ids if pair != main))

    @property
    def ordered(self) -> str:
        line = self.line
        amount = f"{formats.quantity(line.quantity)} {line.unit}" if line.quantity else ""
        return f"{amount} at {facts.price_words(line)}" if self.answered and line.price is not None else amount

    @property
    def wanted(self) -> str:
        if self.answered is None or self.line.details.schedules:
            return ""
        request = self.answered.request
        if request.delivery:
            return f"deliver by {formats.day(request.delivery)}"
        return f"ship by {formats.day(request.ship)}" if request.ship else ""

    @property
    def amount(self) -> str:
        if self.answered is None or self.answered.price is None:
            return ""
        return formats.money(self.answered.confirmed_value) if is_valued(self.answered) else "Not known"


def is_valued(answered: AnsweredLine) -> bool:
    return answered.line.is_convertible or not answered.confirmed_quantity


def entries_of(
    lines: Sequence[AnsweredLine], cancelled: Sequence[OrderLine], sent_items: Mapping[int, Json]
) -> list[Entry]:
    """In the order's own sequence. `sent_items` is what the supplier added to each line, by its key."""
    entries = [Entry(each.line, each, list(_remarks(each, sent_items.get(each.line.key, {})))) for each in lines]
    entries += [Entry(line, None, []) for line in cancelled]
    return sorted(entries, key=lambda entry: entry.line.key)


def _remarks(answered: AnsweredLine, sent: Json) -> Iterator[Remark]:
    line, answer = answered.line, answered.answer
    if line.details is not NO_DETAILS:
        yield from _buyers_remarks(answered)
    if note := amounts.amount_note(line):
        yield Remark("Amount", note, is_warning=True)
    if answer.list_price is not None and answer.multiplier is not None:
        yield Remark(
            "Supplier's list price", f"{formats.price(answer.list_price)} × {formats.plain(answer.multiplier)}"
        )
    for label, texts in supplier_facts(sent) if sent else ():
        yield Remark(f"Supplier's {label.lower()}", "; ".join(texts))


def _buyers_remarks(answered: AnsweredLine) -> Iterator[Remark]:
    line = answered.line
    doubted = {"Stores": splits.stores_add_up(line) is False, "Schedule": splits.schedules_add_up(line) is False}
    for label, texts in facts.facts_of(_without_wanted_date(answered)):
        # A store stays on one line with its quantity.
        parts = [each.replace(" ", "\u00a0") for each in texts] if label == "Stores" else texts
        text = (", " if label in _ADDRESS_LABELS else "; ").join(parts)
        if doubted.get(label):
            yield Remark(f"{label}, not confirmed", text, is_warning=True)
        else:
            yield Remark(_RENAMED.get(label, label), text)
    yield from (Remark("", warning, is_warning=True) for warning in splits.split_warnings(line))
    shared = [part for part in answered.parts if part.stores] if line.details.stores else []
    for part in shared:
        yield Remark(f"Stores for the {formats.quantity(part.quantity)} {part.label.lower()}", part.stores)
    is_open = line.details.stores and not (shared and confirmed_by_store(line, answered.answer))
    if (is_open or line.details.schedules) and answered.confirmed_quantity != line.quantity:
        confirmed = f"{formats.quantity(answered.confirmed_quantity)} {line.unit}"
        split = "The schedule" if line.details.stores and not is_open else "This split"
        yield Remark("", f"{split} does not add up to the {confirmed} confirmed.", is_warning=True)


def _without_wanted_date(answered: AnsweredLine) -> Details:
    """A line's only date already stands beside its quantity."""
    details, request = answered.line.details, answered.request
    days = [day for _, day in details.dates]
    is_shown = days == [request.delivery or request.ship] and not details.schedules
    return replace(details, dates=()) if is_shown else details
