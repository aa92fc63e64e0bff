"""A healthy partner's wait for its 997, alone and beside sixty partnerships on a server that never answers"""

import socket
import time
from itertools import count

from tests.benchmarks.measuring import Figure, database
from tests.faults.partner import Partner
from tests.portal.site.databases import KINDS
from tests.portal.site.deployments import Distributed, Embedded
from tests.support import edi
from tests.support.processes import wait_for

PARTNERSHIPS = 60
# Long enough for the first timeouts, the server's rest, and the next try.
SECONDS_BESIDE = 60


def main(port):
    """Gives each of the sixty a mailbox of its own and a 997 to send, and pauses them."""
    from portal.exchange import transport_setup
    from portal.exchange.inbound import inbox
    from portal.partners.actors import SYSTEM
    from portal.partners.models import Partnership
    from portal.partners.partnerships import Side, Terms, open_partnership

    server = {"host": "127.0.0.1", "port": int(port), "incoming_folder": "in", "outgoing_folder": "out"}
    for number in range(PARTNERSHIPS):
        buyer = Side("ZZ", f"SILENT{number}", f"Silent buyer {number}")
        partnership = open_partnership(buyer, Side("ZZ", "TINDALE", "Tindale Fasteners"), Terms(), by=SYSTEM)
        inbox.ingest(edi.order_850(sender=f"SILENT{number}").encode(), "po.edi", channel="bench", by=SYSTEM)
        transport_setup.configure(partnership, "sftp", by=SYSTEM, username=f"edi{number}", password="unheard", **server)
        Partnership.objects.filter(pk=partnership.pk).update(state="paused")


def longest_wait(site, partner, numbers, seconds):
    """From the upload of an order until the buyer's webhook has the 997, for an order every half second or so."""
    buyer, waits, end = site.visitor("buyer"), [], time.monotonic() + seconds
    while time.monotonic() < end:
        partner.received.clear()
        started = time.monotonic()
        buyer.upload(edi.order_850(po=f"H{next(numbers)}"))
        wait_for(lambda: partner.received, "the healthy partner's 997", seconds=600)
        waits.append(time.monotonic() - started)
        time.sleep(0.5)
    return max(waits)


def run():
    for kind in KINDS:
        # The system accepts this socket's connections, and nothing ever reads them.
        with (
            database(kind) as made,
            Partner(made.folder) as partner,
            socket.create_server(("127.0.0.1", 0), backlog=500) as silent,
        ):
            made.run_module("tests.faults.wiring", partner.url, **partner.environment)
            made.run_module(__name__, silent.getsockname()[1], **partner.environment)
            deployment = Embedded if kind == "sqlite" else Distributed
            with deployment(made, **partner.environment) as site:
                numbers = count()
                longest_wait(site, partner, numbers, 3)
                alone = longest_wait(site, partner, numbers, 10)
                made.rows("UPDATE partners_partnership SET state = 'live'")
                beside = longest_wait(site, partner, numbers, SECONDS_BESIDE)
            failing = made.count("exchange_outbounddocument WHERE problem <> ''")
        yield Figure(f"{kind}: longest wait alone", alone, "s")
        yield Figure(f"{kind}: longest wait beside the sixty", beside, "s")
        yield Figure(f"{kind}: longer by", max(beside - alone, 0), "s", at_most=5)
        yield Figure(f"{kind}: silent partnerships that show a problem", failing, "", at_least=PARTNERSHIPS)
