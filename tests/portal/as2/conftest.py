import pytest

from tests.portal.as2 import server
from tests.portal.as2.scenes import connect
from tests.portal.exchange.conftest import loopback_allowed  # noqa: F401


@pytest.fixture
def buyer(loopback_allowed):  # noqa: F811
    with server.serving() as buyer:
        yield buyer


@pytest.fixture
def pair(world, buyer):
    return connect(world.partnership, f"{buyer.url}/in", mdn_urls=f"{buyer.url}/mdn")
