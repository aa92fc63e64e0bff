"""Moves a SQLite database into an empty PostgreSQL one.

The tables and columns are those that the two databases say they have, so a new model needs nothing here.
"""

import re
import sqlite3
from collections.abc import Collection
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import Any

import psycopg
from django.db import IntegrityError, connection, transaction
from django.db.backends.utils import CursorWrapper
from django.db.migrations.executor import MigrationExecutor

from portal.core.errors import Refusal

_quote = connection.ops.quote_name
_UNCHANGED = "Nothing was restored. Mend that in the SQLite database, and back it up again."


@transaction.atomic
def move_to_postgresql(path: Path, migrations: Collection[str]) -> None:
    """Wholly or not at all. `migrations` are those that the source has had, so that both have the same columns."""
    _create_schema(migrations)
    with closing(sqlite3.connect(path)) as source, connection.cursor() as target:
        # Tables refer to each other in circles, and a migration that adds a reference has it checked at once.
        target.execute("SET CONSTRAINTS ALL DEFERRED")
        for table in _tables(source):
            _copy_table(source, target, table)
            _carry_on_ids(source, target, table)
        try:
            connection.check_constraints()
        except IntegrityError as error:
            raise Refusal(f"A row refers to one that is missing: {error}", _UNCHANGED) from None
        # Until the tables have statistics, PostgreSQL plans every query as if they were empty.
        target.execute("ANALYZE")


def _create_schema(migrations: Collection[str]) -> None:
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [(migration, backwards) for migration, backwards in everything if str(migration) in migrations]
    executor.migrate([], plan=plan)


def _tables(source: sqlite3.Connection) -> list[str]:
    names = source.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name")
    return [name for (name,) in names if not name.startswith("sqlite_")]


def _column_types(source: sqlite3.Connection, target: CursorWrapper, table: str) -> dict[str, str]:
    """PostgreSQL's type for each column that holds data. Neither database lists one that it computes."""
    target.execute(
        """SELECT column_name, data_type FROM information_schema.columns
           WHERE table_schema = current_schema() AND table_name = %s AND is_generated = 'NEVER'""",
        [table],
    )
    types = dict(target.fetchall())
    names = [name for (name,) in source.execute("SELECT name FROM pragma_table_info(?)", [table])]
    if unknown := [name for name in names if name not in types]:
        what = f"column {table}.{unknown[0]}" if types else f"table {table}"
        raise Refusal(f"The backup has the {what}, which is not Ackline's and would be lost.", _UNCHANGED)
    return {name: types[name] for name in names}


def _copy_table(source: sqlite3.Connection, target: CursorWrapper, table: str) -> None:
    types = _column_types(source, target, table)
    columns = ", ".join(map(_quote, types))
    # Migrations leave rows of their own, such as the record of themselves. The source has those too.
    target.execute(f"SELECT 1 FROM {_quote(table)} LIMIT 1")
    if target.fetchone():
        target.execute(f"DELETE FROM {_quote(table)}")
    written = 0
    try:
        with target.cursor.copy(f"COPY {_quote(table)} ({columns}) FROM STDIN") as copy:
            for row in source.execute(f"SELECT {columns} FROM {_quote(table)} ORDER BY rowid"):
                copy.write_row(list(map(_converted, row, types.values())))
                written += 1
    except (psycopg.DataError, psycopg.IntegrityError) as error:
        raise Refusal(_name_the_row(source, table, error, written), _UNCHANGED) from None


def _converted(value: Any, column_type: str) -> Any:
    """PostgreSQL reads SQLite's own form of every other type: times in UTC, JSON and decimals as text, 0 and 1."""
    if column_type == "interval" and value is not None:
        return timedelta(microseconds=value)
    return value


def _name_the_row(source: sqlite3.Connection, table: str, error: psycopg.Error, written: int) -> str:
    """SQLite keeps what PostgreSQL will not, such as a NUL or a text that is too long for its column."""
    # The server counts the rows that it was sent. Without its count, the fault is in the row that was next to go.
    place = re.search(r"COPY \S+, line (\d+)(, column \w+)?", error.diag.context or "")
    skipped = int(place[1]) - 1 if place else written
    found = source.execute(f"SELECT rowid FROM {_quote(table)} ORDER BY rowid LIMIT 1 OFFSET ?", [skipped]).fetchone()
    row = f"row {found[0]}" if found else "a row"
    column = (place and place[2]) or ""
    return f"PostgreSQL cannot hold {row} of {table}{column}: {error.diag.message_primary or error}."


def _carry_on_ids(source: sqlite3.Connection, target: CursorWrapper, table: str) -> None:
    """From the highest id ever given, not the highest left: the audit log and old links name deleted rows."""
    highest = source.execute("SELECT seq FROM sqlite_sequence WHERE name = ? AND seq > 0", [table]).fetchone()
    if highest:
        for sequence in connection.introspection.get_sequences(target, table):
            target.execute("SELECT setval(%s, %s)", [_quote(sequence["name"]), highest[0]])
