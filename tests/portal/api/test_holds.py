import pytest

from portal.api import tokens
from portal.core.errors import Forbidden, Refusal
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.partners.models import Membership
from tests.portal.api.callers import Caller, refusal
from tests.portal.holds.steps import SEVENTY, newest, second_supplier, take
from tests.support import edi


@pytest.fixture
def settler(world):
    return Caller(world.partnership.buyer, settles=True)


def test_a_hold_is_listed_and_settled_once(world, settler):
    world.order()
    take(world, edi.order_850(SEVENTY))
    (held,) = settler.get("held").json()["documents"]
    assert (held["purchaseOrderNumber"], held["choices"]) == (edi.PO, ["replacement", "new", "cancel", "dismiss"])
    path = f"held/{held['id']}/resolution"
    first, again = settler.post(path, {"choice": "new"}), settler.post(path, {"choice": "new"})
    assert first.json() == again.json() == {"status": "applied", "reason": None, "orderId": str(newest().pk)}
    assert (settler.post(path, {"choice": "dismiss"}).status_code, Order.objects.count()) == (409, 2)


def test_a_value_is_supplied_at_the_place_that_the_list_names(world, settler):
    settler.upload(edi.order_850(["PO1*1*1OO*EA"]))
    (held,) = settler.get("held").json()["documents"]
    (place,) = held["ways"][0]["values"]
    path = f"held/{held['id']}/resolution"
    assert "Choose from: supply" in refusal(settler.post(path, {"choice": "new"}))[1]
    settler.post(path, {"choice": "supply", "reason": "From our ERP", "values": [{"place": place, "value": "100"}]})
    assert world.quantities(newest()) == {"1": 100}


def test_a_token_reaches_only_its_own_buyers_holds(world, settler):
    theirs = take(world, edi.order_850(["PO1*1*x*EA"], sender="FARAWAY", receiver="ELSEWHERE"))
    settler.upload(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))
    (own,) = settler.get("held").json()["documents"]
    assert (own["cause"], own["choices"]) == ("notAllowed", ["retry", "dismiss"])
    assert settler.post(f"held/{theirs.pk}/resolution", {"choice": "dismiss"}).status_code == 404
    (seen,) = Caller(world.other_partnership.supplier).get("held").json()["documents"]
    assert (seen["id"], seen["choices"]) == (str(theirs.pk), [])


def test_an_order_is_moved_only_among_its_buyers_suppliers(world, settler):
    dunmore, _ = second_supplier(world)
    path = f"orders/{world.order().pk}/correction"
    away = {"action": "move", "to": str(world.other_partnership.pk), "reason": "Theirs"}
    assert settler.post(path, away).status_code == 422
    done = settler.post(path, away | {"to": str(dunmore.pk)}).json()
    assert (done["order"]["void"], done["movedOrderId"]) == (True, str(newest().pk))
    assert done["told"][-1] == "The supplier has sent no answer."


def test_only_an_admin_lets_a_buyers_token_settle(world):
    lead = world.person("Lena Lead", world.partnership.buyer, Membership.Role.LEAD)
    with pytest.raises(Forbidden):
        tokens.make(world.partnership.buyer, "ERP", settles=True, by=world.actor(lead))
    with pytest.raises(Refusal, match="Only a buyer's token"):
        tokens.make(world.partnership.supplier, "ERP", settles=True, by=SYSTEM)
