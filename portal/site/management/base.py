"""What the commands share: exit status 1 with a reason, and finding an order."""

import json
import re
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, call_command
from django.db import Error as DatabaseError
from django.db import connection

from portal.core import limits
from portal.core.errors import Refusal
from portal.exchange.sources import require_size
from portal.orders.lookup import find_order
from portal.orders.models import Order
from portal.partners.actors import COMMAND_LINE
from portal.site import outages
from portal.site.garbage_collection import collect_less_often

_FLAG = re.compile(r"--[a-z]|-h$|-v\d?$")


class Command(BaseCommand):
    requires_system_checks: list[str] = []
    uses_database = True

    def execute(self, *args: Any, **options: Any) -> Any:
        collect_less_often()
        try:
            if self.uses_database and _is_sqlite_file_missing():
                call_command("migrate", verbosity=0)
            return super().execute(*args, **options)
        except Refusal as refusal:
            self.stderr.write(str(refusal))
        except (DatabaseError, OSError) as error:
            if outage := outages.explain(error):
                self.stderr.write(f"{outage}\nThe cause: {error}")
            elif isinstance(error, DatabaseError):
                self.stderr.write(
                    f"The database failed: {error}\nAfter an installation or an upgrade, run `ackline migrate`."
                )
            else:
                raise
        sys.exit(1)

    def print_json(self, data: object) -> None:
        self.stdout.write(json.dumps(data, indent=2))

    def print_bytes(self, content: bytes | memoryview) -> None:
        self.stdout.flush()
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


class OrderCommand(Command):
    def run_from_argv(self, argv: list[str]) -> None:
        # A PO number may begin with a dash, which argparse would take for a flag.
        if len(argv) > 2 and argv[2].startswith("-") and not _FLAG.match(argv[2]) and "--" not in argv:
            argv = [*argv[:2], *argv[3:], "--", argv[2]]
        super().run_from_argv(argv)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("po", metavar="PO", help="the purchase order number")
        which = parser.add_argument_group("where the number fits several orders")
        which.add_argument("--buyer", help="the buyer's name or ISA id")
        which.add_argument("--supplier", help="the supplier's name, ISA id or vendor number")
        which.add_argument("--release", help='the release number; "" for the order without one')
        which.add_argument(
            "--earlier",
            type=int,
            nargs="?",
            const=1,
            default=0,
            metavar="N",
            help="not the newest order with the number",
        )
        stream = which.add_mutually_exclusive_group()
        stream.add_argument("--test", dest="is_test", action="store_const", const=True, help="the test order")
        stream.add_argument("--production", dest="is_test", action="store_const", const=False, help="the real order")

    def find_order(self, options: dict[str, Any]) -> Order:
        narrowing = {name: options[name] for name in ("buyer", "supplier", "release", "is_test", "earlier")}
        return find_order(COMMAND_LINE, options["po"], **narrowing)


def _is_sqlite_file_missing() -> bool:
    return connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists()


def read_file(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size)
        # A pipe has no size to ask for, so the read is bounded too.
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
        require_size(len(content))
        return content
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
