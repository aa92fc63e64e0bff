from portal.order_entry import entries
from portal.order_exports import since_last
from tests.permissions.routes_api import api, order
from tests.permissions.table import SIGN_IN, Route


def entry(scene):
    world = scene.world
    sheet = b"PO,Item,Quantity\n1,A,1\n"
    return [entries.enter_sheet(world.partnership, sheet, "lines.csv", by=world.actor(world.buyer)).pk]


def export(scene):
    return [since_last.make_export(scene.order.partnership.supplier, by=scene.world.actor(scene.world.rep)).pk]


def supplier(scene):
    return {"organisation": scene.order.partnership.supplier_id}


# The outsider is a buyer too, of another company.
ANY_BUYER = (SIGN_IN, 200, 403, 403, 200, 200)

ROUTES = [
    *(Route(name, method, ANY_BUYER) for name in ("order-new", "order-sheet") for method in ("GET", "POST")),
    Route("order-sheet-empty", "GET", ANY_BUYER),
    Route("order-entry", "GET", (SIGN_IN, 404, 404, 404, 200, 404), entry),
    Route("order-entry", "POST", (SIGN_IN, 404, 404, 404, 302, 404), entry),
    Route("order-export", "GET", (SIGN_IN, 404, 200, 200, 200, 200), data=lambda scene: {"order": scene.order.pk}),
    Route("order-exports", "GET", (SIGN_IN, 200, 200, 200, 200, 200)),
    Route("order-exports", "POST", (SIGN_IN, 404, 403, 302, 404, 404), data=supplier),
    Route("order-exports-file", "GET", (SIGN_IN, 404, 200, 200, 404, 404), export),
    api("changed-orders", "GET", (200, 200, 200, 200)),
    api("order-export", "GET", (404, 200, 200, 200), order),
]
