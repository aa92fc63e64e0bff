"""Behind PgBouncer in transaction mode, where each transaction may get another connection to the server."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tests.faults.releases import FOLDER
from tests.portal.site.databases import new_database
from tests.portal.site.deployments import GunicornAlone
from tests.portal.site.fixtures import template
from tests.support import edi, needs
from tests.support.processes import Service, free_port, wait_for

_LOCKS = "pg_locks JOIN pg_database ON database = oid WHERE locktype = 'advisory' AND datname = current_database()"
_SETTINGS = """
[databases]
* = {server}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
"""


def open_both_server_connections(url):
    """They are then lent in turn, as on a busy portal. Two are the fewest that the manual allows."""
    with suppress(psycopg.OperationalError), psycopg.connect(url) as first, psycopg.connect(url) as second:
        return [each.execute("SELECT 1") for each in (first, second)]


@pytest.fixture(scope="module")
def behind_pooler(tmp_path_factory):
    """Gives a database's URL through the pooler."""
    program = needs.program("pgbouncer", "/usr/sbin/pgbouncer")
    folder, port = tmp_path_factory.mktemp("pooler"), free_port()
    with psycopg.connect(needs.postgres()) as direct:
        server = conninfo_to_dict(needs.postgres()) | {"user": direct.info.user}
    server.pop("dbname", None)
    settings = folder / "pgbouncer.ini"
    settings.write_text(_SETTINGS.format(server=" ".join(map("=".join, server.items())), port=port))
    # It refuses to run as root.
    as_user = ["--user", "nobody"] if os.geteuid() == 0 else []
    pooler = Service([program, *as_user, settings], None, folder / "pgbouncer.log").start()

    def url_of(database):
        url = f"postgres://anyone@127.0.0.1:{port}/{database.name}"
        wait_for(lambda: pooler.require_running() or open_both_server_connections(url), "PgBouncer")
        return url

    yield url_of
    pooler.kill()


@pytest.fixture(scope="module")
def site(behind_pooler, tmp_path_factory):
    with (
        new_database("postgresql", tmp_path_factory.mktemp("pooled"), template("postgresql")) as database,
        GunicornAlone(database, DATABASE_URL=behind_pooler(database)) as site,
    ):
        yield site


def test_an_order_is_answered_and_exported(site):
    buyer = site.visitor("buyer")
    buyer.upload(edi.order_850(po="POOLED"))
    site.visitor("rep").accept(site.order_id("POOLED"))
    assert "POOLED" in buyer.get("/orders/?format=csv").text
    assert buyer.get("/backorders/?format=csv").text.count("\n") == 1


def test_a_backup_is_refused_before_pg_dump_can_spoil_the_pools_connections(site):
    assert "point it at PostgreSQL itself" in site.installation.run("backup", site.database.folder, exits=1).stderr
    assert {site.visitor("buyer").get("/orders/").status_code for _ in range(4)} == {200}


def test_a_restore_is_refused_and_leaves_the_database_empty(behind_pooler, tmp_path):
    with new_database("postgresql", tmp_path) as empty:
        installation = empty.installation(DATABASE_URL=behind_pooler(empty))
        done = installation.run("restore", FOLDER / "0.1.0-postgresql.zip", "--skip-control-numbers", 0, exits=1)
        assert "pg_restore would leave unusable. For this command, point it at PostgreSQL itself" in done.stderr
        assert empty.count("pg_tables WHERE schemaname = 'public'") == 0


def test_a_migration_waits_for_one_that_is_under_way(site):
    with ThreadPoolExecutor() as threads:
        with psycopg.connect(site.database.url) as earlier:
            earlier.execute("SELECT pg_advisory_xact_lock(%s)", [int.from_bytes(b"ackline")])
            later = threads.submit(site.installation.run, "migrate")
            wait_for(lambda: later.done() or site.database.count(f"{_LOCKS} AND NOT granted"), "it to ask for the lock")
            assert not later.done()
        assert "No migrations to apply" in later.result().stdout
    assert site.database.count(_LOCKS) == 0, "a lock that stayed in the pool would block every later migration"
