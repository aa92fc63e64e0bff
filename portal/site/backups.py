"""A backup is one ZIP file: a manifest, the database as of one moment, and the secret key if the data folder has it."""

import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.crypto import salted_hmac

from changeorders.models import Change
from portal.core.errors import Refusal
from portal.exchange.models import ControlCounter, InboundDocument, InboundFile, OutboundDocument
from portal.orders.models import Order
from portal.site.database_move import move_to_postgresql
from portal.version import VERSION

_MANIFEST, _KEY = "manifest.json", "secret-key"
_DUMPS = {"sqlite": "ackline.sqlite3", "postgresql": "ackline.pgdump"}
_KEPT_BEFORE_MIGRATING = 5
# Other systems and people's e-mail hold these ids. One given out since the backup must not come to mean another row.
_KNOWN_OUTSIDE = (Order, Change, InboundFile, InboundDocument, OutboundDocument)
_IDS_SKIPPED = 1_000_000


@dataclass(frozen=True)
class Manifest:
    database: str
    made_at: str
    migrations: list[str]
    # Tells whether a key is the one that encrypted the stored secrets, without giving the key away.
    key_check: str
    release: str = ""


@dataclass(frozen=True)
class Restored:
    made_at: str
    key_matches: bool
    # Whether the key that it was made with is in the file.
    has_key: bool = False


def back_up(target: Path) -> None:
    """Safe while the portal runs. `target` appears whole or not at all."""
    if target.exists():
        raise Refusal(f"{target} exists already. Name a new file.")
    if not _has_tables():
        raise Refusal("There is no installation here to back up. Check ACKLINE_DATA_DIR or DATABASE_URL.")
    applied = sorted(".".join(key) for key in MigrationRecorder(connection).applied_migrations())
    made_at = timezone.now().isoformat(timespec="seconds")
    manifest = Manifest(connection.vendor, made_at, applied, _key_check(settings.SECRET_KEY), VERSION)
    with _scratch(target.parent, f"Cannot write the backup {target}") as folder:
        dump = folder / _DUMPS[connection.vendor]
        packed = folder / "backup.zip"
        _dump(dump)
        packed.touch(0o600)
        with packed.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=2))
                archive.write(dump, dump.name)
                if _key_is_in_data_folder():
                    archive.writestr(_KEY, settings.SECRET_KEY)
            file.flush()
            os.fsync(file.fileno())
        packed.rename(target)


def before_migrating() -> Path:
    folder = Path(connection.settings_dict["NAME"]).parent / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    target = folder / f"before-migrating-{timezone.now():%Y%m%d-%H%M%S-%f}.zip"
    try:
        back_up(target)
    except Refusal as refusal:
        raise Refusal(*refusal.reasons, "The database was not migrated, and is as it was.") from None
    # One for each schema: a migration that fails at every start must not push out the backup from before it began.
    made = sorted(folder.glob("before-migrating-*.zip"))
    newest_by_schema = {_schema_of(path): path for path in made}
    for path in {*made} - {target, *sorted(newest_by_schema.values())[-_KEPT_BEFORE_MIGRATING:]}:
        path.unlink()
    return target


def restore(source: Path, *, skip_control_numbers: int = 0) -> Restored:
    """Fills an empty installation, wholly or not at all. Nothing is ever overwritten."""
    with _opened(source) as (archive, manifest):
        _require_fit(manifest)
        beside = settings.DATA_DIR if connection.vendor == "sqlite" else None
        with _scratch(beside, f"Cannot restore {source}") as folder:
            dump = Path(archive.extract(_DUMPS[manifest.database], folder))
            key = settings.SECRET_KEY
            has_key = _KEY in archive.namelist()
            if has_key and connection.vendor == "sqlite" and _key_is_in_data_folder():
                # The key that is there was made at this start, and has protected nothing.
                key = archive.read(_KEY).decode()
                (folder / _KEY).touch(0o600)
                (folder / _KEY).write_text(key)
                (folder / _KEY).replace(settings.DATA_DIR / _KEY)
            skips = _skipping(skip_control_numbers) + _skipping_ids(manifest.database) if skip_control_numbers else ""
            _load(dump, manifest, skips)
    key_matches = manifest.key_check in map(_key_check, [key, *settings.SECRET_KEY_FALLBACKS])
    return Restored(manifest.made_at, key_matches, has_key)


def _skipping(count: int) -> str:
    """The SQL that moves every counter on, those that are yet to be made included.

    Not through the model, since the backup may be of an earlier schema.
    """
    table = ControlCounter._meta.db_table
    return f"""
        INSERT INTO {table} (address, next_interchange, next_group) VALUES ('{ControlCounter.START}', 1, 1)
        ON CONFLICT (address) DO NOTHING;
        UPDATE {table} SET next_interchange = next_interchange + {count:d}, next_group = next_group + {count:d};
    """


def _skipping_ids(database: str) -> str:
    if database == "postgresql":
        sequence = "pg_get_serial_sequence('{table}', 'id')"
        statement = f"SELECT setval({sequence}, nextval({sequence}) + {{count}});"
    else:
        statement = """
            INSERT INTO sqlite_sequence SELECT '{table}', 0 WHERE '{table}' NOT IN (SELECT name FROM sqlite_sequence);
            UPDATE sqlite_sequence SET seq = seq + {count} WHERE name = '{table}';
        """
    return "".join(statement.format(table=model._meta.db_table, count=_IDS_SKIPPED) for model in _KNOWN_OUTSIDE)


def _require_fit(manifest: Manifest) -> None:
    if manifest.database == "postgresql" and connection.vendor == "sqlite":
        raise Refusal("This is a backup of a PostgreSQL database. Set DATABASE_URL to restore it.")
    loader = MigrationLoader(None)
    known = {".".join(key) for name, each in loader.disk_migrations.items() for key in (name, *each.replaces)}
    if newer := sorted(set(manifest.migrations) - known):
        release = f" ({manifest.release})" if manifest.release not in ("", VERSION) else ""
        raise Refusal(
            f"A later release{release} made this backup: it has the migration {newer[0]}. Upgrade Ackline first."
        )
    if _has_tables():
        elsewhere = "ACKLINE_DATA_DIR at a new folder" if connection.vendor == "sqlite" else "DATABASE_URL at a new one"
        raise Refusal(f"There is a database here already, and a restore overwrites nothing. Point {elsewhere}.")


@contextmanager
def _opened(source: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    try:
        with zipfile.ZipFile(source) as archive:
            stored = json.loads(archive.read(_MANIFEST))
            # An earlier release wrote fewer keys, and a later one may write more.
            known = {field.name: stored[field.name] for field in fields(Manifest) if field.name in stored}
            yield archive, Manifest(**known)
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, EOFError) as error:
        raise Refusal(f"{source} is damaged, or is not an Ackline backup ({error}).") from None
    except OSError as error:
        raise Refusal(f"Cannot read {source}: {error.strerror}.") from None


def _schema_of(path: Path) -> tuple[str, ...]:
    try:
        with _opened(path) as (_, manifest):
            return tuple(manifest.migrations)
    except Refusal:
        return ()


@contextmanager
def _scratch(parent: Path | None, failure: str) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix=".ackline-", dir=parent) as folder:
            yield Path(folder)
    except (OSError, sqlite3.Error) as error:
        raise Refusal(f"{failure}: {getattr(error, 'strerror', None) or error}.") from None


def _has_tables() -> bool:
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    return bool(connection.introspection.table_names())


def _key_is_in_data_folder() -> bool:
    path = settings.DATA_DIR / _KEY
    return bool(path.exists() and path.read_text().strip() == settings.SECRET_KEY)


def _key_check(key: str) -> str:
    return salted_hmac("ackline.backup", "", secret=key, algorithm="sha256").hexdigest()[:16]


def _dump(path: Path) -> None:
    if connection.vendor == "postgresql":
        _run_postgres_tool("pg_dump", "--format=custom", "--compress=0", f"--file={path}")
        return
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as live, closing(sqlite3.connect(path)) as copy:
        live.backup(copy)


def _load(path: Path, manifest: Manifest, adjustment: str) -> None:
    """`adjustment` is SQL to run on what is restored."""
    if manifest.database == "postgresql":
        _run_postgres_tool("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(path))
        if adjustment:
            with connection.cursor() as cursor:
                cursor.execute(adjustment)
        return
    with closing(sqlite3.connect(path)) as copy:
        copy.executescript(adjustment)
    if connection.vendor == "postgresql":
        move_to_postgresql(path, manifest.migrations)
        return
    connection.close()
    name = connection.settings_dict["NAME"]
    # SQLite would replay the log of a database that was here before into the restored one.
    for leftover in (f"{name}-wal", f"{name}-shm"):
        Path(leftover).unlink(missing_ok=True)
    path.replace(name)


def _run_postgres_tool(name: str, *arguments: str) -> None:
    program = shutil.which(name)
    if not program:
        raise Refusal(f"{name} is not installed. Install PostgreSQL's client tools, as new as the server or newer.")
    if _is_pooled_by_transaction():
        raise Refusal(
            f"DATABASE_URL leads to a pooler in transaction mode, whose connections {name} would leave unusable. "
            "For this command, point it at PostgreSQL itself."
        )
    # These are psql's arguments, with the database's name last. The password goes by the environment.
    (_, *server, database), secrets = connection.client.settings_to_cmd_args_env(connection.settings_dict, [])
    done = subprocess.run(
        [program, *server, "--no-password", f"--dbname={database}", *arguments],
        env={**os.environ, **(secrets or {})},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise Refusal(f"{name} failed:", done.stderr.strip())


def _is_pooled_by_transaction() -> bool:
    """Otherwise each of two clients has one server process, and has it to itself."""
    with closing(connection.copy()) as first, closing(connection.copy()) as second:
        of_first, of_second = _server_processes(first), _server_processes(second)
    return len(of_first) > 1 or len(of_second) > 1 or of_first == of_second


def _server_processes(client: BaseDatabaseWrapper) -> set[int]:
    seen = set()
    with client.cursor() as cursor:
        for _ in range(5):
            cursor.execute("SELECT pg_backend_pid()")
            seen.add(cursor.fetchone()[0])
    return seen
