from typing import Any

from portal.orders.updates import mark_received
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Closes an order as the buyer: its goods have arrived."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"{mark_received(self.find_order(options), by=COMMAND_LINE)} is received.")
