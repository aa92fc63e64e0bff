from portal.partners.actors import SYSTEM
from portal.stock.listing import editing
from portal.stock.models import Item, Match, Upload, digest_of
from tests.permissions.routes_api import api
from tests.permissions.table import SIGN_IN, Route
from tests.portal.stock.lists import load

ITEMS = "Item,Available\nHINGE-6,500\n"


def supplier(scene):
    load(scene.world, ITEMS)
    return [scene.order.partnership.supplier_id]


def item(scene):
    return [*supplier(scene), Item.objects.get().pk]


def upload(scene):
    stored = Upload.objects.create(supplier=scene.world.partnership.supplier, name="items.csv", content=ITEMS.encode())
    return [*supplier(scene), stored.pk]


def partnership(scene):
    return [*supplier(scene), scene.world.partnership.pk]


def line(scene):
    supplier(scene)
    return [scene.order.pk, 2]


def matched(scene):
    arguments = supplier(scene)
    editing.match(scene.order, scene.order.open_lines()[1], "HINGE-6", by=SYSTEM)
    return arguments


def noted(scene):
    supplier(scene)
    return [scene.world.order(header=["N9*ZZ*Note", "MSG*Book a dock"], po="NOTED").pk]


def fields(scene):
    return {"number": "NEW-1", "unit": "each"}


# An admin may work for the buyer, and so sees no list.
MEMBERS = (SIGN_IN, 404, 200, 200, 404, 404)
REPS = (SIGN_IN, 404, 403, 200, 404, 404)
REPS_POST = (SIGN_IN, 404, 403, 302, 404, 404)

ROUTES = [
    Route("stock-home", "GET", (SIGN_IN, 302, 302, 302, 403, 403)),
    Route("stock-list", "GET", MEMBERS, supplier),
    Route("stock-download", "GET", MEMBERS, supplier),
    Route("stock-add", "GET", REPS, supplier),
    Route("stock-add", "POST", REPS_POST, supplier, fields),
    Route("stock-item", "GET", REPS, item),
    Route("stock-item", "POST", REPS_POST, item, fields),
    Route("stock-load", "GET", REPS, supplier),
    Route("stock-load", "POST", REPS_POST, supplier, lambda scene: {"from-orders": ""}),
    Route("stock-preview", "GET", REPS, upload),
    Route("stock-preview", "POST", REPS_POST, upload),
    Route("stock-settings", "GET", MEMBERS, supplier),
    Route("stock-settings", "POST", (SIGN_IN, 404, 403, 403, 404, 404), supplier),
    Route("stock-trial", "GET", MEMBERS, partnership),
    Route("stock-matches", "GET", MEMBERS, matched),
    Route("stock-matches", "POST", REPS_POST, matched, lambda scene: {"match": Match.objects.get().pk}),
    Route("stock-match", "GET", REPS, line),
    Route("stock-match", "POST", REPS_POST, line, lambda scene: {"item": "HINGE-6"}),
    Route("stock-notes", "GET", REPS, noted),
    Route("stock-notes", "POST", REPS_POST, noted, lambda scene: {"note": digest_of("Book a dock")}),
    api("items", "GET", (403, 200, 200, 403), lambda scene: supplier(scene)[:0]),
    api("items", "PUT", (403, 403, 200, 403), body=ITEMS),
]
