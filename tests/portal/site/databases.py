"""Databases for real processes: a SQLite file, or one that the test creates on the PostgreSQL server and drops."""

import json
import shutil
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psycopg

from tests.support import needs
from tests.support.migrated import copy_migrated
from tests.support.processes import ROOT, Installation

KINDS = ("sqlite", "postgresql")
SECRET_KEY = "for-tests-only-0123456789-abcdefghijklmnopqrstuvwxyz-ABCDEFGHIJ"


class Database:
    """`people` has the session cookie of each person in it."""

    def __init__(self, kind, folder, people=None):
        self.kind, self.folder, self.people = kind, folder, people
        self.name = f"ackline_test_{uuid.uuid4().hex[:12]}"
        self.path = folder / "data" / "ackline.sqlite3"
        self.url = urlsplit(needs.postgres())._replace(path=f"/{self.name}").geturl() if kind == "postgresql" else ""
        folder.mkdir(parents=True, exist_ok=True)

    def installation(self, **environment):
        ours = {"DATABASE_URL": self.url, "ACKLINE_SECRET_KEY": SECRET_KEY, "PYTHONPATH": str(ROOT)}
        # These tests start many processes, and each would compile the project again.
        return Installation(self.folder, PYTHONDONTWRITEBYTECODE="", **ours | environment)

    def rows(self, sql):
        with closing(psycopg.connect(self.url) if self.url else sqlite3.connect(self.path, timeout=60)) as connection:
            cursor = connection.execute(sql)
            rows = cursor.fetchall() if cursor.description else []
            connection.commit()
            return rows

    def column(self, sql):
        return [row[0] for row in self.rows(sql)]

    def count(self, rows):
        return self.column(f"SELECT count(*) FROM {rows}")[0]

    def administer(self, sql):
        with psycopg.connect(needs.POSTGRES_URL, autocommit=True) as server:
            server.execute(sql)

    def drop_connections(self):
        self.administer(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{self.name}'")

    @contextmanager
    def refusing_connections(self):
        self.administer(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS false")
        try:
            self.drop_connections()
            yield
        finally:
            self.administer(f"ALTER DATABASE {self.name} ALLOW_CONNECTIONS true")

    def run_module(self, module, *arguments, **environment):
        """Runs one of the tests' modules on this database with the product's settings, and returns its JSON."""
        environment = self.installation(DJANGO_SETTINGS_MODULE="portal.site.settings", **environment).environment
        code = (
            "import django, json, sys; django.setup(); "
            # As in every entry point, or a benchmark would time a process that no user runs.
            "from portal.site.garbage_collection import collect_less_often; collect_less_often(); "
            f"import {module} as m; print(json.dumps(m.main(*sys.argv[1:])))"
        )
        command = [sys.executable, "-c", code, *map(str, arguments)]
        done = subprocess.run(command, env=environment, cwd=self.folder, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)


@contextmanager
def new_database(kind, folder, template=None):
    """Empty, or a copy of `template`."""
    database = Database(kind, folder, template and template.people)
    if database.url:
        database.administer(f"CREATE DATABASE {database.name}" + (f" TEMPLATE {template.name}" if template else ""))
    elif template:
        shutil.copytree(template.path.parent, database.path.parent)
    try:
        yield database
    finally:
        if database.url:
            database.administer(f"DROP DATABASE {database.name} WITH (FORCE)")


@contextmanager
def peopled_database(kind, folder):
    """Migrated, with the tests' cast signed in."""
    with new_database(kind, folder) as database:
        if not database.url:
            copy_migrated(database.path)
        database.people = database.run_module("tests.portal.site.settlers")
        yield database
