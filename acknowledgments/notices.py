"""What an answer says that the buyer's system is not told. A review shows it, and a script hears it afterwards."""

from collections.abc import Sequence

from acknowledgments import submission
from acknowledgments.assessment import AnsweredLine
from acknowledgments.givens import Given
from acknowledgments.layouts.replying import Reply
from acknowledgments.layouts.unheard import unheard_notice
from acknowledgments.models import Acknowledgment
from acknowledgments.values import Answer, accept_line
from portal.core.errors import Refusal
from portal.orders.models import Order
from portal.partners.actors import Actor


def notices_of(order: Order, lines: Sequence[AnsweredLine], reply: Reply) -> list[str]:
    """`reply` is the 855 for `lines`, which must not be the promises in force yet."""
    unheard = unheard_notice(order, lines, reply)
    return [*reply.notices, unheard] if unheard else reply.notices


def submit_unreviewed(order: Order, answer: Answer, *, by: Actor, remarks: list[str] | None) -> Acknowledgment:
    """Once the answer is taken, adds to `remarks` the notices that its review would have shown."""
    notices = [] if remarks is None else _foreseen(order, answer)
    acknowledgment = submission.submit(order, answer, revision=order.revision, by=by)
    if remarks is not None:
        remarks += notices
    return acknowledgment


def accept_unreviewed(order: Order, given: Given, *, by: Actor, remarks: list[str]) -> Acknowledgment:
    """Accepts every line as ordered."""
    answer = Answer({line.key: accept_line(line) for line in order.open_lines()})
    return submit_unreviewed(order, given.added_to(answer), by=by, remarks=remarks)


def _foreseen(order: Order, answer: Answer) -> list[str]:
    if not order.partnership.profile.layouts.documents["855"].is_own:
        return []
    try:
        answer = submission.prepared(order, answer)
        lines = submission.checked_lines(order, answer)
        return notices_of(order, lines, submission.rows_855(order, answer, lines))
    except Refusal:
        # The submission gives the reasons, and may have a weightier one.
        return []
