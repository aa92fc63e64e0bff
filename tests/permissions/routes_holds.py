from tests.permissions.routes_api import api
from tests.permissions.routes_exchange import ADMIN_ACTION, ADMIN_PAGE, miscounted
from tests.permissions.table import Route


def order(scene):
    return [scene.order.pk]


def choosing(choice):
    return lambda scene: {"choice": choice, f"{choice}-reason": "Confirmed by phone"}


ROUTES = [
    Route("attention", "GET", ADMIN_PAGE),
    Route("held", "GET", ADMIN_PAGE, miscounted),
    Route("held", "POST", ADMIN_ACTION, miscounted, choosing("dismiss")),
    Route("order-correct", "GET", ADMIN_PAGE, order),
    Route("order-correct", "POST", ADMIN_ACTION, order, choosing("void")),
    api("held", "GET", (200, 200, 200, 200)),
    # These tokens have not been allowed to settle holds.
    api("resolution", "POST", (404, 403, 403, 403), miscounted, {"choice": "dismiss"}),
    api("correction", "POST", (404, 403, 403, 403), order, {"action": "void", "reason": "Sent twice"}),
]
