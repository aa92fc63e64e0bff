"""Gives Faraway a pair of folders and Millbrook a webhook, and returns API tokens. Runs as a process of its own."""

from portal.api import tokens
from portal.exchange import transport_setup
from portal.partners.actors import COMMAND_LINE
from portal.partners.models import Partnership


def main(webhook=None):
    millbrook, faraway = Partnership.objects.order_by("pk")
    transport_setup.configure(faraway, "folder", by=COMMAND_LINE, incoming_folder="in", outgoing_folder="out")
    if webhook:
        transport_setup.configure(millbrook, "webhook", by=COMMAND_LINE, url=webhook, payload="x12")
    return {side: tokens.make(getattr(millbrook, side), "Tests", by=COMMAND_LINE)[1] for side in ("buyer", "supplier")}
