"""Where a higher layer has its say on an answer: as it is opened, at its review, and once more as it is sent."""

from collections.abc import Callable, Mapping, Sequence

from django.dispatch import Signal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.subjects import Question
from portal.orders.models import Order

# Each gives warnings with their lines' keys. In `Question.seals` it may note what it has warned of.
ADVISERS: list[Callable[[Question, Sequence[AnsweredLine]], list[tuple[int, str]]]] = []
# Sent with `order` before a rep is taken to its draft.
opening = Signal()
# Sent with `order` and its review's `seals` before the answer commits, so that a listener can still refuse it.
sent = Signal()

_PREFIX = "seal-"


def advice_on(question: Question, lines: Sequence[AnsweredLine]) -> list[tuple[int, str]]:
    return [warning for adviser in ADVISERS for warning in adviser(question, lines)]


def seal_fields(question: Question) -> list[tuple[str, str]]:
    """For the review's form to carry."""
    return [(f"{_PREFIX}{name}", seal) for name, seal in question.seals.items()]


def confirm_sent(order: Order, posted: Mapping[str, object]) -> None:
    seals = {name.removeprefix(_PREFIX): str(posted[name]) for name in posted if name.startswith(_PREFIX)}
    sent.send(Order, order=order, seals=seals)
