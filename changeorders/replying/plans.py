"""Works out everything that a reply to a change would do, without doing it. The review and the reply share this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from acknowledgments import agreement
from acknowledgments.as_asked import as_asked, with_dates_of
from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.rules import header_problems, refuse, require_valid
from acknowledgments.supplements import without_outdated_echoes
from acknowledgments.values import ActionStatus, Answer, LineAnswer
from changeorders import portal_changes, queue
from changeorders.models import Change
from changeorders.replying import cautions, proposals
from changeorders.resolving.remarks import about_reading
from changeorders.resolving.resolution import cancellation
from changeorders.values import Effect, OrderState, Purpose
from portal.core.errors import Refusal
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine


@dataclass(frozen=True, slots=True)
class Plan:
    """`state`, `answer` and `lines` are the order and its promises afterwards; `status` is the order's.

    refused: lines on which the supplier refuses the change.
    promise_changed: the buyer's system has something new to hear.
    earlier: the promises that the change met.
    tolerable: lines that the buyer's tolerances may settle.
    """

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
    earlier: Mapping[int, LineAnswer] = field(default_factory=dict)
    tolerable: frozenset[int] = frozenset()
    warnings: tuple[str, ...] = ()

    @property
    def as_asked(self) -> tuple[OrderHeader, list[AnsweredLine]]:
        """The order and its promises as the buyer's system is to have them."""
        return as_asked(self.state.header, self.lines, self.state.asked, self.change.order.partnership.profile)


class Planner:
    def __init__(self, order: Order, change: Change) -> None:
        if change.effect is None:
            raise Refusal(f"{change.label} is held. {change.hold_reason}")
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
        seen = _seen_on_arrival(change, acknowledgment)
        self.merges = proposals.merge(self.effect, self.before, self.earlier.lines, confirms=confirms, seen=seen)
        self.proposal = {key: each.later.answer for key, each in self.merges.items()}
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
        status = Status(self.change.resting_status)
        return Plan(self.change, self.effect, False, status, self.before, answer, lines, earlier=answer.lines)

    def acceptance(self, given: Answer | None = None) -> Plan:
        """`given` answers some lines in the supplier's own way; the rest get the merged promise.

        A line that it rejects whole stays as it was before the change, with its earlier promise.
        """
        given = given or self._standing_header()
        new = {key: answer for key, answer in given.lines.items() if self._is_new(key, answer)}
        refused = frozenset(key for key, answer in new.items() if self._refuses(key, answer))
        own = {key: answer for key, answer in new.items() if key not in refused}
        self._require_answerable(given, own)
        in_question = {line.key for line in (*self.lines, *self.deletions)}
        if refused and refused >= in_question:
            return self.rejection(given.note)

        profile = self.order.partnership.profile
        earlier_lines = assess(self.before.header, self.before.open_lines, self.earlier)
        state = self.effect.applied_to(self.before, refused)
        if self.effect.from_portal:
            portal_changes.require_reportable(self.before, state, profile)
            state = portal_changes.with_reductions(state, earlier_lines)
        answer = self._whole_answer(given, state, own, refused)
        lines = assess(state.header, state.open_lines, answer)
        merged = [self.merges[line.key] for line in self.lines if line.key not in new]
        told_before = as_asked(self.before.header, earlier_lines, self.before.asked, profile)[1]
        told_now = as_asked(state.header, lines, state.asked, profile)[1]
        tells_stores = self.effect.from_portal and "SDQ" in profile.extras
        stores_moved = tells_stores and _by_store(told_now) != _by_store(told_before)
        return Plan(
            self.change,
            self.effect,
            accepted=True,
            status=_status(lines, differs=bool(refused)),
            state=state,
            answer=answer,
            lines=lines,
            refused=refused,
            has_differences=bool(refused) or any(each.needs_decision for each in lines if each.line.key in in_question),
            promise_changed=stores_moved
            or _substance(told_now) != _substance(told_before)
            or not (lines or earlier_lines),
            earlier=self.earlier.lines,
            tolerable=frozenset(own) | {each.later.line.key for each in merged if not each.refused},
            warnings=(
                *about_reading(self.effect),
                *cautions.about_terms(self.earlier, answer),
                *cautions.about_promises(merged),
            ),
        )

    def _standing_header(self) -> Answer:
        """A note outlasts the buyer's agreement to it, but may be untrue of an order that is changed."""
        header = Answer(supplier_order_number=self.earlier.supplier_order_number)
        if self.change.request.purpose != Purpose.CONFIRM:
            return header
        return replace(header, note=self.earlier.note, note_title=self.earlier.note_title)

    def _whole_answer(
        self, given: Answer, state: OrderState, own: dict[int, LineAnswer], refused: frozenset[int]
    ) -> Answer:
        """A promise for every open line, of which those that the change bears on are checked."""
        promises = dict(self.proposal)
        for key, said in own.items():
            merged = self.merges[key].later
            promises[key] = agreement.restated(replace(merged, answer=said), merged.answer)
        for key in refused & self.earlier.lines.keys():
            promises[key] = self._standing(key, state)
        supplement = without_outdated_echoes(self.earlier, self.before.header, state.header).supplement
        answer = replace(
            given,
            lines={line.key: promises[line.key] for line in state.open_lines},
            reason="",
            supplement=given.supplement or supplement,
            fields=self.earlier.fields | given.fields,
        )
        changed = [line for line in self.lines if line.key not in refused]
        checked = replace(answer, lines={line.key: promises[line.key] for line in changed})
        require_valid(state.header, changed, checked, self.order.partnership.profile)
        return answer

    def _standing(self, key: int, state: OrderState) -> LineAnswer:
        """The promise of a line on which the change is refused, with the dates that were in force for it."""
        line = self.before.lines[key]
        earlier = AnsweredLine.of(self.before.header, line, self.earlier.lines[key])
        request = request_for(state.header, line)
        if request.dates == earlier.request.dates:
            return earlier.answer
        later = AnsweredLine(line, request, with_dates_of(earlier.request, earlier.answer))
        if not request.schedules and any(action.is_as_dated for action in later.answer.actions):
            raise Refusal(
                f"Line {line.label} had no date before, so none stands if you refuse the new one. "
                "Accept it with the date that you can meet, or reject the whole change."
            )
        return agreement.with_agreement(later, earlier.agreed_to & agreement.no_worse(earlier, later))

    def _is_new(self, key: int, answer: LineAnswer) -> bool:
        """Whether the supplier says something other than what accepting would."""
        return key not in self.proposal or replace(self.proposal[key], agreed=False) != replace(answer, agreed=False)

    def _refuses(self, key: int, answer: LineAnswer) -> bool:
        """To reject again a line that was rejected anyway only rewords that."""
        return _rejects(answer) and not (key in self.proposal and _rejects(self.proposal[key]))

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


def _seen_on_arrival(change: Change, current: Acknowledgment | None) -> dict[int, AnsweredLine] | None:
    """The promises in force when the change arrived; None where those still are."""
    if current is None or change.met_id == current.pk:
        return None
    if change.met is None:
        return {}
    state = queue.state_at(change.order, change.met.revision)
    return {each.line.key: each for each in assess(state.header, state.open_lines, change.met.answer())}


def _status(lines: list[AnsweredLine], *, differs: bool) -> Status:
    if not lines:
        return Status.CANCELLED
    if differs or any(each.needs_decision for each in lines):
        return Status.ACCEPTED_WITH_CHANGES
    return Status.ACCEPTED


def _rejects(answer: LineAnswer) -> bool:
    return bool(answer.actions) and all(action.status == ActionStatus.REJECTED for action in answer.actions)


def _by_store(lines: list[AnsweredLine]) -> object:
    return {each.line.key: shares for each in lines if (shares := each.by_store)}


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
