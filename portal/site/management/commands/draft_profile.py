from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from portal.console.sample import require_usable
from portal.console.samples.comparison import compare
from portal.console.samples.drafting import Draft, draft_profile
from portal.console.samples.pairs import find_pairs
from portal.console.samples.toml_text import as_toml
from portal.core.errors import Refusal
from portal.partners.profiles import Profile, build_profile
from portal.site.management import base

_CHOICES_EXPLAINED = 7


class Command(base.Command):
    help = (
        "Prints a profile (TOML) that would answer the sample order as the sample reply does. "
        "What it is unsure of goes to standard error."
    )
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("order", metavar="ORDER", type=Path, help="the buyer's sample 850")
        parser.add_argument("replies", metavar="REPLY", type=Path, nargs="+", help="its 855, then any further samples")
        parser.add_argument("--name", default="", help="the profile's short name (default: from the sample)")
        parser.add_argument("--title", default="", help="what admins see")
        parser.add_argument(
            "--answer", action="append", default=[], metavar="QUESTION=CHOICE", help="settles one of its questions"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if any("=" not in each for each in options["answer"]):
            raise CommandError("--answer takes QUESTION=CHOICE.", returncode=2)
        answers = dict(each.split("=", 1) for each in options["answer"])
        samples = find_pairs((str(path), base.read_file(path)) for path in (options["order"], *options["replies"]))
        draft = draft_profile(samples, answers)
        draft.require_taken(answers)
        settings = {"name": options["name"] or draft.name, "title": options["title"] or draft.title, **draft.settings}
        if draft.guesses:
            guessed = ", ".join(f"{each.key}={each.answer}" for each in draft.guesses)
            settings["description"] = f"Drafted with codes that nobody has confirmed against the guide: {guessed}."
        self.stdout.write(as_toml(settings), ending="")
        self._print_questions(draft, answers)
        try:
            profile = build_profile(settings)
            self._print_differences(draft, profile)
            require_usable(profile)
        except Refusal as refusal:
            raise Refusal("The draft cannot be used until this is mended:", *refusal.reasons) from None

    def _note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def _print_questions(self, draft: Draft, answers: dict[str, str]) -> None:
        for question in (each for each in draft.questions if each.key not in answers):
            self._note(f"{question.text}\n  Taken for now: {question.answer_words}")
            if question.is_guess:
                self._note(f"  That is a guess. Confirm it with --answer '{question.key}={question.answer}'")
            others = question.options or {"CODE": "The guide's code"}
            choices = [choice for choice in others if choice != question.answer]
            for choice in choices[:_CHOICES_EXPLAINED]:
                self._note(f"  --answer '{question.key}={choice}': {others[choice]}")
            if rest := choices[_CHOICES_EXPLAINED:]:
                self._note(f"  Or: {', '.join(rest)}")
        for remark in draft.remarks:
            self._note(remark)

    def _print_differences(self, draft: Draft, profile: Profile) -> None:
        for each in (compare(sample, profile) for sample in draft.samples):
            self._note(f"PO {each.number}: our 855 {'differs from' if each.differences else 'matches'} the sample.")
            for difference in each.differences:
                self._note(f"  {difference}")
