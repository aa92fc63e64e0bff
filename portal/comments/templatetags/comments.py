"""Lets pages that know nothing of comments show them."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.template import Context

from portal.comments import nudges, posting
from portal.comments.models import Comment
from portal.orders import lifecycle
from portal.orders.models import Order

register = template.Library()
register.filter(posting.line_label)

_SHOWN = 50


@register.simple_tag(takes_context=True)
def unread_orders(context: Context, orders: Iterable[Order]) -> set[int]:
    """The ids of those orders that have comments which the reader has not seen."""
    return posting.unread_order_ids(context["actor"], orders)


@register.simple_tag(takes_context=True)
def has_unread_comment(context: Context, order: Order) -> bool:
    return bool(posting.unread_order_ids(context["actor"], [order]))


@register.simple_tag(takes_context=True)
def read_comments(context: Context, order: Order) -> dict[str, Any]:
    """The order's latest comments, oldest first. Showing them is what marks them as read."""
    actor = context["actor"]
    newest_first = order.comments.select_related("organisation").order_by("-pk")
    show_all = context["request"].GET.get("comments") == "all"
    comments = list(newest_first if show_all else newest_first[: _SHOWN + 1])
    has_earlier = not show_all and len(comments) > _SHOWN
    return {
        "comments": comments[: _SHOWN if has_earlier else None][::-1],
        "has_earlier": has_earlier,
        "unread": posting.mark_read(actor, order, comments[0].pk) if comments else set(),
        "can_write": posting.can_comment(actor, order),
        "longest": posting.LONGEST,
    }


@register.simple_tag(takes_context=True)
def nudge_state(context: Context, order: Order) -> dict[str, Any] | None:
    """None where the reader has nobody to nudge."""
    if order.status in lifecycle.SUPPLIERS_TURN and context["actor"].can_decide(order.partnership):
        return {"nudged_at": nudges.nudged_at(order), "longest": posting.LONGEST}
    return None


@register.simple_tag(takes_context=True)
def comment_line_url(context: Context, comment: Comment) -> str:
    """The row of the comment's line, which may be on another page of the order."""
    key = comment.line_key or 1
    anchor = f"#line-{comment.line_key}"
    if any(view.line.key == key for view in context["lines"]):
        return anchor
    # Keys run from 1 with no gap, because a cancelled line keeps its row.
    return f"?page={(key - 1) // context['page'].paginator.per_page + 1}{anchor}"
