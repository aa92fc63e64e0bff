from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from pathlib import Path
from typing import Any

from acknowledgments.answer_files import submit_file
from acknowledgments.givens import Given, require_known_fields
from acknowledgments.submission import accept_all
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base
from portal.stock.answering.checking import shortages_of


def field(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not NAME=VALUE')
    return name.strip(), value.strip()


class Command(base.OrderCommand):
    help = "Submits the supplier's answer to an order, and prints the 855."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        answer = parser.add_mutually_exclusive_group(required=True)
        answer.add_argument("--accept-all", action="store_true", help="accept every line as ordered")
        answer.add_argument("--file", metavar="ANSWER", type=Path, help="the answer as JSON, CSV or XLSX")
        parser.add_argument("--number", default="", help="the supplier's order number, if the answer has none")
        for name in ("ship", "delivery"):
            parser.add_argument(
                f"--{name}-date",
                metavar="YYYY-MM-DD",
                type=date.fromisoformat,
                help=f"the {name} date of whatever is accepted without one",
            )
        parser.add_argument(
            "--field", metavar="NAME=VALUE", type=field, action="append", default=[], help="a field of the profile's"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        order = self.find_order(options)
        path = options["file"]
        given = Given(options["number"].strip(), options["ship_date"], options["delivery_date"], dict(options["field"]))
        require_known_fields(given.fields, order.partnership.profile)
        remarks: list[str] = []
        try:
            if path:
                acknowledgment = submit_file(
                    order, base.read_file(path), path.name, by=COMMAND_LINE, remarks=remarks, given=given
                )
            else:
                acknowledgment = accept_all(order, by=COMMAND_LINE, given=given, remarks=remarks)
        finally:
            for remark in remarks:
                self.stderr.write(remark)
        for shortage in shortages_of(order):
            self.stderr.write(shortage)
        if acknowledgment.document:
            self.print_bytes(acknowledgment.document.content)
        else:
            self.stderr.write("The answer is recorded. This buyer takes no 855 for it.")
