from argparse import ArgumentParser
from typing import Any

from portal.core.errors import Refusal
from portal.holds import corrections
from portal.holds.told import told_of_order
from portal.orders.models import Order
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base
from portal.stock.answering import running


class Command(base.OrderCommand):
    help = "Voids an order, moves it to another supplier or reopens it, and says what the buyer's system was told."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        correction = parser.add_mutually_exclusive_group(required=True)
        correction.add_argument("--void", action="store_true", help="it should never have come")
        correction.add_argument("--move-to", metavar="SUPPLIER", help="the right supplier's name or vendor number")
        correction.add_argument("--reopen", action="store_true", help="it was rejected by mistake")
        parser.add_argument("--reason", required=True, help="why, for the order's timeline")

    def handle(self, *args: Any, **options: Any) -> None:
        order = self.find_order(options)
        told = list(told_of_order(order))
        if options["void"]:
            corrections.void(order, options["reason"], by=COMMAND_LINE)
            self.stdout.write(f"{order} is void.")
        elif options["reopen"]:
            corrections.reopen(order, options["reason"], by=COMMAND_LINE)
            self.stdout.write(f"{order} is open again.")
        else:
            self._move(order, options["move_to"], options["reason"])
        self.stdout.write("Nothing was sent to the buyer. Before this:")
        for sentence in told:
            self.stdout.write(f"  {sentence}")

    def _move(self, order: Order, supplier: str, why: str) -> None:
        partnership = corrections.supplier_named(order, supplier)
        if corrections.move(order, partnership, why, by=COMMAND_LINE) is None:
            raise Refusal(f"{order} is void here, but has not reached {partnership.supplier} yet. See `ackline held`.")
        running.run_due(suppliers=[partnership.supplier_id])
        self.stdout.write(f"{order} has been moved to {partnership.supplier}.")
