from argparse import ArgumentParser
from typing import Any

from portal.holds.describing import HeldDocument, describe
from portal.holds.finding import all_holds
from portal.site.management import base


class Command(base.Command):
    help = "Lists the documents and changes that are held, oldest first, with the ways out of each."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="print them as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["json"]:
            self.print_json({"documents": [describe(hold) for hold in all_holds()]})
            return
        holds = list(all_holds())
        for hold in holds:
            sides = f", from {hold.partnership.buyer} to {hold.partnership.supplier}" if hold.partnership else ""
            self.stdout.write(f"{hold.id}: {hold.title}{sides}\n  {hold.present_reason}")
            self._print_ways(describe(hold))
        if not holds:
            self.stdout.write("Nothing is held.")

    def _print_ways(self, held: HeldDocument) -> None:
        for way in held["ways"]:
            self.stdout.write(f"  --as {way['choice']:<12} {way['label']}")
            for target, label in way["targets"].items():
                self.stdout.write(f"      --to {target}  {label}")
            for place, problem in way["values"].items():
                self.stdout.write(f"      --value {place}=...  {problem}")
        for question in held["questions"][1:]:
            self.stdout.write(f"  --value {question['topic']}={'|'.join(question['options'])}  {question['question']}")
