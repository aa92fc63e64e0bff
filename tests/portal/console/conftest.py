import pytest


@pytest.fixture
def admin(world):
    return world.client(world.admin)
