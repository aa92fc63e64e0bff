"""The links in the top bar, by role."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from portal.console import attention
from portal.partners.access import actor_of
from portal.partners.actors import Actor


@dataclass(frozen=True, slots=True)
class Link:
    label: str
    url: str
    is_current: bool
    count: int = 0
    moves_to_menu: bool = False


_Entry = tuple[str, str, Callable[[Actor], object]]

_MAIN: tuple[_Entry, ...] = (
    ("To do", "attention", lambda actor: actor.is_admin),
    ("To answer", "rep-home", lambda actor: actor.suppliers),
    ("Items", "worklist", lambda actor: actor.suppliers & actor.acts_for),
    ("Still owed", "promises", lambda actor: actor.suppliers & actor.acts_for),
    ("Sheets", "sheets", lambda actor: actor.suppliers & actor.acts_for),
    ("Stock", "stock-home", lambda actor: actor.suppliers),
    ("Overview", "buyer-home", lambda actor: actor.buyers),
    ("Orders", "orders", lambda actor: True),
    ("Backorders", "backorders", lambda actor: actor.buyers),
    ("Scorecards", "scorecards", lambda actor: actor.buyers),
    ("Partnerships", "partnerships", lambda actor: actor.is_admin),
    ("Inbox", "inbox", lambda actor: actor.is_admin),
    ("Outbox", "outbox", lambda actor: actor.is_admin),
    ("People", "people", lambda actor: actor.is_admin),
    ("New order", "order-new", lambda actor: actor.buyers & actor.acts_for),
    ("Upload", "upload", lambda actor: actor.can_upload),
)
# A phone's top bar has no room for these, so there they are in the menu.
_MOVE_TO_MENU = ("people", "upload")
_MENU: tuple[_Entry, ...] = (
    ("Your account", "account", lambda actor: True),
    ("E-mail settings", "mail-settings", lambda actor: True),
    ("Demo mailbox", "demo-mailbox", lambda actor: settings.DEMO),
    ("People", "people", lambda actor: actor.leads and not actor.is_admin),
    ("Company settings", "supplier-settings", lambda actor: actor.suppliers & actor.acts_for),
    ("Ship-from defaults", "ship-from", lambda actor: actor.suppliers & actor.acts_for),
    ("API tokens", "api-tokens", lambda actor: actor.is_admin or actor.leads),
    ("Profiles", "profiles", lambda actor: actor.is_admin),
    ("Check a file", "check-file", lambda actor: actor.is_admin),
    ("Audit log", "audit-log", lambda actor: actor.is_admin),
)


def navigation(request: HttpRequest) -> dict[str, Any]:
    """The links are callables, so that a fragment with no top bar does not pay for them."""
    return {
        "is_demo": settings.DEMO,
        "main_links": lambda: _links(request, _MAIN),
        "menu_links": lambda: _links(request, _MENU),
    }


def _links(request: HttpRequest, entries: tuple[_Entry, ...]) -> list[Link]:
    return [_link(request, label, name) for label, name, shown in entries if shown(actor_of(request))]


def _link(request: HttpRequest, label: str, route: str) -> Link:
    url = reverse(route)
    count = attention.total() if route == "attention" else 0
    return Link(label, url, request.path.startswith(url), count, moves_to_menu=route in _MOVE_TO_MENU)
