"""Gives Faraway a pair of folders and Millbrook a webhook, and returns API tokens. Runs as a process of its own.

With the settings of an SFTP server, it adds a third buyer, Vantage, whose mailbox is there. With `stocked`, an item
list answers the orders of Faraway and Vantage.
"""

import json

from portal.api import tokens
from portal.exchange import transport_setup
from portal.partners.actors import COMMAND_LINE
from portal.partners.models import Partnership
from portal.partners.partnerships import Side, Terms, open_partnership
from portal.stock.listing import loading, reading
from tests.faults import audit


def _answer_automatically(supplier):
    items = "Item,Available,Price\n" + "".join(f"ITEM-{n},1000000,1.25\n" for n in range(1, audit.LINES + 1))
    loading.load(supplier, reading.read_file(items.encode(), "items.csv", supplier), "items.csv", by=COMMAND_LINE)
    supplier.as_supplier.update(auto_answer="send_clean")


def main(webhook=None, sftp=None, stocked=None):
    millbrook, faraway = Partnership.objects.order_by("pk")
    transport_setup.configure(faraway, "folder", by=COMMAND_LINE, incoming_folder="in", outgoing_folder="out")
    if webhook:
        transport_setup.configure(millbrook, "webhook", by=COMMAND_LINE, url=webhook, payload="x12")
    if sftp:
        sides = Side("ZZ", "VANTAGE", "Vantage Markets"), Side("ZZ", "ELSEWHERE", "Elsewhere Supply")
        vantage = open_partnership(*sides, Terms(), by=COMMAND_LINE)
        transport_setup.configure(vantage, "sftp", by=COMMAND_LINE, **json.loads(sftp))
    if stocked:
        _answer_automatically(faraway.supplier)
    return {side: tokens.make(getattr(millbrook, side), "Tests", by=COMMAND_LINE)[1] for side in ("buyer", "supplier")}
