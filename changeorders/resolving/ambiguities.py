"""Raises a doubt about a change, unless a person has already settled it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from changeorders.values import Doubt, Option
from portal.core import formats
from portal.partners.profiles import CHANGE_MEANINGS, Profile

LEAVE_OUT = Option("skip", "Leave this line of the change out")


class Unsettled(Exception):
    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.question)
        self.doubt = doubt


class LeftOut(Exception):
    """A person chose to leave this line of the change out."""


@dataclass(slots=True)
class LineQuestions:
    """Asks about the line at one position of a change. `were_asked` says that its meaning had to be settled."""

    choices: Mapping[str, str]
    position: int
    name: str
    were_asked: bool = False

    def ask(self, about: str, question: str, options: Iterable[Option]) -> str:
        self.were_asked = True
        return settle(self.choices, f"{self.position}.{about}", f"{self.name} {question}", [*options, LEAVE_OUT])


def with_saved_answers(choices: Mapping[str, str], profile: Profile) -> dict[str, str]:
    """What was chosen for one change, and what the partnership has said that such changes always mean."""
    return {_saved(setting): getattr(profile, setting) for setting in CHANGE_MEANINGS} | dict(choices)


def settle(choices: Mapping[str, str], topic: str, question: str, options: Iterable[Option]) -> str:
    """The value chosen. A choice that is no longer among the options counts for nothing."""
    offered = tuple(options)
    saved = [each.value for each in offered if each.setting and choices.get(_saved(each.setting)) == each.meaning]
    chosen = choices.get(topic, saved[0] if len(saved) == 1 else None)
    if chosen is None or chosen not in {option.value for option in offered}:
        raise Unsettled(Doubt(topic, question, offered))
    if chosen == LEAVE_OUT.value:
        raise LeftOut
    return chosen


def either(numbers: Iterable[Decimal]) -> str:
    return " or ".join(map(formats.quantity, numbers))


def _saved(setting: str) -> str:
    return f"saved.{setting}"
