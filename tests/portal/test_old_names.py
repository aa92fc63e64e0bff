"""Programs, settings and queued messages that use the names of release 0.1.0."""

import importlib
import importlib.util
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from django.apps import apps

from portal.old_names import current_name
from tests.support import needs
from tests.support.processes import ROOT, Installation
from tests.support.source import source_files

# Every module in the release's tree. Never edited.
RELEASED = (Path(__file__).parent / "modules-0.1.0.txt").read_text().split()
# These refuse to load without PostgreSQL and Redis. The tests that start gunicorn load them.
SERVER_ENTRY_POINTS = {"portal.site.gunicorn", "portal.site.wsgi"}
APP_LABELS = {
    "portal.site": "portal_site",
    "portal.site.api": "api",
    "portal.site.buyers": "buyers",
    "portal.site.comments": "comments",
    "portal.site.notifications": "notifications",
    "portal.site.reps": "reps",
    "portal.partners": "partners",
    "portal.exchange": "exchange",
    "portal.orders": "orders",
    "acknowledgments": "acknowledgments",
    "changeorders": "changeorders",
}
QUEUED_TASKS = {
    "acknowledgments.tasks.make_confirmation",
    "portal.exchange.tasks.deliver",
    "portal.exchange.tasks.poll_mailbox",
    "portal.exchange.tasks.process_file",
    "portal.partners.tasks.mail_reset_link",
}
PERIODIC_TASKS = {
    "acknowledgments.tasks.sweep_confirmations",
    "portal.exchange.tasks.mark_overdue_receipts",
    "portal.exchange.tasks.reseal_secrets",
    "portal.exchange.tasks.sweep_inbox",
    "portal.exchange.tasks.sweep_mailboxes",
    "portal.exchange.tasks.sweep_outbox",
    "portal.partners.tasks.forget_expired",
    "portal.partners.tasks.reseal_two_step",
    "portal.site.api.tasks.forget_old_requests",
    "portal.site.buyers.tasks.update_reports",
    "portal.site.clock.pulse",
    "portal.site.notifications.tasks.forget_old_mail",
    "portal.site.notifications.tasks.remind_of_deadlines",
    "portal.site.notifications.tasks.send_mail",
    "portal.site.reps.tasks.forget_old_sheets",
}

# `from package import module` goes first: once the module is imported, it would find a mere attribute.
IMPORT_EACH = """
import importlib, json, sys
import django
django.setup()
import portal.site.urls
from portal.old_names import current_name

found = {}
for name in json.load(sys.stdin):
    package, _, last = name.rpartition(".")
    from_package = getattr(__import__(package, fromlist=[last]), last) if package else __import__(name)
    module = importlib.import_module(name)
    is_same = from_package is module is importlib.import_module(current_name(name))
    found[name] = [module.__spec__.name, is_same]
print(json.dumps(found))
"""
OLD_SETTINGS = """
from portal.site.settings import *
from portal.old_names import current_name

released = {{current_name(name): name for name in {names}}}
INSTALLED_APPS = [released.get(name, name) for name in INSTALLED_APPS]
"""
LIST_APPS = """
import json, sys
import django
django.setup()
from django.apps import apps
from django.conf import settings
from django.core.management import call_command

call_command("check", stdout=sys.stderr)
print(json.dumps({entry: app.label for entry, app in zip(settings.INSTALLED_APPS, apps.get_app_configs())}))
"""
LIST_TASKS = """
import json
from portal.site.celery import app
app.loader.import_default_modules()
from portal.core.jobs import SCHEDULE

print(json.dumps([list(app.tasks), list(SCHEDULE)]))
"""


@pytest.fixture
def python(tmp_path):
    """Runs a new interpreter, since what an import does depends on what was imported before it."""

    def run(*arguments, stdin=None, settings="portal.site.settings"):
        environment = Installation(tmp_path, DJANGO_SETTINGS_MODULE=settings, PYTHONPATH=str(ROOT)).environment
        done = subprocess.run(
            [sys.executable, *arguments],
            input=json.dumps(stdin).encode(),
            env=environment,
            cwd=tmp_path,
            capture_output=True,
            timeout=180,
        )
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    return run


def test_every_released_module_is_the_very_same_object_under_its_old_name(python):
    names = [name for name in RELEASED if name not in SERVER_ENTRY_POINTS]

    found = json.loads(python("-c", IMPORT_EACH, stdin=names))

    assert found == {name: [current_name(name), True] for name in names}
    assert found["portal.site.reps.desk"][0] == "portal.reps.selectors"


@pytest.mark.parametrize("old", ["portal.core.records", "acknowledgments.memory", "changeorders.x12_860"])
def test_old_name_is_found_as_a_programs_first_import(python, old):
    found = python("-c", f"import importlib.util; print(importlib.util.find_spec('{old}').origin)")

    assert found.decode().strip() == str(source_files()[current_name(old)])


def test_settings_may_list_the_old_app_names(python, tmp_path):
    (tmp_path / "old_settings.py").write_text(OLD_SETTINGS.format(names=list(APP_LABELS)))

    labels = json.loads(python("-c", LIST_APPS, settings="old_settings"))

    assert {name: labels.get(name) for name in APP_LABELS} == APP_LABELS


def test_app_labels_are_unchanged():
    """Tables and applied migrations are named for them."""
    labels = {app.name: app.label for app in apps.get_app_configs()}
    assert {name: labels[current_name(name)] for name in APP_LABELS} == APP_LABELS


def test_python_m_runs_a_module_by_its_old_path(python):
    needs.pango()
    parts = {"stylesheet": "", "frame": "<!-- rows -->", "continuation": "", "rows": ['<p id="row-0">Gate hinge</p>']}

    assert python("-m", "acknowledgments.pdf_layout", stdin=parts).startswith(b"%PDF")


@pytest.mark.parametrize("name", ["portal.site.reps.nothing", "portal.site.comments.admin", "acknowledgments.nothing"])
def test_module_that_never_existed_stays_missing(name):
    assert importlib.util.find_spec(name) is None
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(name)


def test_no_source_file_has_an_old_name():
    """The finder would hide such a file behind the module that moved."""
    assert [name for name in source_files() if current_name(name) != name] == []


def test_no_two_released_modules_became_one():
    old_names = defaultdict(list)
    for name in RELEASED:
        old_names[current_name(name)].append(name)

    # These two packages only held commands, which now share a folder.
    merged = {new for new, names in old_names.items() if len(names) > 1}
    assert merged == {"portal.site.management", "portal.site.management.commands"}


def test_modules_that_released_migrations_and_servers_load_have_not_moved():
    assert {"portal.core.fields", "portal.partners.audit_guard", *SERVER_ENTRY_POINTS} <= source_files().keys()


def test_worker_knows_the_released_tasks_and_schedules_the_periodic_ones(python):
    registered, scheduled = map(set, json.loads(python("-c", LIST_TASKS)))

    assert (QUEUED_TASKS | PERIODIC_TASKS) - registered == set()
    assert PERIODIC_TASKS - scheduled == set()
    assert scheduled - registered == set()
