import getpass
import sys
from argparse import ArgumentParser
from typing import Any

from portal.core.errors import Refusal
from portal.partners.actors import COMMAND_LINE
from portal.partners.users.credentials import checked_email
from portal.partners.users.people import create_admin, recover_admin
from portal.site.management import base


class Command(base.Command):
    help = "Creates an admin. The password is asked for, or read from standard input."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--name", default="", help="the name that others see")
        choice.add_argument(
            "--recover",
            action="store_true",
            help="make an existing account an active admin, with a new password and no two-step sign-in",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        email = checked_email(options["email"])
        if options["recover"]:
            user = recover_admin(email, _password(), by=COMMAND_LINE)
        else:
            user = create_admin(email, options["name"], _password(), by=COMMAND_LINE)
        self.stdout.write(f"{user.email} can now sign in as an admin.")


def _password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    try:
        password = getpass.getpass("Password (at least 12 characters): ")
        again = getpass.getpass("Again: ")
    except (EOFError, KeyboardInterrupt):
        raise Refusal("No password was given, so nothing has changed.") from None
    if password != again:
        raise Refusal("The two passwords differ, so nothing has changed.")
    return password
