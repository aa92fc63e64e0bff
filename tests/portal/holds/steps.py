"""What an admin does with a hold, and the documents that lead to one."""

from changeorders.replying import replies
from portal.holds.finding import all_holds
from portal.holds.resolving import Resolution, resolve
from portal.holds.ways import ways_of
from portal.orders.lookup import find_order
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.support import edi
from tests.support.world import act, line

SEVENTY = ["PO1*1*70*EA*2.5**VN*HINGE-6"]
BRACES = list(edi.LINES[2:])


def dated(content, day):
    return content.replace("*20261214~", f"*{day}~")


def typed(content, order_type):
    return content.replace("*SA*", f"*{order_type}*")


def take(world, content):
    (document,) = world.ingest(content)
    return document


def the_hold():
    (hold,) = all_holds()
    return hold


def choices():
    return [way.name for way in ways_of(the_hold())]


def settle(world, choice, reason="Confirmed by phone", **more):
    return resolve(the_hold(), Resolution(choice, reason, **more), by=world.actor(world.admin))


def newest(number=edi.PO):
    return find_order(SYSTEM, number)


def accept_change(world, order):
    return replies.accept(Order.objects.get(pk=order.pk), by=world.actor(world.rep))


def cancelled_order(world, purpose="01"):
    order = world.order()
    world.change(purpose=purpose)
    accept_change(world, order)
    return order


def second_supplier(world):
    """Dunmore shares Tindale's ids, and is told apart by its vendor number."""
    partnership = world.partners("MILLBROOK", "", "TINDALE", "Dunmore Tools", vendor_number="88")
    return partnership, world.person("Dora Dunmore", partnership.supplier)


def reject(world, order):
    reason = {"reason": "outOfStock"}
    return world.answer(order, line(act("rejected", 100, **reason)), line(act("rejected", 40, **reason)))
