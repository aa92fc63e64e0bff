"""Notices a revision that a layout's conditions keep from the buyer's system, which then holds the old promise."""

from collections.abc import Sequence

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.replying import Reply
from acknowledgments.models import current_promises
from portal.core.formats import list_few
from portal.exchange.models import OutboundDocument
from portal.orders.models import Order


def notices_of(order: Order, lines: Sequence[AnsweredLine], reply: Reply) -> list[str]:
    """All that the 855 `reply` keeps from the buyer's system. `lines` must not be the promises in force yet."""
    unheard = _unheard_notice(order, lines, reply)
    return [*reply.notices, unheard] if unheard else reply.notices


def _unheard_notice(order: Order, lines: Sequence[AnsweredLine], reply: Reply) -> str:
    """`reply` is the 855 for `lines`, and may be empty. The notice is empty where that system hears all that is new."""
    layout = order.partnership.profile.layouts.documents["855"]
    is_all_clear = layout.states_outcome and not any(each.is_exception for each in lines)
    is_whole = (not layout.lines_when or is_all_clear) if reply else not layout.send_when
    if is_whole or not OutboundDocument.objects.filter(thread=order.thread, kind="855").exists():
        return ""
    earlier = current_promises(order)
    exceptions = {
        line.key: earlier[line.key]
        for line in order.open_lines()
        if line.key in earlier and AnsweredLine.of(order.header, line, earlier[line.key]).is_exception
    }
    labels = [
        each.line.label
        for each in lines
        if each.line.key not in reply.line_keys
        and (before := exceptions.get(each.line.key))
        and (before.actions, before.price) != (each.answer.actions, each.answer.price)
    ]
    if not labels:
        return ""
    return (
        f"This buyer's system is not told your new answer to line {list_few(labels, 10)}, "
        "and may still hold the earlier one. Tell the buyer as well."
    )
