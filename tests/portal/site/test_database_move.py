"""A backup of SQLite, restored into PostgreSQL."""

import json
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import asdict

import psycopg
import pytest

from portal.site.backups import Manifest
from tests.faults.releases import FOLDER
from tests.faults.test_upgrades import known_then
from tests.portal.site.databases import new_database
from tests.support import edi


@pytest.fixture
def target(tmp_path):
    with new_database("postgresql", tmp_path / "target") as database:
        yield database


def test_every_row_of_every_model_arrives_and_the_installation_carries_on(peopled, target):
    source = peopled("sqlite")
    own_key = {"ACKLINE_SECRET_KEY": ""}
    source.run_module("tests.faults.history", "write", **own_key)
    source.rows("UPDATE partners_user SET name = 'Zoë' || char(9, 10) || '\\N 王' WHERE is_admin")
    # As if orders up to this one had been made and deleted.
    source.rows("UPDATE sqlite_sequence SET seq = 700 WHERE name = 'orders_order'")

    backup = source.installation(**own_key).run("backup", source.folder).stdout.strip()
    assert (
        f"unzip -p {backup} secret-key"
        in target.installation().run("restore", backup, "--skip-control-numbers", 0).stderr
    )
    before = source.run_module("tests.portal.site.contents")
    assert before["orders.Line"]
    assert target.run_module("tests.portal.site.contents") == before

    with zipfile.ZipFile(backup) as archive:
        key = {"ACKLINE_SECRET_KEY": archive.read("secret-key").decode()}
    assert target.run_module("tests.faults.history", "describe", **key)["passwords"] == ["sealed password"]
    installation = target.installation(**key)
    installation.run("ingest", installation.file("order.edi", edi.order_850(po="AFTER")))
    assert target.column("SELECT id FROM orders_order WHERE number = 'AFTER'") == [701]
    with pytest.raises(psycopg.Error, match="append-only"):
        target.rows("DELETE FROM partners_auditevent")


def test_the_first_releases_backup_moves_and_is_then_migrated(target):
    then = json.loads((FOLDER / "0.1.0-sqlite.json").read_text())
    installation = target.installation()
    installation.run("restore", FOLDER / "0.1.0-sqlite.zip", "--skip-control-numbers", 50)
    installation.run("migrate")
    now = target.run_module("tests.faults.history", "describe")
    (counter,) = then.pop("controlNumbers")
    assert known_then(now, then) == then
    assert [each["next_interchange"] for each in now["controlNumbers"]] == [counter["next_interchange"] + 50, 51]


_A_LITTLE_SCHEMA = """
CREATE TABLE auth_group (id integer PRIMARY KEY AUTOINCREMENT, name text);
CREATE TABLE auth_group_permissions (id integer PRIMARY KEY AUTOINCREMENT, group_id integer, permission_id integer);
INSERT INTO auth_group VALUES (2, 'first'), (5, 'second'), (9, 'third');
"""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("UPDATE auth_group SET name = hex(zeroblob(500)) WHERE id = 5", "row 5 of auth_group, column name"),
        ("UPDATE auth_group SET name = 'a' || char(0) || 'b' WHERE id = 5", "row 5 of auth_group"),
        ("CREATE TABLE notes (words text)", "the table notes"),
        ("INSERT INTO auth_group_permissions VALUES (1, 2, 404)", "refers to one that is missing"),
    ],
    ids=["too long", "NUL", "foreign table", "orphan"],
)
def test_what_postgresql_cannot_hold_is_named_and_nothing_is_left_half_done(target, tmp_path, change, words):
    with closing(sqlite3.connect(tmp_path / "little.sqlite3")) as source:
        source.executescript(_A_LITTLE_SCHEMA + change)
    manifest = Manifest("sqlite", "", ["contenttypes.0001_initial", "auth.0001_initial"], "")
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(asdict(manifest)))
        archive.write(tmp_path / "little.sqlite3", "ackline.sqlite3")
    done = target.installation().run("restore", tmp_path / "backup.zip", "--skip-control-numbers", 0, exits=1)
    assert words in done.stderr
    assert target.count("pg_tables WHERE schemaname = 'public'") == 0
