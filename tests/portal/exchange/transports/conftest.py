import pytest

from portal.exchange import transport_setup
from portal.partners.actors import SYSTEM
from tests.portal.exchange.transports.van import Van


@pytest.fixture
def van(root, loopback_allowed):
    server = Van(root)
    yield server
    server.close()


@pytest.fixture
def connect(world, van):
    """Puts a partnership on the VAN."""

    def connect(partnership=world.partnership, **changes):
        return transport_setup.configure(partnership, "sftp", by=SYSTEM, **van.settings | changes)

    return connect
