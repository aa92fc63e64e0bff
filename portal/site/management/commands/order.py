from argparse import ArgumentParser
from typing import Any

from portal.api.order_json import describe
from portal.site.management import base


class Command(base.OrderCommand):
    help = "Shows an order."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print it as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        order = self.find_order(options)
        data = describe(order)
        if options["json"]:
            self.print_json(data)
            return
        test = " (test)" if order.is_test else ""
        self.stdout.write(f"{order}{test} from {order.partnership.buyer} to {order.partnership.supplier}")
        self.stdout.write(
            f"{order.get_status_display()}, revision {order.revision}, total {data['total']} {order.currency}".strip()
        )
        for line in data["lines"]:
            cells = line["lineId"] or line["position"], line["quantity"], line["unit"], line["unitPrice"] or "-"
            item = line["description"] or next((each["value"] for each in line["productIds"]), "")
            state = "cancelled" if line["cancelled"] else line["promised"]
            self.stdout.write("  {:<6} {:>10} {:<3} {:>12}  ".format(*cells) + item + (f": {state}" if state else ""))
        for change in data["changes"]:
            self.stdout.write(f"{change['title']}: {change['status']}")
        for sent in data["outbound"]:
            self.stdout.write(f"{sent['type']} {sent['controlNumber']}: receipt {sent['receipt']}")
