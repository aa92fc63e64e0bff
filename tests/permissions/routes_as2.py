from django.utils import timezone

from portal.as2.models import SentMessage
from tests.permissions.routes_exchange import ADMIN_ACTION, ADMIN_PAGE, partnership
from tests.permissions.table import SIGN_IN, Route
from tests.portal.as2.scenes import connect


def pair(scene):
    return connect(scene.world.partnership)


def sent(scene):
    values = {"resends": 0, "headers": {}, "is_signed": True, "mdn_at": timezone.now()}
    return [SentMessage.objects.create(document=scene.acknowledgment.document, pair=pair(scene), **values).pk]


ROUTES = [
    Route("as2-endpoint", "GET", (200, 200, 200, 200, 200, 200)),
    # A session counts for nothing here.
    Route("as2-endpoint", "POST", (400, 400, 400, 400, 400, 400)),
    Route("as2", "GET", ADMIN_PAGE, partnership),
    Route("as2", "POST", ADMIN_ACTION, partnership, lambda scene: {"action": "share", "pair": pair(scene).pk}),
    Route("as2-sheet", "GET", ADMIN_PAGE, lambda scene: [pair(scene).station_id]),
    Route("as2-certificate", "GET", ADMIN_PAGE, lambda scene: [pair(scene).station.certificates.get().pk]),
    Route("as2-proof", "GET", (SIGN_IN, 404, 200, 200, 200, 200), sent),
]
