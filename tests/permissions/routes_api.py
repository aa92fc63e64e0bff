"""Each role calls the API with its organisation's token. An admin has no organisation, only a session."""

import json

from django.test import Client

from changeorders import decisions
from tests.acknowledgments.json_format.messages import message
from tests.permissions.table import SIGN_IN, Route
from tests.portal.api.callers import Caller
from tests.support import edi
from tests.support.world import act, line


def api(name, method, expected, args=lambda scene: (), body=""):
    def send(scene, role, url):
        world = scene.world
        if role in ("anonymous", "admin"):
            client = world.client(world.admin) if role == "admin" else Client()
        else:
            partnership = world.other_partnership if role == "outsider" else world.partnership
            organisation = partnership.supplier if role in ("rep", "read_only") else partnership.buyer
            client = Caller(organisation, read_only=role == "read_only").client
        return client.generic(method, url, body if isinstance(body, str) else json.dumps(body), "application/json")

    return Route(f"api:{name}", method, (401, *expected, 401), args, send=send)


def order(scene):
    return [scene.order.pk]


def answered(scene):
    scene.world.answer(scene.order, line(act("backordered", 100)))
    return order(scene)


def change(scene):
    answered(scene)
    scene.world.ingest(edi.change_860("POC*1*QI*150**EA"))
    return [scene.order.pk, scene.order.changes.get().pk]


def decided(scene):
    answered(scene)
    return [scene.order.pk, decisions.decide_all(scene.order, accept=True, by=scene.world.actor(scene.world.buyer)).pk]


def posted(scene):
    return [Caller(scene.world.partnership.buyer).upload(edi.order_850()).json()["id"]]


def sent(scene):
    return [scene.acknowledgment.document_id]


def token(scene):
    return [Caller(scene.world.partnership.supplier).token.pk]


ROUTES = [
    Route("api:api-root", "GET", (302,) * 6),
    Route("api:docs", "GET", (200,) * 6),
    Route("api:openapi-json", "GET", (200,) * 6),
    Route("api:unknown", "POST", (404,) * 6, lambda scene: ["nothing"]),
    api("me", "GET", (200, 200, 200, 200)),
    api("orders", "GET", (200, 200, 200, 200)),
    api("order", "GET", (404, 200, 200, 200), order),
    api("acknowledgment", "GET", (404, 200, 200, 200), answered),
    api("acknowledgment", "POST", (404, 403, 201, 403), order, message()),
    api("change-reply", "POST", (404, 403, 201, 403), change, {"decision": "accept"}),
    api("change-withdrawal", "POST", (404, 403, 403, 201), decided),
    api("decision", "POST", (404, 403, 403, 201), answered, {"decision": "accept"}),
    api("received", "POST", (404, 403, 403, 201), answered),
    api("documents", "POST", (403, 403, 403, 201), body=edi.order_850()),
    api("document", "GET", (404, 404, 404, 200), posted),
    api("outbox", "GET", (200, 200, 200, 200)),
    api("outgoing", "GET", (404, 200, 200, 200), sent),
    api("outgoing-content", "GET", (404, 200, 200, 200), sent),
    api("pickup", "POST", (404, 403, 403, 200), sent),
    Route("api-tokens", "GET", (SIGN_IN, 403, 403, 403, 403, 200)),
    Route("api-token-revoke", "POST", (SIGN_IN, 403, 403, 403, 403, 302), token),
    Route("api-tokens-revoke-made-by", "POST", (SIGN_IN, 403, 403, 403, 403, 302), lambda scene: [scene.world.rep.pk]),
    Route("ship-from", "GET", (SIGN_IN, 200, 403, 200, 403, 403)),
]
