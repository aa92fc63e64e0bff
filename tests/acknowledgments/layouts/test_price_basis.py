import pytest

from acknowledgments.order_gaps import gaps_of
from portal.core.errors import Refusal
from tests.acknowledgments.layouts.profiles import use_layout
from tests.support.edi import segments
from tests.support.world import act, line

PER_POUND = ["PO1*1*10*CA*2.5*PP*VN*HAM"]


@pytest.fixture(params=["constant", "switch"])
def fix_basis(request, world):
    def fix(basis):
        if request.param == "constant":
            use_layout(world, line=[f"PO1*{{line.PO101}}*{{line.PO102}}*{{line.PO103}}*{{line.price}}*{basis}"])
        else:
            use_layout(world, line=[{"standard": "PO1"}], more={"price_basis": basis})

    return fix


@pytest.mark.parametrize(("ordered", "basis", "price"), [("250*HP", "PE", "2.5"), ("2.5*", "HP", "250")])
def test_a_price_is_converted_to_the_fixed_basis(world, fix_basis, ordered, basis, price):
    fix_basis(basis)
    reply = world.answer(world.order([f"PO1*1*100*EA*{ordered}*VN*NUT"])).document
    assert segments(reply, "PO1")[0][4:6] == [price, basis]


def test_cases_priced_per_pound_are_not_written_as_priced_each(world, fix_basis):
    fix_basis("PE")
    order = world.order(PER_POUND)
    with pytest.raises(Refusal, match="basis PP, which cannot be converted for the unit CA"):
        world.answer(order)
    assert segments(world.answer(order, line(act("rejected", 10))).document, "ACK")[0][1] == "IR"


def test_the_admin_hears_of_it_when_the_order_arrives(world):
    use_layout(world, line=[{"echo": "PO1", "at": {"5": "PE"}}])
    assert "cannot be converted" in gaps_of(world.order(PER_POUND))[0]
