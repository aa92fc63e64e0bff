import pytest


@pytest.fixture
def order(world):
    """Accepted as ordered: 100 hinges and 40 braces, wanted by 10 January."""
    order = world.order(
        header=["DTM*002*20270110", "N1*ST*Dayton*92*42", "N3*4100 Quarry Road", "N4*Dayton*OH*45414*US"]
    )
    world.answer(order)
    return order


@pytest.fixture
def rep(world):
    return world.actor(world.rep)


@pytest.fixture
def buyer(world):
    return world.actor(world.buyer)
