"""`ackline serve`, killed at the moment that an AS2 message is committed: before its MDN leaves, or it is read."""

import os
import runpy
import signal

from django.db import transaction

from tests.support.processes import ROOT

_on_commit = transaction.on_commit


def _die_first(work, *arguments, **options):
    from portal.as2.models import ReceivedMessage

    if ReceivedMessage.objects.exists():
        _on_commit(lambda: os.kill(os.getpid(), signal.SIGKILL))
    _on_commit(work, *arguments, **options)


if __name__ == "__main__":
    transaction.on_commit = _die_first
    runpy.run_path(str(ROOT / "manage.py"), run_name="__main__")
