from argparse import ArgumentParser
from typing import Any

from changeorders.decisions import decide_all
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Decides on all the supplier's exceptions as the buyer. The supplier then answers that decision."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        verdict = parser.add_mutually_exclusive_group(required=True)
        verdict.add_argument("--accept", action="store_true", help="take the order as the supplier promised it")
        verdict.add_argument("--reject", action="store_true", help="ask for the lines as they were ordered")

    def handle(self, *args: Any, **options: Any) -> None:
        change = decide_all(self.find_order(options), accept=options["accept"], by=COMMAND_LINE)
        state = "is confirmed" if change.answered_at else "awaits the supplier's answer"
        self.stdout.write(f"{change.title} of {change.order} {state}.")
