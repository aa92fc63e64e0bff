"""Raises a doubt about a change, unless a person has already settled it."""

from collections.abc import Iterable, Mapping

from changeorders.values import Doubt, Option

LEAVE_OUT = Option("skip", "Leave this line of the change out")


class Unsettled(Exception):
    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.question)
        self.doubt = doubt


class LeftOut(Exception):
    """A person chose to leave this line of the change out."""


def settle(choices: Mapping[str, str], topic: str, question: str, options: Iterable[Option]) -> str:
    """The value chosen. A choice that is no longer among the options counts for nothing."""
    offered = tuple(options)
    chosen = choices.get(topic)
    if chosen is None or chosen not in {option.value for option in offered}:
        raise Unsettled(Doubt(topic, question, offered))
    if chosen == LEAVE_OUT.value:
        raise LeftOut
    return chosen
