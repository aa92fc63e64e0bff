"""Behind PgBouncer in transaction mode, where each transaction may get another connection to the server."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tests.portal.site.databases import new_database
from tests.portal.site.deployments import GunicornAlone
from tests.portal.site.fixtures import template
from tests.support import edi, needs
from tests.support.processes import Service, free_port, wait_for

_LOCKS = "pg_locks JOIN pg_database ON database = oid WHERE locktype = 'advisory' AND datname = current_database()"
_SETTINGS = """
[databases]
pooled = {server}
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
def site(tmp_path_factory):
    program = needs.program("pgbouncer", "/usr/sbin/pgbouncer")
    folder, port = tmp_path_factory.mktemp("pooler"), free_port()
    url = f"postgres://anyone@127.0.0.1:{port}/pooled"
    with new_database("postgresql", folder, template("postgresql")) as database:
        server = conninfo_to_dict(database.url) | {"user": database.column("SELECT current_user")[0]}
        settings = folder / "pgbouncer.ini"
        settings.write_text(_SETTINGS.format(server=" ".join(map("=".join, server.items())), port=port))
        # It refuses to run as root.
        as_user = ["--user", "nobody"] if os.geteuid() == 0 else []
        pooler = Service([program, *as_user, settings], None, folder / "pgbouncer.log").start()
        try:
            wait_for(lambda: pooler.require_running() or open_both_server_connections(url), "PgBouncer")
            with GunicornAlone(database, DATABASE_URL=url) as site:
                yield site
        finally:
            pooler.kill()


def test_an_order_is_answered_and_exported(site):
    buyer = site.visitor("buyer")
    buyer.upload(edi.order_850(po="POOLED"))
    site.visitor("rep").accept(site.order_id("POOLED"))
    assert "POOLED" in buyer.get("/orders/?format=csv").text
    assert buyer.get("/backorders/?format=csv").text.count("\n") == 1


def test_a_backup_is_refused_before_pg_dump_can_spoil_the_pools_connections(site):
    assert "point it at PostgreSQL itself" in site.installation.run("backup", site.database.folder, exits=1).stderr
    assert {site.visitor("buyer").get("/orders/").status_code for _ in range(4)} == {200}


def test_a_migration_waits_for_one_that_is_under_way(site):
    with ThreadPoolExecutor() as threads:
        with psycopg.connect(site.database.url) as earlier:
            earlier.execute("SELECT pg_advisory_xact_lock(%s)", [int.from_bytes(b"ackline")])
            later = threads.submit(site.installation.run, "migrate")
            wait_for(lambda: later.done() or site.database.count(f"{_LOCKS} AND NOT granted"), "it to ask for the lock")
            assert not later.done()
        assert "No migrations to apply" in later.result().stdout
    assert site.database.count(_LOCKS) == 0, "a lock that stayed in the pool would block every later migration"
