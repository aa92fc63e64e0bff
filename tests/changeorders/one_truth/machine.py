"""The state machine that tells stories: orders, answers, changes and decisions in any sequence."""

from collections import Counter
from contextlib import contextmanager

from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from portal.orders.lifecycle import Move
from tests.changeorders.one_truth import guides
from tests.changeorders.one_truth.story import Story

# Hypothesis picks the steps, and for each the seed of its details. Drawn one by one, most would be the simplest.
_DICE = st.randoms(use_true_random=True)
_STEPS = 10


class OneTruth(RuleBasedStateMachine):
    """A rule that the order's life does not allow gives the turn to the rep, so that no step is wasted."""

    def __init__(self, world, choice_of_guides, pdf_every, tally):
        super().__init__()
        self.world, self.guides, self.pdf_every, self.tally = world, choice_of_guides, pdf_every, tally
        self.story, self.has_failed = None, False
        self.transaction = transaction.atomic()
        self.transaction.__enter__()

    def teardown(self):
        try:
            if self.story and not self.has_failed:
                with self._telling():
                    self._end_story()
        finally:
            transaction.set_rollback(True)
            self.transaction.__exit__(None, None, None)

    @initialize(dice=_DICE)
    def order_arrives(self, dice):
        with self._telling():
            self._begin_story(dice)

    @rule(dice=_DICE)
    def buyers_system_sends_a_change(self, dice):
        with self._turn(dice) as story:
            if story.can_send_change:
                story.buyer_sends_change(dice)

    @rule(dice=_DICE)
    def buyers_system_sends_two_changes(self, dice):
        with self._turn(dice) as story:
            for _ in range(2):
                if story.can_send_change:
                    story.buyer_sends_change(dice)
                if dice.random() < 0.6:
                    self._rep_catches_up(dice)

    @rule(dice=_DICE)
    def buyer_uses_the_portal(self, dice):
        with self._turn(dice) as story:
            if story.allows(Move.DECIDE) and dice.random() < 0.7:
                story.buyer_decides(dice)
            elif story.order.status != "cancelPending":
                story.buyer_changes_in_portal(dice)

    @rule(dice=_DICE)
    def rep_answers_again(self, dice):
        with self._turn(dice) as story:
            if story.allows(Move.ANSWER):
                story.rep_answers(dice)
            if story.can_send_change:
                story.buyer_sends_change(dice)

    @invariant()
    def someone_can_act(self):
        with self._telling():
            self.story.check_someone_can_act()

    @contextmanager
    def _turn(self, dice):
        with self._telling():
            while self.story.is_over:
                self._end_story()
                self._begin_story(dice)
            yield self.story
            if dice.random() < 0.85:
                self._rep_catches_up(dice)

    def _begin_story(self, dice):
        self.story = Story(self.world, dice.choice(self.guides), dice, self.tally)
        if dice.random() < 0.85:
            self.story.rep_answers(dice)

    def _end_story(self):
        if self.pdf_every and self.tally["story"] % self.pdf_every == 0:
            self.story.check_pdf()

    def _rep_catches_up(self, dice):
        if self.story.order.status == "awaitingResponse":
            self.story.rep_answers(dice)
        while self.story.allows(Move.REPLY):
            self.story.rep_replies(dice)

    @contextmanager
    def _telling(self):
        try:
            yield
        except Exception as error:
            self.has_failed = True
            error.add_note("\n".join(["The story:", *self.story.log]) if self.story else "")
            raise


def tell_stories(world, runs, *, under=guides.ALL, pdf_every=0, first_seed=1):
    """Returns how often each thing happened. A run has one story, and another for each order that ends in it.

    A failure is not shrunk, which would take minutes. It carries its story as a note, with every document.
    """
    guides.store_layout()
    tally = Counter()
    options = settings(
        max_examples=runs,
        stateful_step_count=_STEPS,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(first_seed)(lambda: OneTruth(world, under, pdf_every, tally)), settings=options)
    return tally
