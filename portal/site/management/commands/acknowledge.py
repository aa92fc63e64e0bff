from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from acknowledgments.answer_files import submit_file
from acknowledgments.submission import accept_all
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Submits the supplier's answer to an order, and prints the 855."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        answer = parser.add_mutually_exclusive_group(required=True)
        answer.add_argument("--accept-all", action="store_true", help="accept every line as ordered")
        answer.add_argument("--file", metavar="ANSWER", type=Path, help="the answer as JSON, CSV or XLSX")

    def handle(self, *args: Any, **options: Any) -> None:
        order = self.find_order(options)
        path = options["file"]
        if path:
            remarks: list[str] = []
            try:
                acknowledgment = submit_file(order, base.read_file(path), path.name, by=COMMAND_LINE, remarks=remarks)
            finally:
                for remark in remarks:
                    self.stderr.write(remark)
        else:
            acknowledgment = accept_all(order, by=COMMAND_LINE)
        if acknowledgment.document:
            self.print_bytes(acknowledgment.document.content)
