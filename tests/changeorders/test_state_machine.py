"""Random documents and answers, in both choreographies, against the promises of the order's life."""

from contextlib import suppress
from decimal import Decimal
from functools import partial

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from acknowledgments.models import current_promises
from acknowledgments.values import Answer
from changeorders import clarifying, decisions, raising
from changeorders.models import Change
from changeorders.replying import replies
from changeorders.replying.draft_subject import ChangeQuestion
from portal.core.errors import Refusal
from portal.orders import lifecycle, updates
from portal.partners.actors import SYSTEM
from tests.support import edi
from tests.support.world import act, line

POCS = st.builds(
    "POC*{}*{}".format,
    st.integers(1, 3),
    st.sampled_from(["DI", "CA*80", "QD*100*60", "QI*100*20", "QD*80*20", "AI*5**EA*9", "PC****3", "NC", "CF"]),
)
STYLES = st.sampled_from(["accepted", "accepted", "backordered", "rejected", "onHold"])
# How many runs begin in each way. Left to chance, a few runs often miss a status.
OPENINGS = {None: 14, "accepted": 13, "backordered": 8, "rejected": 2, "cancelled": 3}


class OrderLife(RuleBasedStateMachine):
    def __init__(self, shared_world, reached, opening):
        super().__init__()
        self.opening = opening
        self.example, self.reached = shared_world(), reached
        self.world = self.example.__enter__()
        self.final, self.answered = None, {}

    def teardown(self):
        self.example.__exit__(None, None, None)

    @initialize(
        choreography=st.sampled_from(["open", "strict"]),
        reply=st.sampled_from(["865", "865", "855", "none"]),
    )
    def order_arrives(self, choreography, reply):
        self.world.configure(choreography=choreography, change_reply=reply)
        self.order = self.world.order()
        if self.opening == "cancelled":
            self.change_arrives([], "01", "1")
            self.supplier_replies("accept")
        elif self.opening:
            self.supplier_answers(self.opening, self.opening)

    @rule(
        pocs=st.lists(POCS, max_size=2),
        purpose=st.sampled_from(["04"] * 5 + ["01", "06"]),
        sequence=st.sampled_from(["", *"1234"]),
    )
    def change_arrives(self, pocs, purpose, sequence):
        assert self.world.change(*pocs, purpose=purpose, sequence=sequence).cause != "failed"

    @rule(quantity=st.integers(1, 3))
    def replacement_arrives(self, quantity):
        assert self.world.ingest(edi.order_850([f"PO1*{quantity}*{quantity}*EA"], purpose="05"))[0].cause != "failed"

    @rule(first=STYLES, others=STYLES)
    def supplier_answers(self, first, others):
        lines = self.order.open_lines()
        with suppress(Refusal):
            self.world.answer(
                self.order, *(line(act(others if n else first, each.quantity)) for n, each in enumerate(lines))
            )

    @rule(style=st.sampled_from(["accept", "accept", "reject", "backordered", "rejected"]))
    def supplier_replies(self, style):
        change = replies.next_change(self.order)
        if change is None:
            return
        if style in ("accept", "reject"):
            getattr(replies, style)(self.order, by=SYSTEM)
        else:
            asked = ChangeQuestion(self.order, change.pk).lines[:1]
            replies.answer_lines(
                self.order, Answer({each.key: line(act(style, each.quantity)) for each in asked}), by=SYSTEM
            )
        with suppress(Refusal):
            replies.reject(self.order, by=SYSTEM, change_id=change.pk)
            raise AssertionError("a change was answered twice")

    @rule(move=st.sampled_from(["accept", "accept", "reject", "change", "cancel", "receive", "receive"]))
    def buyer_acts(self, move):
        with suppress(Refusal):
            if move == "receive":
                updates.mark_received(self.order, by=SYSTEM)
            elif move == "cancel":
                raising.raise_cancel(self.order, by=SYSTEM)
            elif move == "change":
                edits = [raising.edit_line(each, raising.Wish(Decimal(7))) for each in self.order.open_lines()[:1]]
                raising.raise_change(self.order, edits, raising.Wish(), by=SYSTEM)
            else:
                decisions.decide_all(self.order, accept=move == "accept", by=SYSTEM)

    @rule(pick=st.integers(0, 2))
    def buyer_clarifies(self, pick):
        if change := self.order.changes.filter(status="held").first():
            if all(doubt.options for doubt in change.doubts):
                picked = {doubt.topic: doubt.options[pick % len(doubt.options)].value for doubt in change.doubts}
                clarifying.clarify(change, picked, by=SYSTEM)
            else:
                clarifying.withdraw(change, by=SYSTEM)

    @invariant()
    def life_holds(self):
        order = self.order = type(self.order).objects.get(pk=self.order.pk)
        changes = list(order.changes.all())
        self.reached.add(order.status)
        self._no_way_out_of_a_final_status(order)
        self._no_change_is_answered_twice(changes)
        self._somebody_can_act(order, changes)
        if order.first_answered_at:
            assert current_promises(order).keys() == {each.key for each in order.open_lines()}

    def _no_way_out_of_a_final_status(self, order):
        now = (order.status, order.revision, order.acknowledgments.count())
        assert self.final in (None, now)
        self.final = now if order.status in lifecycle.FINAL else None

    def _no_change_is_answered_twice(self, changes):
        for change in (each for each in changes if each.status not in Change.OPEN or each.pk in self.answered):
            verdict = (change.status, change.reply_id, change.answered_at)
            assert self.answered.setdefault(change.pk, verdict) == verdict
        replied = {change.reply_id for change in changes}
        assert set(self.order.partnership.outbound.filter(kind="865").values_list("pk", flat=True)) <= replied

    def _somebody_can_act(self, order, changes):
        statuses, turn = {change.status for change in changes}, lifecycle.whose_turn(order.standing)
        assert ("pending" in statuses) == (order.status in lifecycle.PENDING)
        assert "waiting" not in statuses or not (order.first_answered_at or order.status in lifecycle.FINAL)
        # A hold is the supplier's to finish, with no deadline.
        assert (turn == "supplier") == (order.respond_by is not None) or (order.has_holds and not order.respond_by)
        moves = {
            "supplier": (lifecycle.Move.ANSWER, lifecycle.Move.REPLY),
            "buyer": (lifecycle.Move.DECIDE,),
            "": (lifecycle.Move.RECEIVE,),
        }
        assert order.status in lifecycle.FINAL or any(
            not lifecycle.why_not(move, order.standing) for move in moves[turn]
        )
        assert order.status == "cancelled" or order.open_lines()


def test_no_run_leaves_a_final_status_answers_a_change_twice_or_gets_stuck(shared_world):
    reached = set()
    for opening, runs in OPENINGS.items():
        machine = partial(OrderLife, shared_world, reached, opening)
        run_state_machine_as_test(machine, settings=settings(max_examples=runs, stateful_step_count=16))
    # A search that never got anywhere would prove nothing.
    assert reached >= {*lifecycle.PENDING, *lifecycle.CONFIRMED, lifecycle.Status.CANCELLED}
