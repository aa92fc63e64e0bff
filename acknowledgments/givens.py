"""What a rep gives once for a whole order, or for a batch: its order number, dates, and the profile's own fields."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from acknowledgments.layouts.needs import needs_of
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer
from portal.core.errors import Refusal
from portal.orders.models import Order
from portal.partners.profiles import Profile


@dataclass(frozen=True, slots=True)
class Given:
    """It fills only what an answer leaves empty. A backorder keeps its own date, or none."""

    number: str = ""
    ship: date | None = None
    delivery: date | None = None
    fields: dict[str, str] = field(default_factory=dict)

    def added_to(self, answer: Answer) -> Answer:
        return replace(
            answer,
            lines={key: self.dated(line) for key, line in answer.lines.items()},
            supplier_order_number=answer.supplier_order_number or self.number,
            fields=self.fields | {name: value for name, value in answer.fields.items() if value},
        )

    def dated(self, line: LineAnswer) -> LineAnswer:
        if not self.ship and not self.delivery:
            return line
        return replace(line, actions=tuple(map(self._dated, line.actions)))

    def _dated(self, action: Action) -> Action:
        if action.status != ActionStatus.ACCEPTED:
            return action
        ship, delivery = action.ship_date or self.ship, action.delivery_date or self.delivery
        return replace(action, ship_date=ship, delivery_date=delivery)


NOTHING = Given()


def require_known_fields(names: Iterable[str], profile: Profile) -> None:
    known = [each.name for each in needs_of(profile).fields]
    if unknown := [name for name in names if name not in known]:
        advice = f"It asks for {', '.join(known)}." if known else "It asks for none."
        raise Refusal(f'This buyer\'s profile has no field called "{unknown[0][:40]}". {advice}')


def keep_fields(order: Order, answer: Answer) -> Answer:
    """Each field keeps its earlier value, or takes its default, so that a reissue says what was said."""
    profile = order.partnership.profile
    declared = needs_of(profile).fields
    if not declared:
        return answer
    acknowledgment = current_acknowledgment(order)
    earlier = acknowledgment.answer(keys=()).fields if acknowledgment else {}
    values = {
        each.name: answer.fields.get(each.name, earlier.get(each.name)) or profile.field.get(each.name) or each.default
        for each in declared
    }
    return replace(answer, fields={name: value for name, value in values.items() if value})


def field_values(profile: Profile, values: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each label with its value in words. A field that the profile no longer has goes by its name."""
    declared = {each.name: each for each in needs_of(profile).fields} if values else {}
    return [
        (declared[name].label, declared[name].choices.get(value, value)) if name in declared else (name, value)
        for name, value in values.items()
        if value
    ]
