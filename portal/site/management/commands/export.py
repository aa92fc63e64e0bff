from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from portal.core.errors import Refusal
from portal.site.exports import FORMATS
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Writes an order's latest document of a format, as it was sent."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--format",
            required=True,
            choices=list(FORMATS),
            help="csv and xlsx are the answer sheet; order-* is the order in force, and order-pdf its pick list",
        )
        parser.add_argument("--output", metavar="FILE", type=Path, help="write here instead of to standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        content = FORMATS[options["format"]](self.find_order(options))
        output = options["output"]
        if not output:
            self.print_bytes(content)
            return
        try:
            output.write_bytes(content)
        except OSError as error:
            raise Refusal(f"Cannot write {output}: {error.strerror}.") from None
