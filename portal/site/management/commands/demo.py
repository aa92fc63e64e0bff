from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command

from portal.core.errors import Refusal
from portal.demo.seed import seed_once
from portal.site import embedded
from portal.site.management import base


class Command(base.Command):
    help = "Serves a demo with invented companies and orders, on this machine only. Its data is kept apart."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise Refusal("Start the demo with `ackline demo`, which gives it a database of its own.")
        call_command("migrate", verbosity=0)
        # The seed writes e-mail, whose links must lead to this port.
        settings.SITE_URL = embedded.address("127.0.0.1", options["port"])
        seed_once()
        embedded.serve("127.0.0.1", options["port"], self._announce)

    def _announce(self, url: str) -> None:
        self.stdout.write(
            f"The Ackline demo is at {url} (Ctrl+C stops it)\nTo start afresh, delete {settings.DATA_DIR}"
        )
        self.stdout.flush()
