"""How a second 850 differs from the order that we have."""

from portal.core.formats import quantity
from portal.orders.comparing import Comparison, FieldChange, LineChange, compare_headers, compare_lines
from portal.orders.incoming import repeats
from portal.orders.models import Order
from portal.orders.values import PurchaseOrder


def differences(order: Order, value: PurchaseOrder) -> Comparison:
    """A line that the 850 lacks is "missing", since whether it is cancelled is for the admin to say."""
    twins = repeats.twins_in(order, value)
    lines = [compare_lines(twin, line) for twin, line in zip(twins, value.lines, strict=True)]
    for line in (*repeats.dropped_from(order, value), *repeats.left_out(value, order)):
        lines.append(
            LineChange(line, "missing", [FieldChange("Quantity", [f"{quantity(line.quantity)} {line.unit}"], [])])
        )
    return Comparison(compare_headers(order.header, value.header), [line for line in lines if line.kind != "same"])
