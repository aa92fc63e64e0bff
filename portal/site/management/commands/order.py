from argparse import ArgumentParser
from typing import Any

from portal.api.order_json import describe
from portal.core.formats import plain
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound.progress import findings_of
from portal.orders import amounts, facts, splits
from portal.orders.values import OrderLine
from portal.partners.actors import SYSTEM
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Shows an order."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print it as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        order = self.find_order(options)
        data = describe(order, by=SYSTEM)
        if options["json"]:
            self.print_json(data)
            return
        test = " (test)" if order.is_test else ""
        self.stdout.write(f"{order}{test} from {order.partnership.buyer} to {order.partnership.supplier}")
        total = f"total {data['total']} {order.currency}".strip() if order.has_total else "no total"
        self.stdout.write(f"{order.get_status_display()}, revision {order.revision}, {total}")
        if order.total_note:
            self.stdout.write(order.total_note)
        if data["markedAs"]:
            self.stdout.write(f"Marked by the buyer as: {data['markedAs']}")
        if order.ship_to:
            self.stdout.write(f"Ship to {order.ship_to}")
        for note in order.header.details.notes:
            self.stdout.write(f"Note: {note}")
        for row, line in zip(order.lines_at(), data["lines"], strict=True):
            self._write_line(row.value, line["promised"])
        for change in data["changes"]:
            self.stdout.write(f"{change['title']}: {change['status']}")
        for sent in OutboundDocument.objects.filter(thread=order.thread).defer("content").order_by("id"):
            self.stdout.write(f"{sent.kind} {sent.control_number}: receipt {sent.receipt}")
            for finding in findings_of(sent):
                self.stdout.write(f"  {finding}")

    def _write_line(self, line: OrderLine, promised: str | None) -> None:
        cells = line.label, plain(line.quantity), line.unit, plain(line.price) or "-"
        item = line.description or next((value for _, value in line.ids), "")
        state = "cancelled" if line.cancelled else promised
        self.stdout.write("  {:<6} {:>10} {:<3} {:>12}  ".format(*cells) + item + (f": {state}" if state else ""))
        remarks = [
            f"Price: {facts.price_words(line)}" if line.price is not None and facts.basis_of(line) else "",
            *(f"{label}: {figure}" for label, figure in facts.prices_apart(line)),
            f"Ship to {line.details.ship_to.label}" if line.details.ship_to else "",
            amounts.amount_note(line),
            *splits.split_warnings(line),
        ]
        for remark in filter(None, remarks):
            self.stdout.write(f"{'':9}{remark}")
