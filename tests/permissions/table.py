"""The shape of the permission table, whose rows are the ROUTES of each `routes_*.py` here."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from acknowledgments.models import Confirmation
from portal.exchange.inbound import inbox
from tests.support import edi

ROLES = ("anonymous", "outsider", "read_only", "rep", "buyer", "admin")
# A redirect to the sign-in page. A plain 302 is any other redirect.
SIGN_IN = "sign in"


@dataclass(frozen=True)
class Route:
    """`expected` has one status for each of ROLES.

    `args` and `data` are given the scene. `send(scene, role, url)` replaces the browser's request,
    for routes that are not reached with a session.
    """

    name: str
    method: str
    expected: tuple
    args: Callable = lambda scene: ()
    data: Callable = lambda scene: {}
    send: Callable | None = None


def all_routes():
    paths = sorted(Path(__file__).parent.glob("routes_*.py"))
    return [route for path in paths for route in importlib.import_module(f"tests.permissions.{path.stem}").ROUTES]


class Scene:
    """Things that belong to Millbrook and Tindale, each made when it is first asked for."""

    def __init__(self, world):
        self.world = world

    @cached_property
    def order(self):
        return self.world.order()

    @cached_property
    def draft(self):
        return drafts.open_draft(Question(self.order), by=self.world.actor(self.world.rep))

    @cached_property
    def acknowledgment(self):
        return self.world.answer(self.world.order(po="ANSWERED"))

    @cached_property
    def stored_confirmation(self):
        return Confirmation.objects.create(acknowledgment=self.acknowledgment, content=b"%PDF-1.7")

    @cached_property
    def file(self):
        """Uploaded by the buyer."""
        content = edi.order_850(po="UPLOADED").encode()
        return inbox.ingest(content, "order.edi", channel="upload", by=self.world.actor(self.world.buyer))
