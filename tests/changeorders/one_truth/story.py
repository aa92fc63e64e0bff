"""One order's life. Each step is taken in the portal, and its X12 is carried to or from the buyer's system."""

from copy import deepcopy
from itertools import count

from acknowledgments.models import current_acknowledgment
from acknowledgments.pdf import confirmations
from acknowledgments.values import Answer, reject_line
from changeorders import clarifying, decisions, queue, raising
from changeorders.replying import replies
from changeorders.replying.draft_subject import ChangeQuestion
from portal.api.order_json import describe
from portal.core.errors import Refusal
from portal.orders import lifecycle
from portal.orders.lifecycle import Move
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.changeorders.one_truth import guides, people, portal_view
from tests.changeorders.one_truth.buyer_system import BuyerSystem
from tests.changeorders.one_truth.merge_rules import Merge
from tests.changeorders.one_truth.order_book import ACCEPTED, BACKORDERED, ON_HOLD
from tests.changeorders.one_truth.purchasing import Purchasing
from tests.support import edi

_TOLERANCES = {"tolerance_price_percent": "2", "tolerance_quantity_percent": "5", "tolerance_days_late": 2}
# What the buyer's system means by a change that has two meanings.
_MEANINGS = {
    "partial_delete": "quantity",
    "partial_cancel": "lines",
    "other_unit": "same-price",
    "order_lines_in_change": "apply",
    "resent_change": "new",
}
_HARMLESS = {"cut", "price", "same price", "delete", "delete some", "no change", "confirm", "same item"}
# Why the portal may turn down what a person enters.
_FAIR_REFUSALS = ("takes no reply", "would arrive before it ships", "has several schedules", "had no date before")
_order_numbers = count(1)


class Story:
    """`tally` counts what has happened, over all stories. `log` tells this one."""

    def __init__(self, world, guide, dice, tally):
        self.world, self.guide, self.tally, self.log = world, guide, tally, []
        settings = self.settings = {
            "choreography": dice.choice(("open", "strict")),
            "change_reply": dice.choice(guide.replies),
            "portal_change_reply": dice.choice(("855", "855", *guide.replies)),
            "change_quantity": dice.choice(("auto", "old-new")),
            "price_in": dice.choice(guide.price_places),
            **dice.choice(({}, {}, _TOLERANCES)),
            **dice.choice(({}, _MEANINGS)),
        }
        world.configure(guide.profile, **settings)
        self.log.append(f"{guide.profile} {settings}")
        self.buyer = BuyerSystem(
            changes_wait=settings["choreography"] == "strict", hears_855=settings["change_reply"] == "855"
        )
        states_old = settings["change_quantity"] == "old-new"
        self.purchasing = Purchasing(dice, states_old=states_old, buys_in_bulk=guide.buys_in_bulk)
        self.sequences, self.added_numbers = count(1), count(90)
        self.kinds = {}
        # Changes that were written before the buyer had heard all that came before them.
        self.written_blind = set()
        # Lines that the portal has otherwise than the buyer's system, and those of them where the buyer wished it.
        self.decided, self.wished = set(), set()
        self.has_agreed = False
        self.agreed_prices = {}
        # The last 850 that replaced the order, and those that were accepted whole, which would return only as repeats.
        self.replacement, self.replaced_by = None, []

        header, lines = self.purchasing.order(dice)
        self.number = f"S{next(_order_numbers)}"
        self._send(edi.order_850(lines, header, self.number))
        self.pk = Order.objects.get(number=self.number).pk
        self._look()
        tally.update(["story", guide.profile, settings["choreography"]])

    @property
    def is_over(self):
        return self.order.status in lifecycle.FINAL

    def allows(self, move):
        return not lifecycle.why_not(move, self.order.standing)

    @property
    def can_send_change(self):
        """No system sends more after a cancellation. Nor could it tell an 855 for a portal change from its own."""
        is_mistakable = self.buyer.hears_855 and any(each.from_portal for each in self._open_changes())
        is_ending = self.is_over or self.order.status == "cancelPending"
        return not is_ending and bool(self.buyer.expected.lines) and not is_mistakable

    def rep_answers(self, dice):
        lines = [people.answer_for(dice, line, self.guide.forbidden) for line in self.order.open_lines()]
        self.log.append("The rep answers the order")
        self._hear(self.world.answer(self.order, *lines).document)
        self._look()
        self._settle_holds()
        self._compare()
        self.tally["answer"] += 1

    def buyer_sends_change(self, dice):
        is_blind = bool(self._open_changes()) or not self.buyer.is_answered
        replaces = not is_blind and dice.random() < 0.07
        if replaces:
            self.replacement = self.purchasing.replacement(dice, self.buyer.order)
        if replaces and self.replacement not in self.replaced_by:
            header, lines = self.replacement
            kinds, sequence, text = ["replacement"], "", edi.order_850(lines, header, self.number, purpose="05")
        else:
            kinds, purpose, segments = self.purchasing.change(dice, self.buyer.expected)
            sequence = str(next(self.sequences))
            text = edi.change_860(*segments, po=self.number, purpose=purpose, sequence=sequence)
        self.kinds[sequence] = kinds
        self.has_agreed |= kinds == ["confirm"]
        if is_blind:
            self.written_blind.add(sequence)
        self._send(text)
        self._settle_holds()

    def buyer_decides(self, dice):
        exceptions = decisions.exceptions_of(self.order)
        verdicts = {each.line.key: people.decision_for(dice, each.line) for each in exceptions}
        if self._try(f"The buyer decides {verdicts}", lambda: decisions.decide(self.order, verdicts, by=SYSTEM)):
            self.has_agreed = True
            for each in exceptions:
                verdict = verdicts[each.line.key].verdict
                self.decided.add(each.line.label)
                self.tally[f"decision: {verdict}"] += 1
                if verdict == "accept" and (promise := self.buyer.promises.get(each.line.label)):
                    self.agreed_prices.setdefault(each.line.label, set()).add(promise.price)
                if verdict in ("modify", "cancel"):
                    self.wished.add(each.line.label)

    def buyer_changes_in_portal(self, dice):
        kind = dice.choice((*["line"] * 8, "dates", "dates", "delete", "delete", "add", "add", "cancel"))
        line = dice.choice(queue.projected_state(self.order).open_lines)
        wish = raising.Wish(quantity=0) if kind == "delete" else people.wish_for(dice, line)
        edits, dates, labels = [raising.edit_line(line, wish)], raising.Wish(), {line.label}
        if kind == "add":
            number = str(next(self.added_numbers))
            edits, labels = [people.added_line(number)], {number}
        elif kind in ("dates", "cancel"):
            # These bear on lines that are yet to be added, too.
            edits, dates, labels = [], people.dates_for(dice), {str(number) for number in range(200)}

        def enter():
            if kind == "cancel":
                return raising.raise_cancel(self.order, by=SYSTEM)
            return raising.raise_change(self.order, edits, dates, by=SYSTEM)

        if self._try(f"The buyer enters ({kind}, line {line.label}) {wish if edits else dates}", enter):
            self.has_agreed = True
            self.decided |= labels
            self.wished |= labels
            self.tally["portal change"] += 1

    def rep_replies(self, dice):
        change = replies.next_change(self.order)
        style = dice.choice((*["accept"] * 5, "reject", "by line", "by line"))
        if change.is_cancel:
            style = dice.choice(("accept", "reject", "reject"))
        before, status = deepcopy(self.buyer), change.resting_status
        reply = self._reply(dice, change, style)
        if not self._try(f"The rep answers change {change.sequence}: {style}", reply):
            return
        change = self.order.changes.get(pk=change.pk)
        lines = [*self.order.open_lines(), *(each.after for each in change.effect.lines)]
        refused = {line.label for line in lines if line.key in change.refused_keys}
        if not (change.from_portal or change.sequence or refused) and change.status == "accepted":
            self.replaced_by.append(self.replacement)
        self._hear_reply(change, refused)
        self._settle_holds()
        self._compare()
        stood = before.deliveries.keys() | self.buyer.deliveries.keys() if change.status == "rejected" else refused
        for number in stood:
            assert self.buyer.deliveries.get(number) == before.deliveries.get(number), f"line {number} did not stand"
        if style == "accept" and not change.from_portal and before.is_answered:
            self._check_merge(before, change.sequence, status)
        self.tally.update([f"reply: {style}", *(f"change: {kind}" for kind in self.kinds.get(change.sequence, ()))])

    def check_pdf(self):
        if acknowledgment := current_acknowledgment(self.order):
            portal_view.check_pdf(self.buyer, confirmations.make(acknowledgment.pk))
            self.tally["PDF"] += 1

    def check_someone_can_act(self):
        moves = {"supplier": (Move.ANSWER, Move.REPLY), "buyer": (Move.DECIDE,), "": (Move.RECEIVE,)}
        assert self.is_over or any(map(self.allows, moves[lifecycle.whose_turn(self.order.standing)]))
        assert self.allows(Move.REPLY) == (replies.next_change(self.order) is not None)

    def _reply(self, dice, change, style):
        if style != "by line":
            return lambda: getattr(replies, style)(self.order, by=SYSTEM)
        question = ChangeQuestion(self.order, change.pk)
        answers = {
            line.key: people.answer_for(dice, line, self.guide.forbidden)
            if dice.random() < 0.7
            else reject_line(line, "")
            for line in question.lines
            if dice.random() < 0.7
        }
        answers |= {line.key: reject_line(line, "") for line in question.planner.deletions if dice.random() < 0.5}
        return lambda: replies.answer_lines(self.order, Answer(answers), by=SYSTEM)

    def _try(self, words, step):
        self.log.append(words)
        try:
            step()
        except Refusal as refusal:
            if not any(reason in str(refusal) for reason in _FAIR_REFUSALS):
                raise
            self.log.append(f"Refused: {refusal}")
            return False
        finally:
            self._look()
        return True

    def _look(self):
        self.order = Order.objects.select_related("partnership").get(pk=self.pk)

    def _open_changes(self):
        return list(self.order.changes.filter(status__in=("waiting", "pending")).defer("asked", "result"))

    def _send(self, text):
        self._record(">", text)
        self.buyer.send(text)
        (document,) = self.world.ingest(text)
        assert document.status == "applied" or document.cause == "unclear", document.reason

    def _record(self, arrow, text):
        self.log.append(f"{arrow} " + "~".join("*".join(row) for row in edi.segments(text)[3:-3]))

    def _hear(self, document):
        self._record("<", edi.text_of(document))
        self.tally[document.kind] += 1
        reply = self.buyer.receive(edi.text_of(document))
        if reply.kind == "865" and self.guide is not guides.LAYOUT:
            assert reply.verdict != ("RJ" if reply.lines else "RD"), "RD is for a rejection with lines, RJ without"
        if reply.verdict == "AD":
            self._check_nothing_differs()
        elif reply.verdict == "AT":
            assert not self._has_undecided(), "BCA02 is AT over an exception that the buyer has not agreed to"

    def _hear_reply(self, change, refused):
        is_refusal = change.status == "rejected" or refused
        is_mute = not change.from_portal and self.buyer.hears_855
        if change.reply:
            if is_mute and is_refusal:
                self.buyer.is_told_of_refusal(refused)
            self._hear(change.reply)
        elif not change.from_portal:
            assert is_mute, "a change got no 865"
            if is_refusal:
                assert not self.buyer.is_answered, "a refusal got no 855"
                self.buyer.withdraw(change.sequence)
            else:
                self.buyer.takes_silence_for_consent(change.sequence)

    def _settle_holds(self):
        """The buyer says what its system meant. What rested on a change that did not go through is withdrawn."""
        self._look()
        while not self.is_over and (change := self.order.changes.filter(status="held").first()):
            self.log.append(f"Change {change.sequence} is held: {change.hold_reason}")
            picked = {
                doubt.topic: option.value
                for doubt in change.doubts
                for option in doubt.options
                if _MEANINGS.get(option.setting) == option.meaning
            }
            if len(picked) == len(change.doubts):
                clarifying.clarify(change, picked, by=SYSTEM)
                self.tally["clarified"] += 1
            else:
                assert change.from_portal or change.sequence in self.written_blind, "a plain change is held"
                clarifying.withdraw(change, by=SYSTEM)
                if not change.from_portal:
                    self.buyer.withdraw(change.sequence)
            self._look()

    def _compare(self):
        shown = describe(self.order)
        if not self.buyer.is_answered:
            assert self.is_over or not portal_view.deliveries(shown)
            return
        portal_view.check_promises(self.buyer, shown)
        portal_view.check_order(self.buyer, shown, but=self.decided)
        assert shown["status"] != "accepted" or not self._has_undecided(), "an exception is hidden from the buyer"

    def _has_undecided(self):
        """Only where that is certain. No tolerance covers a substitute, a hold, or a line of which nothing comes."""
        if self.has_agreed or not self.buyer.is_answered:
            return False
        if "tolerance_days_late" not in self.settings:
            return bool(self.buyer.exceptions)
        return any(
            not (parts := self.buyer.promises[number].coming)
            or any(part.status == ON_HOLD or part.item != line.item for part in parts)
            for number, line in self.buyer.order.lines.items()
        )

    def _check_nothing_differs(self):
        if self.guide.calls_later_a_change:
            assert not self.buyer.exceptions, "BAK02 is AD over an exception"
        for number, line in self.buyer.order.lines.items():
            promise = self.buyer.promises[number]
            confirmed = promise.quantity_in(ACCEPTED) + promise.quantity_in(BACKORDERED)
            assert (confirmed, promise.price) == (line.quantity, line.price), f"BAK02 is AD, but line {number} differs"

    def _check_merge(self, before, sequence, status_before):
        kinds = self.kinds[sequence]
        is_undecided = not (self.has_agreed or "tolerance_days_late" in self.settings or sequence in self.written_blind)
        merge = Merge(before, before.open_changes[sequence], self.buyer, is_undecided, self.agreed_prices)
        for number in (before.order.lines.keys() & self.buyer.order.lines.keys()) - self.wished:
            merge.check(number)
        if self.order.status in lifecycle.CONFIRMED:
            is_settled = status_before == "accepted" and set(kinds) <= _HARMLESS and not self.wished
            confirms = kinds == ["confirm"] and sequence not in self.written_blind
            assert self.order.status == "accepted" or not (is_settled or confirms), "an agreement was lost"
