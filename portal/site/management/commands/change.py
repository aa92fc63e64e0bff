from argparse import ArgumentParser
from typing import Any

from changeorders.replying import replies
from portal.orders import lifecycle
from portal.orders.lookup import uses_of
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base
from portal.stock.answering.checking import shortages_of


class Command(base.OrderCommand):
    help = "Answers the oldest pending change or cancel as the supplier, and prints the reply if one is sent."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        verdict = parser.add_mutually_exclusive_group(required=True)
        verdict.add_argument("--accept", action="store_true", help="accept it as it is")
        verdict.add_argument("--reject", action="store_true", help="reject it; the order stands as it was")

    def handle(self, *args: Any, **options: Any) -> None:
        answer = replies.accept if options["accept"] else replies.reject
        order = self.find_order(options)
        if order.status not in lifecycle.PENDING and not options["earlier"]:
            # The order may have been issued again before its cancel was answered.
            order = uses_of(order).filter(status__in=lifecycle.PENDING).last() or order
        change = answer(order, by=COMMAND_LINE)
        for warning in (*(change.warnings or ()), *(shortages_of(order) if options["accept"] else ())):
            self.stderr.write(warning)
        if change.reply:
            self.print_bytes(change.reply.content)
