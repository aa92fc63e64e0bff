from contextlib import suppress
from ipaddress import ip_network

import pytest


@pytest.fixture
def root(tmp_path, settings):
    """The one folder that transports may use. Files in it need two looks, but no time between them."""
    settings.FOLDER_ROOTS, settings.SETTLE_SECONDS = [tmp_path / "exchange"], 0
    settings.FOLDER_ROOTS[0].mkdir()
    return settings.FOLDER_ROOTS[0]


@pytest.fixture
def loopback_allowed(settings):
    settings.TRANSPORT_NETWORKS = [ip_network("127.0.0.1/32")]


@pytest.fixture
def sweep(monkeypatch):
    """Sweeps the inbox, then runs the tasks that follow from it as workers would: one that dies stops no other."""
    from portal.exchange import tasks
    from portal.exchange.inbound import backlog

    queued = []
    for module in (tasks, backlog):
        monkeypatch.setattr(module, "enqueue", lambda task, *ids: queued.append((task, ids)))

    def run():
        tasks.sweep_inbox()
        while queued:
            task, ids = queued.pop(0)
            with suppress(SystemExit, ZeroDivisionError):
                task(*ids)

    return run
