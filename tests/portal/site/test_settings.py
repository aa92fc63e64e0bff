"""What the environment may say. No test here reaches a server: the addresses are only read."""

import re
import subprocess
import sys

import pytest

from tests.portal.site.databases import SECRET_KEY
from tests.portal.site.deployments import COMPOSE
from tests.support.processes import ROOT, Installation

PRODUCTION = {
    "DATABASE_URL": "postgres://ackline:hunter2hunter2@127.0.0.1:1/ackline",
    "CELERY_BROKER_URL": "redis://127.0.0.1:1/0",
    "ACKLINE_SECRET_KEY": SECRET_KEY,
    "ACKLINE_URL": "https://ackline.example",
}


def test_the_deployment_check_is_clean_and_makes_no_data_folder(tmp_path):
    done = Installation(tmp_path, **PRODUCTION).run("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in done.stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        (
            "DATABASE_URL",
            "mysql://ackline:hunter2hunter2@127.0.0.1:1/ackline",
            "DATABASE_URL must look like postgres://",
        ),
        ("DATABASE_URL", "postgres://ackline:hunter2hunter2@127.0.0.1:1", "End it with /NAME"),
        ("CELERY_BROKER_URL", "amqp://ackline:hunter2hunter2@127.0.0.1:1", "CELERY_BROKER_URL must look like redis://"),
        ("ACKLINE_SECRET_KEY", "", "ACKLINE_SECRET_KEY must be"),
        ("ACKLINE_LOG_FORMAT", "xml", "Choose from: json, text"),
    ],
)
def test_a_wrong_setting_is_named_without_its_password(tmp_path, name, value, advice):
    done = Installation(tmp_path, **PRODUCTION | {name: value}).run("check", exits=1)
    assert advice in done.stderr
    assert "hunter2" not in done.stderr


@pytest.mark.parametrize(("service", "change"), [("web", {"ACKLINE_DEMO": "1"}), ("worker", {"CELERY_BROKER_URL": ""})])
def test_gunicorn_and_celery_refuse_to_run_without_the_shared_services(tmp_path, service, change):
    environment = Installation(tmp_path, **PRODUCTION | change, PYTHONPATH=str(ROOT)).environment
    command = [part.replace("0.0.0.0:8000", "127.0.0.1:0") for part in COMPOSE[service]["command"]]
    done = subprocess.run(
        [sys.executable, "-m", *command], env=environment, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 1
    assert "needs DATABASE_URL and CELERY_BROKER_URL" in done.stderr


def test_the_manual_lists_every_variable_that_is_read():
    source = "".join(path.read_text() for path in (ROOT / "portal").rglob("*.py"))
    read = set(re.findall(r'"(ACKLINE_[A-Z_]+|DATABASE_URL|CELERY_BROKER_URL|WEB_CONCURRENCY)"', source))
    listed = set(re.findall(r"^\| `([A-Z_]+)`", (ROOT / "docs" / "configuration.md").read_text(), re.MULTILINE))
    assert read == listed
