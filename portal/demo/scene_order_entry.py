"""A small shop with no EDI uploads sheets of order lines, and its supplier exports what has changed."""

from datetime import timedelta

from django.utils import timezone

from acknowledgments import submission
from portal.core.tables import write_csv
from portal.demo import cast
from portal.demo.stage import Stage
from portal.order_entry import entries
from portal.order_exports import since_last
from portal.partners.actors import SYSTEM, Actor
from portal.partners.models import Membership, Organisation, Partnership, User
from portal.partners.partnerships import Side, Terms, open_partnership
from portal.partners.without_edi import with_portal_id

_SHOP = "Hollis Garden Center"
_HEADER = ("PO", "Item", "Description", "Quantity", "Unit", "Price", "Currency", "Deliver by")
_SHIP_TO = {"Ship to": _SHOP, "Address": "18 Orchard Lane", "City": "Galena", "State": "IL", "Postal code": "61036"}


def play(stage: Stage) -> None:
    main = stage.partnerships[cast.MAIN.po_prefix]
    rep = stage.person(cast.TINDALE)
    with stage.at(24 * 12):
        buyer = with_portal_id(Side("", "", _SHOP), Organisation.Kind.BUYER)
        supplier = with_portal_id(Side("", "", organisation=main.supplier), Organisation.Kind.SUPPLIER)
        partnership = open_partnership(buyer, supplier, Terms(time_zone=main.time_zone), by=SYSTEM)
        owner = User.objects.create_user("greta@hollis.example", name="Greta Hollis", time_zone=main.time_zone)
        Membership.objects.create(user=owner, organisation=partnership.buyer, role=Membership.Role.LEAD)
    with stage.at(50):
        _order_by_sheet(partnership, "HG-204", Actor.of(owner))
    with stage.at(47):
        submission.accept_all(partnership.orders.get(), by=rep)
    with stage.at(0.9):
        since_last.make_export(main.supplier, by=rep)
    with stage.at(0.5):
        _order_by_sheet(partnership, "HG-205", Actor.of(owner))


def _order_by_sheet(partnership: Partnership, number: str, buyer: Actor) -> None:
    wanted = timezone.localdate() + timedelta(days=10)
    rows = [
        (number, item.number, item.description, item.lot, item.unit, item.price, "USD", wanted, *_SHIP_TO.values())
        for item in cast.HARDWARE[2:5]
    ]
    sheet = write_csv([(*_HEADER, *_SHIP_TO), *rows])
    entries.send(entries.enter_sheet(partnership, sheet, f"{number}.csv", by=buyer), by=buyer)
