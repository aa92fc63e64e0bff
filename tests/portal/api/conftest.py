import pytest

from tests.portal.api.callers import Caller


@pytest.fixture
def buyer(world):
    return Caller(world.partnership.buyer, "Purchasing")


@pytest.fixture
def supplier(world):
    return Caller(world.partnership.supplier, "Order desk")
