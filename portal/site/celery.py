"""The Celery app: `celery --app portal.site.celery worker`, or `beat`."""

import logging
import os
from typing import Any

from celery import Celery, signals

from portal.site.garbage_collection import collect_less_often

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.site.settings")
# Django's checks would load every page's code into every worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

app = Celery("ackline")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """With a receiver here, Celery leaves the log as the settings made it."""


@signals.celeryd_init.connect
@signals.beat_init.connect
def _set_garbage_collector(**_: Any) -> None:
    """Not on import, since every process that starts Django imports this module."""
    collect_less_often()


@signals.celeryd_init.connect
@signals.beat_init.connect
def require_services(**_: Any) -> None:
    from portal.site.installation import require_shared_services

    require_shared_services("Celery")
    logging.captureWarnings(True)
