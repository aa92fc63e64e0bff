"""What an answer may say, by the order's own conditions and the buyer's profile.

The form and every other way in apply these same rules.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.layouts.lacks import CHOICE_REFUSALS
from acknowledgments.layouts.needs import line_lacks, needs_of
from acknowledgments.layouts.price_basis import basis_problem
from acknowledgments.reasons import REASONS
from acknowledgments.values import SUBSTITUTED, Action, ActionStatus, Answer
from portal.core.errors import Refusal
from portal.core.formats import first_few, quantity
from portal.orders.price_checks import per_unit_problem
from portal.orders.requested import Request
from portal.orders.values import OrderHeader, OrderLine, ProductIds
from portal.partners.layouts.parsing import VALUE_LENGTH
from portal.partners.profiles import Profile
from portal.x12.values import QUANTITY_DIGITS, digits_in

MOST_ACTIONS = 104  # X12's limit on a line's ACK loops
NOTE_LENGTH = 2000
ORDER_NUMBER_LENGTH = 30
_ID_LENGTH = 48
_MOST_IDS = 10
_MULTIPLIER_DIGITS = 10
_MOST_REASONS_SHOWN = 20


@dataclass(frozen=True, slots=True)
class Problem:
    """`field` names the form's field, and `part` the index of the action that it belongs to."""

    message: str
    field: str = ""
    part: int | None = None


def forbidden_choices(request: Request, profile: Profile) -> dict[str, str]:
    """The choices that this buyer does not allow on a line, each with its reason."""
    forbidden = {choice: reason for choice, reason in CHOICE_REFUSALS.items() if choice not in profile.actions}
    forbidden |= needs_of(profile).refused
    if not request.allows_backorders:
        forbidden.setdefault("backordered", "The order allows no backorders. Reject what you cannot ship.")
    if not request.allows_substitutes:
        forbidden.setdefault(SUBSTITUTED, "The order allows no substitutes. Reject what you cannot ship.")
    return forbidden


def writable_ids(ids: ProductIds, profile: Profile) -> ProductIds:
    """The product ids that a reply echoes: those that are well formed and that the profile takes."""
    usable = (
        (kind, value)
        for kind, value in ids
        if _is_writable(kind, value) and (not profile.id_types or kind in profile.id_types)
    )
    return tuple(usable)[: profile.most_ids]


def require_valid(
    header: OrderHeader, lines: Sequence[OrderLine], answer: Answer, profile: Profile
) -> list[AnsweredLine]:
    """Refuses with every problem at once, each naming its line. `lines` are those to be answered."""
    reasons = [problem.message for problem in (*header_problems(answer), *field_problems(answer, profile))]
    reasons += [f"Line {line.label} has no answer." for line in lines if line.key not in answer.lines]
    if answer.lines.keys() - {line.key for line in lines}:
        reasons.append("The answer has a line that is not open on this order.")
    answered = assess(header, lines, answer)
    for each in answered:
        reasons += [about(each.line, problem.message) for problem in line_problems(each, profile)]
    refuse(reasons)
    return answered


def refuse(reasons: Sequence[str]) -> None:
    """Does nothing where there is no reason."""
    if reasons:
        raise Refusal(*first_few(reasons, _MOST_REASONS_SHOWN))


def about(line: OrderLine, message: str) -> str:
    return f"Line {line.label}: {message[0].lower()}{message[1:]}"


def header_problems(answer: Answer) -> Iterator[Problem]:
    number = answer.supplier_order_number
    if len(number) > ORDER_NUMBER_LENGTH or not number.isprintable():
        yield Problem(f"Your order number may have at most {ORDER_NUMBER_LENGTH} characters, on one line.", "number")
    if len(answer.note) > NOTE_LENGTH:
        yield Problem(f"The note may have at most {NOTE_LENGTH:,} characters.", "note")
    if answer.reason and answer.reason not in REASONS:
        yield Problem(f'"{answer.reason}" is not a known reason.')


def field_problems(answer: Answer, profile: Profile) -> Iterator[Problem]:
    """Of the values given for the profile's own fields. Whether one is needed is for the layout to say."""
    for declared in needs_of(profile).fields:
        value, name = answer.fields.get(declared.name, ""), f"field.{declared.name}"
        if value and declared.choices and value not in declared.choices:
            choices = ", ".join(f"{code} ({words})" for code, words in declared.choices.items())
            yield Problem(f"“{declared.label}” must be one of {choices}.", name)
        elif len(value) > VALUE_LENGTH or not value.isprintable():
            yield Problem(f"“{declared.label}” may have at most {VALUE_LENGTH} characters, on one line.", name)


def line_problems(answered: AnsweredLine, profile: Profile) -> Iterator[Problem]:
    problems = list(_rule_problems(answered, profile))
    yield from problems
    # Once the choice itself is refused, what else the layout would need for it is beside the point.
    if not any(problem.field == "choice" for problem in problems) and 0 < len(answered.answer.actions) <= MOST_ACTIONS:
        said = {(problem.field, problem.part) for problem in problems}
        for lack, part in line_lacks(answered, profile):
            place = lack.field, None if lack.field == "price" else part or 0
            if place not in said:
                said.add(place)
                yield Problem(lack.message, *place)


def _rule_problems(answered: AnsweredLine, profile: Profile) -> Iterator[Problem]:
    actions = answered.answer.actions
    if not 0 < len(actions) <= MOST_ACTIONS:
        yield Problem(f"A line needs from 1 to {MOST_ACTIONS} actions.")
        return
    forbidden = forbidden_choices(answered.request, profile)
    for index, action in enumerate(actions):
        if action.choice in forbidden and not answered.answer.agreed:
            yield Problem(forbidden[action.choice], "choice", index)
        for message, field in _action_problems(action, answered, profile):
            yield Problem(message, field, index)
    if all(action.quantity > 0 for action in actions):
        yield from _total_problems(answered, profile)
    yield from _price_problems(answered, profile)
    yield from _order_problems(answered.line, profile)
    # Nothing is paid for a rejected line, so that answer stays open.
    if answered.price and not answered.is_rejected and (problem := basis_problem(answered.line, profile.price_basis)):
        yield Problem(f"{problem}. Tell your admin.")


def _action_problems(action: Action, answered: AnsweredLine, profile: Profile) -> Iterator[tuple[str, str]]:
    if action.quantity <= 0:
        yield "The quantity must be more than zero. To supply none, reject the line.", "quantity"
    elif digits_in(action.quantity) > QUANTITY_DIGITS:
        yield f"The quantity may have at most {QUANTITY_DIGITS} digits.", "quantity"
    if action.ship_date and action.delivery_date and action.delivery_date < action.ship_date:
        yield "The delivery date is before the ship date.", "delivery"
    undated = action.status == ActionStatus.BACKORDERED and not (action.ship_date or action.delivery_date)
    if undated and profile.require_backorder_date:
        yield "This buyer needs a date for a backorder.", "ship"
    if action.reason and action.reason not in REASONS:
        yield f'The reason "{action.reason}" is not a known one.', "reason"
    if len(action.note) > NOTE_LENGTH:
        yield f"The note may have at most {NOTE_LENGTH:,} characters.", "note"
    if not action.substitute:
        return
    if action.status != ActionStatus.ACCEPTED:
        yield "Only an accepted quantity can have a substitute.", "item"
    if len(action.substitute) > _MOST_IDS or not all(_is_writable(*pair) for pair in action.substitute):
        yield f"A substitute takes up to {_MOST_IDS} ids, each of at most {_ID_LENGTH} characters.", "item"
    elif not all(value.isascii() for _, value in action.substitute) and profile.ascii_only:
        yield "The substitute's id has a character that this buyer's system cannot read. Use A to Z and digits.", "item"
    elif set(action.substitute) <= set(answered.line.ids) and not answered.answer.agreed:
        yield "The substitute is the item that was ordered. Accept the line instead.", "item"


def _total_problems(answered: AnsweredLine, profile: Profile) -> Iterator[Problem]:
    if not answered.quantity_changed:
        return
    actions, ordered, total = answered.answer.actions, answered.line.quantity, answered.answered_quantity
    last = len(actions) - 1
    if len(actions) > 1 or actions[0].status != ActionStatus.ACCEPTED:
        yield Problem(
            f"The quantities add up to {quantity(total)}, but {quantity(ordered)} were ordered.", "quantity", last
        )
    elif total > ordered and not profile.allow_more_than_ordered:
        yield Problem(f"This buyer takes no more than the quantity ordered, {quantity(ordered)}.", "quantity", last)


def _price_problems(answered: AnsweredLine, profile: Profile) -> Iterator[Problem]:
    price, answer = answered.price, answered.answer
    if profile.require_price and (price is None or price <= 0):
        yield Problem("This buyer needs a price above zero on every line.", "price")
    elif price is not None and price < 0 and answered.price_changed:
        yield Problem("The price cannot be negative.", "price")
    elif price is not None and digits_in(price) > profile.price_digits:
        yield Problem(f"The price may have at most {profile.price_digits} digits.", "price")
    elif not answer.agreed and (per_unit := per_unit_problem(answered.line, price)):
        yield Problem(per_unit, "price")
    if (answer.list_price is None) != (answer.multiplier is None):
        missing = "list_price" if answer.list_price is None else "multiplier"
        yield Problem("A list price and its discount multiplier go together. Give both, or neither.", missing)
    if answer.list_price is not None and not _positive(answer.list_price, profile.price_digits):
        yield Problem(f"The list price must be above zero, with at most {profile.price_digits} digits.", "list_price")
    if answer.multiplier is not None and not (
        _positive(answer.multiplier, _MULTIPLIER_DIGITS) and answer.multiplier <= 1
    ):
        yield Problem("The multiplier is above 0 and at most 1: 0.9 for 10% off.", "multiplier")


def _order_problems(line: OrderLine, profile: Profile) -> Iterator[Problem]:
    """What no answer can mend, because the order itself falls outside the profile."""
    if profile.units and line.unit not in profile.units:
        allowed = " or ".join(profile.units)
        yield Problem(
            f"The order's unit is {line.unit}, but this buyer's profile takes only {allowed}. Tell your admin."
        )
    if profile.id_types and not writable_ids(line.ids, profile):
        allowed = ", ".join(profile.id_types)
        yield Problem(
            f"The order has no product id of a type that this buyer's profile takes ({allowed}). Tell your admin."
        )


def _positive(number: Decimal, digits: int) -> bool:
    return number > 0 and digits_in(number) <= digits


def _is_writable(kind: str, value: str) -> bool:
    return len(kind) == 2 and kind.isalnum() and 0 < len(value) <= _ID_LENGTH and value.isprintable()
