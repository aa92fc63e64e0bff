"""Merges the stores that a change names into a line's split, store by store."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.resolving.ambiguities import LineQuestions, either
from changeorders.values import LineRequest, Option
from portal.core import formats
from portal.orders.values import OrderLine, StoreQuantity

Stores = tuple[StoreQuantity, ...]
# The quantities that the change's own numbers could mean, if they speak of a given one.
Readings = Callable[[Decimal], list[Decimal]]


def new_split(
    line: OrderLine, request: LineRequest, readings: Readings, whole_total: Decimal | None, questions: LineQuestions
) -> tuple[Decimal, Stores]:
    """The line's quantity and stores after a request that names some.

    `whole_total` is given where several requests share the line, and is what all their stores come to.
    """
    named = request.details.stores
    merged = merge_stores(line.details.stores, named)
    for_line = readings(line.quantity)
    if total(merged) in for_line:
        return total(merged), merged
    if merged == line.details.stores and for_line == [line.quantity]:
        return line.quantity, merged
    ids = {each.store for each in named}
    had = total(each for each in line.details.stores if each.store in ids)
    counts_its_stores = total(named) in readings(had) or not (request.quantity or request.second)
    stood_whole = total(line.details.stores) == line.quantity
    is_one_of_several = whole_total is not None and (counts_its_stores or whole_total in for_line)
    if stood_whole and (is_one_of_several or (counts_its_stores and not for_line)):
        return total(merged), merged
    return _chosen(line, request, for_line, questions)


def merge_stores(old: Stores, named: Sequence[StoreQuantity]) -> Stores:
    """A store with a quantity of zero leaves the split."""
    stated = _by_store(named)
    merged = _by_store(old) | {store: each for store, each in stated.items() if each.quantity is not None}
    unchanged = merged == _by_store(old)
    return old if unchanged else tuple(each for each in merged.values() if each.quantity != 0)


def less_stores(old: Stores, named: Sequence[StoreQuantity]) -> Stores:
    """With the named quantities taken off. A store named with none loses all."""
    had = _by_store(old)
    left = []
    for store, each in _by_store(named).items():
        before = total([had[store]]) if store in had else Decimal(0)
        left.append(replace(each, quantity=max(before - (each.quantity or before), Decimal(0))))
    return merge_stores(old, left)


def total(stores: Iterable[StoreQuantity]) -> Decimal:
    return sum((each.quantity or Decimal(0) for each in stores), Decimal(0))


def _chosen(
    line: OrderLine, request: LineRequest, for_line: list[Decimal], questions: LineQuestions
) -> tuple[Decimal, Stores]:
    old, named = line.details.stores, request.details.stores
    merged = merge_stores(old, named)
    splits = {"merge": ("The other stores stay as they were", merged), "only": ("These are now its only stores", named)}
    if request.code == values.INCREASE:
        splits["add"] = ("The stores get this much more", tuple(_by_store([*old, *named]).values()))
    if request.code == values.DECREASE:
        splits["subtract"] = ("The stores get this much less", less_stores(old, named))
    readings = {name: (total(stores), stores) for name, (_, stores) in splits.items()}
    labels = {name: f"{words}: {formats.quantity(total(stores))} in all" for name, (words, stores) in splits.items()}
    for quantity in for_line:
        name = f"line-{formats.plain(quantity)}"
        readings[name] = (quantity, merged)
        labels[name] = f"The line is for {formats.quantity(quantity)}, though its stores do not add up to that"
    options: list[Option] = []
    for name, reading in readings.items():
        if all(readings[option.value] != reading for option in options):
            options.append(Option(name, labels[name]))
    question = (
        f"would be for {either(for_line or [line.quantity])}, "
        f"but with this change its stores come to {formats.quantity(total(merged))}."
    )
    return readings[questions.ask("stores", question, options)]


def _by_store(stores: Iterable[StoreQuantity]) -> dict[str, StoreQuantity]:
    found: dict[str, StoreQuantity] = {}
    for each in stores:
        earlier = found.get(each.store)
        found[each.store] = replace(each, quantity=total([earlier, each])) if earlier else each
    return found
