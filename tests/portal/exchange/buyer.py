"""What the buyer's system does in these tests: it sends receipts and keeps folders."""

from datetime import timedelta

import time_machine
from django.utils import timezone

from portal.exchange import transport_setup
from portal.exchange.inbound import polling
from portal.exchange.models import Mailbox, OutboundDocument
from portal.partners.actors import SYSTEM
from tests.support import edi


def receipt_997(document, verdict="A", *notes, **envelope):
    group = edi.segments(document, "GS")[0]
    on_set = [f"AK2*{document.kind}*0001", *notes, f"AK5*{verdict}" + ("*5" if notes else "")]
    body = [f"AK1*{group[1]}*{group[6]}", *on_set, f"AK9*{verdict}*1*1*{int(verdict in 'AE')}"]
    return edi.wrap("997", body, **envelope)


def receipt_ta1(document, verdict, code):
    isa = edi.wrap("997").split("\n")[0]
    return f"{isa}\nTA1*{document.control_number}*261214*0830*{verdict}*{code}~\nIEA*0*{isa.split('*')[13]}~\n"


def position(document, start):
    """In the set, of the first segment that starts so."""
    return next(n for n, row in enumerate(edi.segments(document)[2:], 1) if "*".join(row).startswith(start))


def fresh(document):
    return OutboundDocument.objects.get(pk=document.pk)


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span))


def use_folders(partnership, incoming="in", outgoing="out", **more):
    return transport_setup.configure(
        partnership, "folder", by=SYSTEM, incoming_folder=incoming, outgoing_folder=outgoing, **more
    )


def poll(looks=2):
    """A file is taken on the second look, if it has not changed since the first."""
    for _ in range(looks):
        for mailbox_id in Mailbox.objects.values_list("pk", flat=True):
            polling.poll(mailbox_id)


def files_in(folder):
    return sorted(path.name for path in folder.iterdir() if path.is_file())
