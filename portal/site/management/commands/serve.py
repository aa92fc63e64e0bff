from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command

from portal.core.errors import Refusal
from portal.demo.cast import ENTRANCES
from portal.partners.models import User
from portal.site import embedded
from portal.site.management import base

_LOOPBACK = {"localhost", "127.0.0.1", "::1"}


class Command(base.Command):
    help = "Migrates and serves a real installation."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")

    def handle(self, *args: Any, **options: Any) -> None:
        if settings.DEMO:
            raise Refusal("ACKLINE_DEMO is set, which lets anyone in as an admin. Unset it, or run `ackline demo`.")
        call_command("migrate", verbosity=0, stderr=self.stderr)
        if User.objects.filter(email__in=ENTRANCES.values()).exists():
            raise Refusal(
                "This database holds the demo's accounts, so it cannot be served as a real installation. "
                "Set ACKLINE_DATA_DIR to another folder."
            )
        embedded.serve(options["host"], options["port"], lambda url: self._announce(url, options["host"]))

    def _announce(self, url: str, host: str) -> None:
        self.stdout.write(f"Ackline is serving at {url} (Ctrl+C stops it)")
        if not User.objects.filter(is_admin=True, is_active=True).exists():
            self.stdout.write("There is no admin yet. Create the first with: ackline create_admin you@example.com")
        if host not in _LOOPBACK and {name.strip("[]") for name in settings.ALLOWED_HOSTS} <= _LOOPBACK:
            self.stdout.write("Other machines are turned away until ACKLINE_URL gives the address that they use.")
        if not settings.EMBEDDED_WORKER:
            self.stdout.write("CELERY_BROKER_URL is set, so background work is left to Celery's workers and beat.")
        self.stdout.flush()
