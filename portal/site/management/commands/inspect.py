import json
import re
import sys
from argparse import ArgumentParser
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.management.base import OutputWrapper
from django.db import connection

from portal.console.checking import check
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.exchange.inspection import Report
from portal.partners.models import find_profile
from portal.partners.profiles import NAME_PATTERN, Profile, shipped_profiles
from portal.partners.stored_profiles import read_profile
from portal.site.management import base
from portal.x12.faults import Fault, errors_in


def _profile(given: str) -> Profile:
    """Only the name of a stored profile needs the database."""
    if given in shipped_profiles():
        return shipped_profiles()[given]
    if Path(given).is_file() or not re.fullmatch(NAME_PATTERN, given):
        data = base.read_file(Path(given))
        try:
            return read_profile(data)
        except Refusal as refusal:
            raise Refusal(f"Cannot use {given} as a profile:", *refusal.reasons) from None
    # Connecting would leave an empty database behind.
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        names = ", ".join(shipped_profiles())
        raise Refusal(f'There is no profile called "{given}". Choose from: {names}; or give an exported file.')
    return find_profile(given)


class Command(base.Command):
    help = "Reads and checks a document without storing it. Exits with 1 if it has an error."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--json", action="store_true", help="print the documents and faults as JSON")
        parser.add_argument(
            "--profile", metavar="NAME|FILE", help="also check acknowledgments against this profile, or an exported one"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        profile = _profile(options["profile"]) if options["profile"] else None
        printer = _JsonPrinter(self.stdout) if options["json"] else _TextPrinter(self.stdout)
        try:
            report = check(base.read_file(options["file"]), profile, sink=printer.document)
        except Refusal as refusal:
            report = Report([], [Fault("error", str(refusal))])
        printer.finish(report.faults)
        if errors := errors_in(report.faults):
            self.stderr.write(f"{options['file']}: {counted(len(errors), 'error')}. {errors[0]}")
            sys.exit(1)


class _TextPrinter:
    """Prints each document as it is read, so that a large file's are never all in memory."""

    def __init__(self, out: OutputWrapper) -> None:
        self.out = out

    def document(self, document: dict[str, Any]) -> None:
        number = document.get("purchaseOrderNumber")
        lines = document.get("lines")
        about = f" for PO {number}, {counted(len(lines or ()), 'line')}" if number else ""
        self.out.write(f"{document['type']}{about}")
        for line in lines or ():
            cells = (line.get(key) or "-" for key in ("lineId", "quantity", "unit", "unitPrice"))
            self.out.write("  {:<6} {:>10} {:<3} {:>12}  ".format(*cells) + (line.get("description") or ""))

    def finish(self, faults: list[Fault]) -> None:
        for fault in faults:
            self.out.write(f"{fault.severity}: {fault}")


class _JsonPrinter:
    """Prints `Report.as_json()` in the same way, piece by piece."""

    def __init__(self, out: OutputWrapper) -> None:
        self.out = out
        self.count = 0

    def document(self, document: dict[str, Any]) -> None:
        self._write(",\n    " if self.count else '{\n  "documents": [\n    ')
        self._write_json(document, margin="    ")
        self.count += 1

    def finish(self, faults: list[Fault]) -> None:
        self._write("\n  ]" if self.count else '{\n  "documents": []')
        self._write(',\n  "faults": ')
        self._write_json([fault.as_json() for fault in faults], margin="  ")
        self._write("\n}\n")

    def _write_json(self, value: object, *, margin: str) -> None:
        pieces = json.JSONEncoder(indent=2).iterencode(value)
        while text := "".join(islice(pieces, 10_000)):
            self._write(text.replace("\n", "\n" + margin))

    def _write(self, text: str) -> None:
        self.out.write(text, ending="")
