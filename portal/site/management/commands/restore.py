from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from shlex import quote
from typing import Any

from portal.site import backups
from portal.site.management import base

_MOST_SKIPPED = 1_000_000


def count(text: str) -> int:
    if not text.isdecimal() or int(text) > _MOST_SKIPPED:
        raise ArgumentTypeError(f"give a number from 0 to {_MOST_SKIPPED}")
    return int(text)


class Command(base.Command):
    help = "Fills an empty installation from a backup. One of SQLite also restores into PostgreSQL."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", metavar="FILE", type=Path, help="made by `ackline backup`")
        parser.add_argument(
            "--skip-control-numbers",
            metavar="N",
            type=count,
            required=True,
            help="at least as many as the documents sent to any one buyer since the backup, whose system would "
            "refuse a number that it has seen; 0 if nothing was sent",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        restored = backups.restore(options["source"], skip_control_numbers=options["skip_control_numbers"])
        self.stdout.write(f"Restored the backup of {restored.made_at}. Next, run `ackline migrate` or `ackline serve`.")
        if not restored.key_matches:
            self.stderr.write(
                "The backup was made with another secret key. Set ACKLINE_SECRET_KEY to that one, or add it to "
                "ACKLINE_SECRET_KEY_FALLBACKS. Until then, transports' secrets and two-step codes cannot be read."
            )
            if restored.has_key:
                self.stderr.write(f"That key is in the backup: unzip -p {quote(str(options['source']))} secret-key")
