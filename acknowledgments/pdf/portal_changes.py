"""Marks the lines that were decided on or changed in the portal, for a reader who has the buyer's own order in hand.

The reply answers that order, so it calls an item a substitute, or a line rejected, where the portal has moved on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from acknowledgments.pdf.entries import Entry, Remark
from acknowledgments.reasons import REASONS
from portal.core import formats
from portal.orders import facts
from portal.orders.asked import SAME, Asked
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine


def with_portal_changes(entries: Sequence[Entry], header: OrderHeader, asked: Asked) -> list[Entry]:
    if asked == SAME:
        return list(entries)
    return [replace(each, remarks=[*_remarks(each.line, header, asked), *each.remarks]) for each in entries]


def _remarks(line: OrderLine, header: OrderHeader, asked: Asked) -> Iterator[Remark]:
    ordered = asked.lines.get(line.key, line)
    if ordered.cancelled:
        return
    reduction = asked.reductions.get(line.key)
    reason = f" ({REASONS[reduction.reason]})" if reduction and reduction.reason in REASONS else ""
    if line.cancelled:
        if reduction and reduction.is_shortage:
            yield Remark("Rejected", f"by the supplier{reason}, and then cancelled in the portal.")
        else:
            yield Remark("Cancelled in the portal", "the buyer's system has it as rejected.")
    elif line.key in asked.added:
        yield Remark("Added in the portal", "the buyer's system did not order it.")
    elif words := list(_differences(line, header, ordered, asked.header or header)):
        yield Remark("Changed in the portal", f"the buyer's system ordered {', '.join(words)}.")


def _differences(line: OrderLine, header: OrderHeader, ordered: OrderLine, theirs: OrderHeader) -> Iterator[str]:
    if (ordered.quantity, ordered.unit) != (line.quantity, line.unit):
        yield f"{formats.quantity(ordered.quantity)} {ordered.unit}"
    if ordered.details.stores != line.details.stores:
        shares = (f"{each.store}:\u00a0{formats.quantity(each.quantity)}" for each in ordered.details.stores)
        yield f"for the stores {' · '.join(shares)}"
    if not set(ordered.ids) <= set(line.ids):
        yield facts.id_words(ordered.ids)
    if (ordered.price, ordered.basis) != (line.price, line.basis):
        yield "with no price" if ordered.price is None else f"at {facts.price_words(ordered)}"
    was, now = request_for(theirs, ordered), request_for(header, line)
    if was.ship and was.ship != now.ship:
        yield f"to ship by {formats.day(was.ship)}"
    if was.delivery and was.delivery != now.delivery:
        yield f"to arrive by {formats.day(was.delivery)}"
