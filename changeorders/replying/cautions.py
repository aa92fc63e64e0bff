"""What a rep should know before accepting a change. The page, the API and the command say the same."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from acknowledgments.assessment import AnsweredLine
from acknowledgments.supplements import Supplement
from acknowledgments.values import ITEM, PRICE, SUPPLY, ActionStatus, Answer
from changeorders.replying.proposals import Merge
from portal.core import formats

_MOST = 50
_REFUSED = {PRICE: "your price", ITEM: "your substitute", SUPPLY: "your quantities or dates"}
_TERMS = {"termsOfSale": "payment terms", "carrierDetails": "freight terms"}


def about_promises(merges: Iterable[Merge]) -> list[str]:
    said = [f"Line {each.later.line.label}: {caution}" for each in merges for caution in _about(each)]
    return formats.first_few(said, _MOST)


def about_terms(earlier: Answer, later: Answer) -> list[str]:
    gone = Supplement.of(earlier).message.keys() - Supplement.of(later).message.keys()
    return [f"The buyer's new {words} take the place of yours." for name, words in _TERMS.items() if name in gone]


def _about(merge: Merge) -> Iterator[str]:
    earlier, later = merge.earlier, merge.later
    if earlier is None:
        return
    if merge.refused:
        refused = " and ".join(words for facet, words in _REFUSED.items() if facet in merge.refused)
        if wishes := " and ".join(_new_wishes(earlier, later)):
            yield f"the buyer asks for {wishes}, and does not take {refused} as offered."
        else:
            yield f"the buyer insists on the order, and refuses {refused}."
    if merge.had_own_price and merge.is_converted:
        was, now = (f"{formats.price(each.price)} in {each.line.unit}" for each in (earlier, later))
        yield f"your price of {was} is kept, as {now}."
    elif merge.had_own_price and later.price != earlier.price:
        yield f"the price becomes {formats.price(later.price)}, in place of your {formats.price(earlier.price)}."
    if _gives_up_substitute(earlier, later):
        yield f"you will supply {later.line.item or 'the item as ordered'}, with no substitute."
    if later.line.unit != earlier.line.unit and SUPPLY in earlier.exceptions:
        yield f"your promise was in {earlier.line.unit}, and each part keeps its share in {later.line.unit}. Check it."
    if not set(earlier.line.ids) <= set(later.line.ids) and SUPPLY in later.exceptions:
        yield "it is another item, and what you said about the old one is kept. Check it."
    if given_up := _date_given_up(earlier, later):
        yield f"you promised {formats.day(given_up)}, and will now promise to meet the buyer's earlier date."
    if later.request.arrives_before_shipping and not earlier.request.arrives_before_shipping:
        delivery, ship = formats.day(later.request.delivery), formats.day(later.request.ship)
        yield f"the buyer now wants it to arrive by {delivery}, before its ship date of {ship}. Ask which holds."
    if later.needs_decision:
        yield f"you will promise {later.summary}, and the buyer must decide on that."


def _new_wishes(earlier: AnsweredLine, later: AnsweredLine) -> Iterator[str]:
    """A buyer who asks for something new is not insisting on the order."""
    line = later.line
    if (line.quantity, line.unit) != (earlier.line.quantity, earlier.line.unit):
        yield f"{formats.quantity(line.quantity)} {line.unit}"
    if line.price != earlier.line.price:
        yield f"a price of {formats.price(line.price)}"
    if later.request.dates != earlier.request.dates:
        yield "other dates"


def _gives_up_substitute(earlier: AnsweredLine, later: AnsweredLine) -> bool:
    """Not where the buyer now orders that very item."""
    offered = {pair for action in earlier.answer.actions for pair in action.substitute}
    is_ordered = not offered.isdisjoint(set(later.line.ids) - set(earlier.line.ids))
    return ITEM in earlier.exceptions - later.exceptions and bool(later.confirmed_quantity) and not is_ordered


def _date_given_up(earlier: AnsweredLine, later: AnsweredLine) -> date | None:
    """A promised day that the new dates would make late, and that the merged promise no longer has."""
    unmoved = replace(later, answer=earlier.answer)
    kept = {(action.ship_date, action.delivery_date) for action in later.answer.actions}
    for action in earlier.answer.actions:
        dates = action.ship_date, action.delivery_date
        if action.status == ActionStatus.ACCEPTED and dates not in kept and unmoved.days_late(action):
            return action.ship_date or action.delivery_date
    return None
