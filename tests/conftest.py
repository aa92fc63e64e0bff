from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from hypothesis import HealthCheck, settings

from portal.site.garbage_collection import collect_less_often
from tests.support.browser import browse, chromium  # noqa: F401
from tests.support.migrated import copy_migrated, reserve_folder
from tests.support.processes import Installation

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture
def world(db):
    from tests.support.world import World

    return World()


@pytest.fixture
def shared_world(world):
    """For Hypothesis, which runs many examples in one test: `with shared_world() as world` undoes each."""

    @contextmanager
    def example():
        with transaction.atomic():
            yield world
            transaction.set_rollback(True)

    return example


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings):
    """On SQLite, Django is handed a database that is migrated already."""
    if connection.vendor != "sqlite":
        return django_db_keepdb
    copy_migrated(connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture
def installation(tmp_path):
    """An empty, migrated installation on SQLite, for the command line."""
    copy_migrated(tmp_path / "data" / "ackline.sqlite3")
    return Installation(tmp_path)


def pytest_configure(config):
    collect_less_often()
    reserve_folder()
    config.addinivalue_line("markers", "database: uses the test database, so it is worth running on each kind")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    _mark_database_tests(items)
    yield
    # Tests of real processes mostly wait. Started first, they overlap the others instead of trailing after them.
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/faults/", "tests/portal/site/")))


def _mark_database_tests(items):
    for item in items:
        fixtures = set(item.fixturenames)
        # A browser test is slow, and its subject is the page.
        uses_database = item.get_closest_marker("django_db") or {"db", "transactional_db", "live_server"} & fixtures
        if uses_database and "chromium" not in fixtures:
            item.add_marker("database")
