import re
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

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
        try:
            report = check(base.read_file(options["file"]), profile)
        except Refusal as refusal:
            report = Report([], [Fault("error", str(refusal))])
        if options["json"]:
            self.print_json(report.as_json())
        else:
            self._print(report)
        if errors := errors_in(report.faults):
            self.stderr.write(f"{options['file']}: {counted(len(errors), 'error')}. {errors[0]}")
            sys.exit(1)

    def _print(self, report: Report) -> None:
        for document in report.documents:
            number = document.get("purchaseOrderNumber")
            lines = document.get("lines")
            about = f" for PO {number}, {counted(len(lines or ()), 'line')}" if number else ""
            self.stdout.write(f"{document['type']}{about}")
            for line in lines or ():
                cells = (line.get(key) or "-" for key in ("lineId", "quantity", "unit", "unitPrice"))
                self.stdout.write("  {:<6} {:>10} {:<3} {:>12}  ".format(*cells) + (line.get("description") or ""))
        for fault in report.faults:
            self.stdout.write(f"{fault.severity}: {fault}")
