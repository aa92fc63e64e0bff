"""What differs between two states of an order, field by field and in words."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from portal.core import formats
from portal.orders.facts import Fact, facts_of, header_facts, id_words, price_words
from portal.orders.models import Order
from portal.orders.requested import DELIVERY_DATES, SHIP_DATES, request_for
from portal.orders.values import Details, OrderHeader, OrderLine

# The facts that say which item a line is. An added line shows them in its heading, not as changes.
_NAMING = ("Item", "Description")


@dataclass(frozen=True, slots=True)
class FieldChange:
    """Either side may be empty."""

    label: str
    before: list[str]
    after: list[str]

    @property
    def added_notes(self) -> list[str]:
        """The new notes, where the earlier ones all stand."""
        kept = len(self.before)
        return self.after[kept:] if self.label == "Notes" and kept and self.after[:kept] == self.before else []


@dataclass(frozen=True, slots=True)
class LineChange:
    """`kind` is "added", "cancelled", "changed" or "same"."""

    line: OrderLine
    kind: str
    fields: list[FieldChange]


@dataclass(frozen=True, slots=True)
class Comparison:
    header: list[FieldChange]
    lines: list[LineChange]


def compare_headers(before: OrderHeader, after: OrderHeader) -> list[FieldChange]:
    return _differences(header_facts(before), header_facts(after))


def compare_lines(before: OrderLine | None, after: OrderLine, header_before: OrderHeader | None = None) -> LineChange:
    """With `header_before`, a line's first date of its own is set against the order's, which it replaces."""
    if before is None or before.cancelled:
        if after.cancelled:
            return LineChange(after, "same", [])
        facts = [(label, texts) for label, texts in _line_facts(after) if label not in _NAMING]
        return LineChange(after, "added", _differences([], facts))
    if after.cancelled:
        return LineChange(after, "cancelled", [FieldChange("Quantity", [_quantity(before)], [])])
    fields = _differences(_line_facts(before), _line_facts(after))
    if header_before and before.details.dates != after.details.dates:
        replaced = _replaced_dates(header_before, before, after)
        fields = [each if each.before else replace(each, before=replaced.get(each.label, [])) for each in fields]
    return LineChange(after, "changed" if fields else "same", fields)


def compare_revisions(order: Order, first: int, second: int) -> Comparison:
    first, second = sorted((first, second))
    changed = list(order.lines_at(second).filter(since__gt=first))
    earlier = order.lines_at(first).filter(until__lte=second)
    before = {row.key: row.value for row in earlier}
    header_before = order.header_at(first)
    lines = [compare_lines(before.get(row.key), row.value, header_before) for row in changed]
    header = compare_headers(header_before, order.header_at(second))
    return Comparison(header, [line for line in lines if line.kind != "same"])


def _replaced_dates(header: OrderHeader, before: OrderLine, after: OrderLine) -> dict[str, list[str]]:
    """By label, the order's dates that the line went by, for each kind of date that it now has."""
    asked, of_order = request_for(header, before), request_for(header)
    inherited = dict(header.details.dates)
    for kinds, of_line, day in (
        (SHIP_DATES, asked.ship, of_order.ship),
        (DELIVERY_DATES, asked.delivery, of_order.delivery),
    ):
        if of_line != day:
            inherited = {kind: each for kind, each in inherited.items() if kind not in kinds}
        elif day:
            # The order may give the same deadline under another name, such as "no later than".
            inherited = dict.fromkeys(kinds, day) | inherited
    dates = tuple((kind, inherited[kind]) for kind in dict(after.details.dates) if kind in inherited)
    return _by_label(facts_of(Details(dates=dates)))


def _quantity(line: OrderLine) -> str:
    return f"{formats.quantity(line.quantity)} {line.unit}"


def _line_facts(line: OrderLine) -> list[Fact]:
    own = [
        ("Quantity", _quantity(line)),
        ("Unit price", price_words(line)),
        *zip(_NAMING, (id_words(line.ids), line.description), strict=True),
    ]
    return [(label, [text]) for label, text in own if text] + facts_of(line.details)


def _differences(before: Iterable[Fact], after: Iterable[Fact]) -> list[FieldChange]:
    old, new = _by_label(before), _by_label(after)
    changes = (FieldChange(label, old.get(label, []), new.get(label, [])) for label in {**old, **new})
    return [_shortened(change) for change in changes if change.before != change.after]


def _shortened(change: FieldChange) -> FieldChange:
    """One store that moves is lost among many that do not."""
    same = set(change.before) & set(change.after)
    if change.label != "Stores" or not same:
        return change
    before, after = ([text for text in side if text not in same] for side in (change.before, change.after))
    if not before and not after:
        return change
    return FieldChange(f"Stores ({len(same):,} unchanged)", before, after)


def _by_label(facts: Iterable[Fact]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for label, texts in facts:
        grouped.setdefault(label, []).extend(texts)
    return grouped
