import subprocess
import sys

import pytest

from tests.portal.site.test_settings import PRODUCTION
from tests.support import edi
from tests.support.processes import ROOT, Installation

STARTS = {
    "wsgi": "import portal.site.wsgi",
    "worker": "django.setup(); from celery import signals; signals.celeryd_init.send(None)",
    "command": "django.setup(); from django.core.management import call_command; call_command('inspect', sys.argv[1])",
}


@pytest.mark.parametrize("start", STARTS)
def test_an_entry_point_makes_the_collector_run_less_often(tmp_path, start):
    order = tmp_path / "order.edi"
    order.write_text(edi.order_850())
    installation = Installation(
        tmp_path, **PRODUCTION, PYTHONPATH=str(ROOT), DJANGO_SETTINGS_MODULE="portal.site.settings"
    )
    code = f"import django, gc, sys; {STARTS[start]}; print(gc.get_threshold()[0])"
    done = subprocess.run(
        [sys.executable, "-c", code, order], env=installation.environment, capture_output=True, text=True, timeout=120
    )
    assert done.stdout.splitlines()[-1:] == ["100000"], done.stderr
