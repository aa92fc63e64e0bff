"""The JSON bodies that the API takes beside the acknowledgment, and what each asks of the services."""

from decimal import Decimal
from typing import Annotated, Any, cast

from pydantic import ConfigDict, Field, StrictBool

from acknowledgments.json_format import reading as json_reading
from acknowledgments.json_format.schema import LineItems, Message, WrappedMessage
from acknowledgments.rules import NOTE_LENGTH, refuse
from changeorders import decisions
from changeorders.models import Change
from changeorders.raising import Wish
from changeorders.replying import replies
from changeorders.replying.draft_subject import ChangeQuestion
from portal.core import limits
from portal.core.errors import Refusal
from portal.core.json_shapes import Day, Number, OneOf, Shape, Text, day_of
from portal.orders.matching import LineFinder
from portal.orders.models import Order
from portal.partners.actors import Actor

Verdict = Annotated[str, OneOf(("accept", "reject"))]
Note = Annotated[Text, Field(max_length=NOTE_LENGTH)]
_SIMPLEST = ConfigDict(json_schema_extra={"examples": [{"decision": "accept"}]})


class ChangeReply(Shape):
    """With `accept`, `lineItems` may answer some of the change's lines differently. The rest keep their promise."""

    model_config = _SIMPLEST

    decision: Verdict
    note: Note | None = None
    line_items: LineItems | None = None


class LineDecision(Shape):
    """`reject` asks for the line as ordered, `modify` for the values given here, and `cancel` drops the line."""

    line_id: Text
    decision: Annotated[str, OneOf(("accept", "reject", "modify", "cancel"))]
    quantity: Number | None = None
    unit_price: Number | None = None
    requested_ship_date: Day | None = None
    requested_delivery_date: Day | None = None


class OrderDecision(Shape):
    """`decision` goes for every exception that `lines` does not name."""

    model_config = _SIMPLEST

    decision: Verdict | None = None
    note: Note | None = None
    lines: Annotated[list[LineDecision], Field(max_length=limits.ORDER_LINES)] | None = None


class SuppliedValue(Shape):
    """`place` is a key of the way's `values`, or the `topic` of a change's further question."""

    place: Text
    value: Text


class HoldResolution(Shape):
    """`to` is a key of the way's `targets`. Supplying a value, or trusting a count, needs a `reason`."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"choice": "dismiss", "reason": "Sent by mistake"}]})

    choice: Text
    reason: Text | None = None
    remember: StrictBool | None = None
    to: Text | None = None
    values: Annotated[list[SuppliedValue], Field(max_length=100)] | None = None


class OrderCorrection(Shape):
    """For `move`, `to` is the id of the right supplier's partnership."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"action": "void", "reason": "Sent by mistake"}]})

    action: Annotated[str, OneOf(("void", "move", "reopen"))]
    reason: Text
    to: Text | None = None


SHAPES = (Message, WrappedMessage, ChangeReply, OrderDecision, HoldResolution, OrderCorrection)


def schema_of(*shapes: type[Shape]) -> dict[str, Any]:
    references = [{"$ref": f"#/components/schemas/{shape.__name__}"} for shape in shapes]
    return {"anyOf": references} if len(references) > 1 else references[0]


def reply_to_change(order: Order, change_id: int, body: ChangeReply, *, by: Actor) -> Change:
    if body.decision == "reject":
        if body.line_items:
            raise Refusal('lineItems go only with the decision "accept". To refuse one line, reject it there.')
        return replies.reject(order, by=by, change_id=change_id, note=body.note or "")
    question = ChangeQuestion(order, change_id)
    planner = question.planner
    lines = [*planner.lines, *planner.deletions]
    answer = json_reading.read_some_lines(
        body.line_items or (), body.note or "", question.header, lines, planner.earlier
    )
    return replies.answer_lines(order, answer, by=by, change_id=change_id)


def decide(order: Order, body: OrderDecision, *, by: Actor) -> Change:
    if not body.decision and not body.lines:
        raise Refusal('Give a decision ("accept" or "reject") for the whole order, or one for each line in lines.')
    finder = LineFinder(order.open_lines())
    reasons = []
    named: dict[int, decisions.Decision] = {}
    for index, entry in enumerate(body.lines or ()):
        try:
            key = finder.find(entry.line_id.strip()).key
            if key in named:
                raise Refusal(f"Line {entry.line_id} is decided twice.")
            named[key] = _decision(entry)
        except Refusal as refusal:
            reasons.append(f"lines[{index}]: {refusal}")
    refuse(reasons)
    rest = decisions.Decision("accept" if body.decision == "accept" else "reject")
    others = {each.line.key: rest for each in decisions.exceptions_of(order)} if body.decision else {}
    return decisions.decide(order, others | named, by=by, note=body.note or "")


def _decision(entry: LineDecision) -> decisions.Decision:
    quantity, price = (Decimal(text) if text else None for text in (entry.quantity, entry.unit_price))
    wish = Wish(quantity, price, day_of(entry.requested_ship_date), day_of(entry.requested_delivery_date))
    if entry.decision != "modify" and wish != Wish():
        raise Refusal('A quantity, price or date goes only with the decision "modify".')
    return decisions.Decision(cast(decisions.Verdict, entry.decision), wish)
