from portal.reps import bulk
from portal.reps.models import SheetUpload
from tests.permissions.table import SIGN_IN, Route

SHEET = b"Line,Action,Quantity\n1,Accept,100\n"


def order(scene):
    return {"order": scene.order.pk}


def proposal(scene):
    return {"accept": f"{scene.order.pk}:{bulk.propose(scene.order, by=scene.world.actor(scene.world.rep)).seal}"}


def supplier(scene):
    return [scene.order.partnership.supplier_id]


def upload(scene):
    return [SheetUpload.objects.create(user=scene.world.rep, name="answers.csv", content=SHEET).pk]


# The outsider is a rep too, of another supplier.
ANY_REP = (SIGN_IN, 200, 403, 200, 403, 403)
THIS_REP = (SIGN_IN, 404, 403, 200, 403, 403)

ROUTES = [
    Route("rep-home", "GET", (SIGN_IN, 200, 200, 200, 403, 403)),
    Route("next-order", "GET", (SIGN_IN, 302, 403, 302, 403, 403)),
    Route("agreements", "GET", ANY_REP),
    Route("agreements", "POST", (SIGN_IN, 302, 403, 302, 403, 403)),
    Route("supplier-settings", "GET", ANY_REP),
    Route("supplier-settings", "POST", (SIGN_IN, 302, 403, 302, 403, 403)),
    Route("promises", "GET", ANY_REP),
    Route("promises", "POST", ANY_REP),
    Route("bulk-summary", "GET", THIS_REP, data=order),
    Route("bulk-send", "POST", (SIGN_IN, 404, 403, 302, 403, 403), data=proposal),
    Route("worklist", "GET", ANY_REP),
    Route("worklist-item", "GET", (SIGN_IN, 404, 403, 200, 404, 404), supplier, lambda scene: {"item": "HINGE-6"}),
    Route(
        "worklist-item",
        "POST",
        (SIGN_IN, 404, 403, 302, 404, 404),
        supplier,
        lambda scene: {"choice": "accepted", "line": f"{scene.order.pk}-1-1-0"},
    ),
    Route("sheets", "GET", ANY_REP),
    Route("sheets", "POST", ANY_REP),
    Route("sheet-download", "GET", THIS_REP, data=order),
    Route("sheet", "GET", (SIGN_IN, 404, 404, 200, 404, 404), upload),
    Route("sheet", "POST", (SIGN_IN, 404, 404, 302, 404, 404), upload, order),
]
