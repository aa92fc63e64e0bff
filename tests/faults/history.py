"""Writes a little of everything into a database, or says what a database holds. Runs as a process of its own."""

import hashlib

from acknowledgments.models import Confirmation
from changeorders.replying import replies
from portal.api import order_json
from portal.exchange import transport_setup
from portal.exchange.models import ControlCounter, InboundDocument, InboundFile, OutboundDocument, Transport
from portal.exchange.transports import encryption
from portal.orders.models import Order
from portal.partners.actors import COMMAND_LINE
from portal.partners.models import AuditEvent, Partnership, User
from tests.support import edi
from tests.support.world import World, act, line


def main(action):
    if action == "write":
        write()
    return describe()


def write():
    world = World.__new__(World)
    world.partnership, world.rep = Partnership.objects.earliest("pk"), User.objects.get(email="rita@example.com")
    world.configure(change_quantity="old-new")
    world.order(po="OPEN")
    backordered = line(act("accepted", 60), act("backordered", 40, "2027-02-01"), price="2.5125")
    acknowledgment = world.answer(world.order(po="SPLIT"), backordered, note="Rest to follow")
    Confirmation.objects.create(acknowledgment=acknowledgment, content=b"%PDF-1.7\n\x00\xff")
    for number in ("CHANGED", "PENDING"):
        world.answer(world.order(po=number))
        world.ingest(edi.change_860("POC*1*QD*100*40*EA", po=number))
    replies.accept(Order.objects.get(number="CHANGED"), by=world.actor(world.rep))
    world.ingest(edi.order_850(sender="STRANGER"))
    world.ingest(b"\xff\x00 not EDI")
    # It has no folder to send to, so nothing ever connects to it.
    sftp = {"host": "127.0.0.1", "port": 1, "username": "tindale", "incoming_folder": "in"}
    transport_setup.configure(world.partnership, "sftp", by=COMMAND_LINE, password="sealed password", **sftp)


def describe():
    """Keys are only ever added here: stored descriptions are compared with this, key by key."""

    def rows(model, *fields):
        return list(model.objects.order_by("pk").values(*fields))

    def digests(model):
        return [hashlib.sha256(row["content"]).hexdigest() for row in rows(model, "content")]

    return {
        "orders": [order_json.describe(order) for order in Order.objects.order_by("pk")],
        "files": [hashlib.sha256(file.read()).hexdigest() for file in InboundFile.objects.order_by("pk")],
        "inbound": rows(InboundDocument, "kind", "reference", "status", "reason"),
        "outbound": [edi.text_of(document) for document in OutboundDocument.objects.order_by("pk")],
        "controlNumbers": rows(ControlCounter, "address", "next_interchange", "next_group"),
        "confirmations": digests(Confirmation),
        "people": rows(User, "email", "name", "is_admin"),
        "events": rows(AuditEvent, "action", "subject", "summary"),
        "passwords": [encryption.unseal(each.sealed_secrets).password for each in Transport.objects.order_by("pk")],
    }
