from changeorders import raising
from changeorders.models import Change
from tests.permissions.routes_orders import BOTH_SIDES, REP_ACTION, order
from tests.permissions.table import SIGN_IN, Route
from tests.support import edi
from tests.support.world import act, line


def change(scene, poc="POC*1*CA*80*80*EA"):
    scene.world.answer(scene.order)
    scene.world.ingest(edi.change_860(poc))
    return [Change.objects.get().pk]


def with_exception(scene):
    scene.world.answer(scene.order, line(act("backordered", 100)))
    return [scene.order.pk]


def portal_change(scene):
    return [raising.raise_cancel(scene.order, by=scene.world.actor(scene.world.buyer)).pk]


BUYER_PAGE = (SIGN_IN, 404, 403, 403, 200, 403)

ROUTES = [
    Route("next-change", "GET", (SIGN_IN, 404, 302, 302, 302, 302), order),
    Route("order-compare", "GET", BOTH_SIDES, order),
    Route("decide", "GET", BUYER_PAGE, with_exception),
    Route("decide", "POST", (SIGN_IN, 404, 403, 403, 200, 403), with_exception, lambda scene: {"do": "lines"}),
    Route("order-change", "GET", BUYER_PAGE, order),
    Route("order-change", "POST", BUYER_PAGE, order, lambda scene: {"seen": ""}),
    Route("order-cancel", "POST", (SIGN_IN, 404, 403, 403, 302, 403), order),
    Route("change-withdraw", "POST", (SIGN_IN, 404, 403, 403, 302, 403), portal_change),
    Route("change", "GET", BOTH_SIDES, change),
    Route("change-reply", "POST", REP_ACTION, change, lambda scene: {"do": "accept", "revision": 1}),
    Route(
        "change-clarify",
        "POST",
        (SIGN_IN, 404, 403, 403, 302, 302),
        lambda scene: change(scene, "POC*1*QD*100*60*EA"),
        lambda scene: {"1.quantity": "60"},
    ),
    Route("change-download", "GET", BOTH_SIDES, lambda scene: [*change(scene), "860"]),
]
