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
