"""Works out everything that a reply to a change would do, without doing it. The review and the reply share this."""

from dataclasses import dataclass, replace

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.rules import header_problems, refuse, require_valid
from acknowledgments.values import ActionStatus, Answer, LineAnswer
from changeorders import queue
from changeorders.models import Change
from changeorders.replying import proposals
from changeorders.resolving.resolution import cancellation
from changeorders.values import Effect, OrderState, Purpose
from portal.core.errors import Refusal
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.values import OrderLine


@dataclass(frozen=True, slots=True)
class Plan:
    """`state`, `answer` and `lines` are the order and its promises afterwards; `status` is the order's."""

    change: Change
    effect: Effect
    accepted: bool
    status: Status
    state: OrderState
    answer: Answer
    lines: list[AnsweredLine]
    refused: frozenset[int] = frozenset()
    has_differences: bool = False
    promise_changed: bool = False


class Planner:
    def __init__(self, order: Order, change: Change) -> None:
        if change.effect is None:
            raise Refusal(f"{change.title} is held. {change.hold_reason}")
        self.order, self.change = order, change
        self.before = queue.state_of(order)
        # A cancel was read behind any waiting changes, which have not been applied.
        self.effect = (
            cancellation(change.request, self.before)
            if change.is_cancel and not order.first_answered_at
            else change.effect
        )
        acknowledgment = current_acknowledgment(order)
        self.earlier = acknowledgment.answer() if acknowledgment else Answer()
        confirms = change.request.purpose == Purpose.CONFIRM
        self.proposal = proposals.propose(self.effect, self.before, self.earlier.lines, confirms=confirms)
        self.lines = proposals.lines_in_question(self.effect, self.before)

    @property
    def deletions(self) -> list[OrderLine]:
        return [
            each.before
            for each in self.effect.lines
            if each.after.cancelled and each.before and not each.before.cancelled
        ]

    def rejection(self, note: str = "") -> Plan:
        answer = replace(self.earlier, note=note, note_title="", reason="")
        refuse([problem.message for problem in header_problems(answer)])
        lines = assess(self.before.header, self.before.open_lines, answer)
        return Plan(self.change, self.effect, False, Status(self.change.resting_status), self.before, answer, lines)

    def acceptance(self, given: Answer | None = None) -> Plan:
        """`given` answers some lines in the supplier's own way; the rest are accepted as the buyer asks.

        A line that it rejects whole stays as it was before the change, with its earlier promise.
        """
        given = given or Answer(supplier_order_number=self.earlier.supplier_order_number)
        new = {key: answer for key, answer in given.lines.items() if self._is_new(key, answer)}
        refused = frozenset(key for key, answer in new.items() if _rejects(answer))
        own = {key: answer for key, answer in new.items() if key not in refused}
        self._require_answerable(given, own)
        in_question = {line.key for line in (*self.lines, *self.deletions)}
        if refused and refused >= in_question:
            return self.rejection(given.note)

        state = self.effect.applied_to(self.before, refused)
        answer = self._whole_answer(given, state, own, refused)
        lines = assess(state.header, state.open_lines, answer)
        differs = bool(refused) or any(each.line.key in own and each.is_exception for each in lines)
        earlier_lines = assess(self.before.header, self.before.open_lines, self.earlier)
        return Plan(
            self.change,
            self.effect,
            accepted=True,
            status=_status(lines, differs=differs),
            state=state,
            answer=answer,
            lines=lines,
            refused=refused,
            has_differences=differs,
            promise_changed=not lines or _substance(lines) != _substance(earlier_lines),
        )

    def _whole_answer(
        self, given: Answer, state: OrderState, own: dict[int, LineAnswer], refused: frozenset[int]
    ) -> Answer:
        """A promise for every open line, of which those that the change bears on are checked."""
        kept = {key: self.earlier.lines[key] for key in refused if key in self.earlier.lines}
        promises = self.proposal | own | kept
        answer = replace(
            given,
            lines={line.key: promises[line.key] for line in state.open_lines},
            reason="",
            supplement=given.supplement or self.earlier.supplement,
            fields=self.earlier.fields | given.fields,
        )
        changed = [line for line in self.lines if line.key not in refused]
        checked = replace(answer, lines={line.key: promises[line.key] for line in changed})
        require_valid(state.header, changed, checked, self.order.partnership.profile)
        return answer

    def _is_new(self, key: int, answer: LineAnswer) -> bool:
        """Whether the supplier says something other than what accepting would."""
        return key not in self.proposal or replace(self.proposal[key], agreed=False) != replace(answer, agreed=False)

    def _require_answerable(self, given: Answer, own: dict[int, LineAnswer]) -> None:
        if given.lines and not self.order.first_answered_at:
            raise Refusal("The order has no answer yet, so its cancellation can only be accepted or rejected whole.")
        deleted = {line.key for line in self.deletions}
        stray = given.lines.keys() - deleted - {line.key for line in self.lines}
        labels = {key: line.label for key, line in self.before.lines.items()}
        refuse(
            [f"Line {labels.get(key, key)} is not part of this change." for key in sorted(stray)]
            + [
                f"Line {labels[key]}: the buyer cancels it. Leave it out to agree, or reject it to refuse."
                for key in sorted(deleted & own.keys())
            ]
        )


def _status(lines: list[AnsweredLine], *, differs: bool) -> Status:
    if not lines:
        return Status.CANCELLED
    if differs or any(each.needs_decision for each in lines):
        return Status.ACCEPTED_WITH_CHANGES
    return Status.ACCEPTED


def _rejects(answer: LineAnswer) -> bool:
    return bool(answer.actions) and all(action.status == ActionStatus.REJECTED for action in answer.actions)


def _substance(lines: list[AnsweredLine]) -> object:
    """What will be shipped, when and at what price, however the order words it."""
    return [
        (
            each.line.key,
            each.price,
            each.line.unit,
            action.status,
            action.quantity,
            action.ship_date,
            action.delivery_date,
            action.substitute or each.line.ids,
        )
        for each in lines
        for action in each.answer.actions
        if action.status != ActionStatus.REJECTED
    ]
