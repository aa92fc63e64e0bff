from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from acknowledgments.sheets.notation import DATES, NUMBERS
from portal.core.errors import Refusal
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base
from portal.stock.access import find_supplier
from portal.stock.answering import running
from portal.stock.listing import loading, reading

_FLAGS = {NUMBERS: "--decimals", DATES: "--dates"}


class Command(base.Command):
    help = "Loads a supplier's item list from CSV or XLSX, in place of the last. A file with an error changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--supplier", metavar="NAME", help="its name, ISA id or vendor number, if there are several"
        )
        parser.add_argument("--check", action="store_true", help="say what would change, and load nothing")
        unclear = parser.add_argument_group("where the file's own cells do not show it")
        unclear.add_argument("--dates", choices=("day", "month", "year"), help="what comes first in 03/04/31")
        unclear.add_argument("--decimals", choices=("point", "comma"), help="what stands before decimals")

    def handle(self, *args: Any, **options: Any) -> None:
        supplier = find_supplier(COMMAND_LINE, options["supplier"])
        path = options["file"]
        told = {topic: options[flag[2:]] for topic, flag in _FLAGS.items() if options[flag[2:]]}
        read = reading.read_file(base.read_file(path), path.name, supplier, told)
        try:
            read.require_sound()
        except Refusal as refusal:
            advice = [f"{_FLAGS[read.doubt.topic]} says how the file writes them."] if read.doubt else []
            raise Refusal(*refusal.reasons, *advice) from None
        for notice in read.notices:
            self.stderr.write(notice)
        if options["check"]:
            self.stdout.write(f"{supplier} would have {loading.difference(supplier, read)}.")
            return
        self.stdout.write(f"{supplier} has {loading.load(supplier, read, path.name, by=COMMAND_LINE)}.")
        running.run_due(suppliers=[supplier.pk])
