"""Prepares one part of a line for its template. Lists of options are the same on most lines, so they are made once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from django.utils.html import format_html, format_html_join

from acknowledgments.drafting.asking import reason_groups
from acknowledgments.drafting.entries import CHOICES, DATED_CHOICES, OTHER_REASON, LineEntry, PartEntry, typed_quantity
from acknowledgments.layouts.needs import Needs
from acknowledgments.rules import Problem
from acknowledgments.store_shares import ordered_by_store
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core.formats import quantity
from portal.orders.values import OrderLine
from portal.partners.profiles import Profile
from portal.x12.definitions.codes import words

# Each store is a field of the form, and Django takes a thousand.
_MOST_STORE_FIELDS = 800
_VALID = dict.fromkeys(("quantity", "item", "reason", "ship", "delivery", "price", "note", "stores"), "")


@dataclass(frozen=True, slots=True)
class ChoiceView:
    value: str
    label: str
    checked: bool
    forbidden: str


@dataclass(frozen=True, slots=True)
class PriceView:
    id: str
    text: str
    is_always_shown: bool = False


@dataclass(frozen=True, slots=True)
class StoreView:
    at: str
    name: str
    ordered: str
    text: str


@dataclass(frozen=True, slots=True)
class PartView:
    """`invalid` holds the names of its fields that have a problem, and `marks` each field's attributes for that.

    A part that `is_plain` says nothing beyond the order, so its fields stay folded while it is accepted.
    """

    index: int
    entry: PartEntry
    choices: list[ChoiceView]
    invalid: set[str]
    id_types: list[tuple[str, str]]
    meaning: str
    reason_groups: Sequence[tuple[str, list[tuple[str, str]]]] = ()
    id: str = ""
    label: str = ""
    marks: Mapping[str, str] | None = None
    id_type_options: str = ""
    reason_options: str = ""
    price: PriceView | None = None
    stores: Sequence[StoreView] = ()
    is_plain: bool = False

    @property
    def at(self) -> str:
        """As text, which a template prints without localizing it."""
        return str(self.index)

    @property
    def dated(self) -> bool:
        return self.entry.choice in DATED_CHOICES


def blank_part(needs: Needs) -> PartView:
    """What the browser copies into a line at its first choice, putting the line's key in place of KEY."""
    part = _with_options(PartView(0, PartEntry(), [], set(), [], "", id="lKEY-0", marks=_VALID, is_plain=True), needs)
    return replace(part, price=PriceView("lKEY-price", "") if needs.takes_price else None)


def part_views(
    line: OrderLine,
    entry: LineEntry,
    problems: list[Problem],
    forbidden: Mapping[str, str],
    profile: Profile,
    needs: Needs,
) -> list[PartView]:
    views = []
    for index, part in enumerate(entry.parts):
        invalid = {each.field for each in problems if each.part == index or (each.field == "price" and not index)}
        explained = part.choice == ActionStatus.REJECTED and part.reason
        view = PartView(
            index=index,
            entry=part,
            choices=[
                ChoiceView(value, label, value == part.choice, forbidden.get(value, ""))
                for value, label in CHOICES.items()
            ],
            invalid=invalid,
            id_types=[],
            meaning=profile.code_meanings.get(profile.rejection_code(part.reason), "") if explained else "",
            id=f"l{line.key}-{index}",
            label=f"Line {line.label}, part {index + 1}" if len(entry.parts) > 1 else f"Line {line.label}",
            marks=_marks(line, invalid),
            price=None if index else _price(line, entry, invalid, profile, needs),
            stores=_stores(line, entry, part) if line.details.stores else (),
        )
        views.append(_with_options(view, needs) if entry.is_started else view)
    return views


def _marks(line: OrderLine, invalid: set[str]) -> Mapping[str, str]:
    if not invalid:
        return _VALID
    return _VALID | dict.fromkeys(invalid, format_html('aria-invalid="true" aria-describedby="l{}-notes"', line.key))


def _price(line: OrderLine, entry: LineEntry, invalid: set[str], profile: Profile, needs: Needs) -> PriceView | None:
    is_needed = "price" in invalid or (line.price is None and profile.require_price)
    if not (is_needed or needs.takes_price):
        return None
    prices_another_part = any(part.choice in DATED_CHOICES for part in entry.parts[1:])
    return PriceView(f"l{line.key}-price", entry.price, is_needed or prices_another_part)


def _stores(line: OrderLine, entry: LineEntry, part: PartEntry) -> list[StoreView]:
    ordered = ordered_by_store(line)
    is_short = 0 < (typed_quantity(part.quantity, line) or 0) < line.quantity
    if len(ordered) < 2 or len(ordered) * len(entry.parts) > _MOST_STORE_FIELDS or not is_short:
        return []
    typed = dict(part.stores)
    return [
        StoreView(str(at), store, quantity(amount), typed.get(store, ""))
        for at, (store, amount) in enumerate(ordered.items())
    ]


def _with_options(view: PartView, needs: Needs) -> PartView:
    part = view.entry
    kinds = tuple(needs.substitute_types)
    if part.item or (part.choice == SUBSTITUTED and not kinds):
        kinds += (part.id_type,)
    is_backorder = part.choice == ActionStatus.BACKORDERED and bool(needs.backorder_reasons)
    offered = needs.backorder_reasons if is_backorder else needs.reasons
    takes_other = not is_backorder and needs.takes_no_reason and bool(offered)
    return replace(
        view,
        id_type_options=_id_type_options(kinds, part.id_type),
        reason_options=_reason_options(offered, part.reason, takes_other=takes_other),
    )


@lru_cache(maxsize=256)
def _id_type_options(kinds: tuple[str, ...], chosen: str) -> str:
    return _options(((kind, words("product_id", kind)) for kind in dict.fromkeys(kinds)), chosen)


@lru_cache(maxsize=256)
def _reason_options(offered: tuple[str, ...], chosen: str, *, takes_other: bool) -> str:
    groups = reason_groups((*offered, chosen))
    if takes_other:
        groups[0][1].append((OTHER_REASON, "Other (say why in the note)"))
    listed = ((name, _options(reasons, chosen)) for name, reasons in groups)
    grouped = format_html_join("", '<optgroup label="{}">{}</optgroup>', listed)
    return format_html('<option value="">Choose…</option>{}', grouped)


def _options(pairs: Iterable[tuple[str, str]], chosen: str) -> str:
    rows = ((value, " selected" if value == chosen else "", label) for value, label in pairs)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)
