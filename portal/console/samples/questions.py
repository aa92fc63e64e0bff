"""What a draft cannot tell from the samples. Every question has a likeliest answer, which stands until one is given."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

NEVER = "never"


@dataclass(slots=True)
class Question:
    """Without `options` the answer is a code to type. `unseen` marks one about an answer that no sample shows.

    `is_guess`: the answer gives a code a meaning, and nobody has confirmed it. A wrong one would go unnoticed.
    """

    key: str
    text: str
    options: dict[str, str]
    answer: str
    unseen: bool = False
    seen: list[str] = field(default_factory=list)
    is_guess: bool = False

    @property
    def answer_words(self) -> str:
        return self.options.get(self.answer, self.answer) or "None"


class Interview:
    """`remarks` are what the admin should know, and can only mend in the editor."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = given
        self.questions: dict[str, Question] = {}
        self.remarks: list[str] = []

    def ask(self, key: str, text: str, options: Mapping[str, str], *, unseen: bool = False, seen: str = "") -> str:
        """The first option is the likeliest. `seen` is the sample's segment. A key that comes again is asked once."""
        if len(options) == 1:
            return next(iter(options))
        key = _plain(key)
        if key not in self.questions:
            answer = self._given.get(key, "").strip()
            if options and answer not in options:
                answer = next(iter(options))
            self.questions[key] = Question(key, text, dict(options), answer, unseen)
        question = self.questions[key]
        if seen and seen not in question.seen:
            question.seen.append(seen)
        return question.answer if not options or question.answer in options else next(iter(options))

    def ask_code(self, key: str, text: str, options: Mapping[str, str], *, unseen: bool = False) -> str:
        """For what only the guide can say. Not allowing an answer is safe, so that needs no confirming."""
        answer = self.ask(key, text, options, unseen=unseen)
        if question := self.questions.get(_plain(key)):
            question.is_guess = answer != NEVER and self._given.get(question.key, "").strip() != answer
        return answer

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)


def _plain(key: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", key).strip("-")


def likeliest_first(options: Mapping[str, str], likeliest: str) -> dict[str, str]:
    return {likeliest: options.get(likeliest, likeliest), **options}
