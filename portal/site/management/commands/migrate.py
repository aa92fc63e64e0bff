import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.conf import settings
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from changeorders import unapplied_prices
from portal.site import backups
from portal.site.installation import has_pending_migrations
from portal.site.management import base

_ADVISORY_LOCK = int.from_bytes(b"ackline")
_WAIT_SECONDS = 3600


class Command(base.Command, migrate.Command):
    help = "Brings the database up to this release. An embedded database is backed up first."
    uses_database = False

    def handle(self, *args: Any, **options: Any) -> None:
        if options["plan"] or options["check_unapplied"]:
            super().handle(*args, **options)
            return
        with _one_at_a_time():
            if _needs_backup(options["migration_name"]):
                self.stderr.write(f"Backed up the database to {backups.before_migrating()} before migrating.", str)
            super().handle(*args, **options)
        if not has_pending_migrations():
            for warning in unapplied_prices.warnings():
                self.stderr.write(warning, str)


def _needs_backup(target: str | None) -> bool:
    if connection.vendor != "sqlite" or settings.DEMO or not MigrationRecorder(connection).has_table():
        return False
    return bool(target) or has_pending_migrations()


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Of several processes that start together, one migrates; the rest wait, then find nothing to do."""
    if connection.vendor == "sqlite":
        # An empty database serves as a lock that works on every system and dies with its process.
        with closing(sqlite3.connect(f"{connection.settings_dict['NAME']}.lock", timeout=_WAIT_SECONDS)) as lock:
            lock.executescript("PRAGMA journal_mode=OFF; BEGIN EXCLUSIVE")
            yield
    else:
        with closing(connection.copy()) as session, session.cursor() as cursor:
            # Held by a transaction: behind a pooler, a session's lock would outlive this process.
            session.set_autocommit(False)
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
            yield
