"""Adds comments, and keeps track of who has read them."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from portal.comments.models import Comment, Unread
from portal.core.errors import Forbidden, Refusal
from portal.core.prepared import Prepared
from portal.core.typed_input import clean_text
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event
from portal.partners.models import User

LONGEST = 2000


def can_comment(actor: Actor, order: Order) -> bool:
    return actor.can_answer(order.partnership) or actor.can_decide(order.partnership)


def line_label(line: OrderLine) -> str:
    return " · ".join(filter(None, (f"Line {line.label}", line.item)))[:120]


@transaction.atomic
def add_comment(order: Order, text: str, *, line_key: int | None = None, by: Actor) -> Comment:
    partnership = order.partnership
    if not can_comment(by, order):
        raise Forbidden(f"Only a buyer of {partnership.buyer} or a rep of {partnership.supplier} can comment here.")
    side = partnership.buyer if by.can_decide(partnership) else partnership.supplier
    comment = Comment(order=order, text=checked_text(text), organisation=side)
    if not comment.text:
        raise Refusal("The comment is empty. Write something first.")
    summary = "Commented on the order"
    if line_key is not None:
        if not (row := order.lines_at().filter(key=line_key).first()):
            raise Refusal(f"{order} has no such line. Choose one from the list.")
        comment.line_key = line_key
        comment.line_label = line_label(row.value)
        summary = f"Commented on line {row.value.label}"
    return publish(comment, Event.ORDER_COMMENTED, summary, by=by)


def checked_text(text: str) -> str:
    text = clean_text(text)
    if len(text) > LONGEST:
        raise Refusal(f"The text has {len(text):,} characters, and the limit is {LONGEST:,}. Shorten it.")
    return text


def publish(comment: Comment, action: str, summary: str, *, by: Actor) -> Comment:
    """Saves a comment as unread for everyone else on both sides."""
    comment.user = by.user
    comment.author = by.name
    comment.save()
    order = comment.order
    sides = order.partnership.buyer_id, order.partnership.supplier_id
    readers = User.objects.filter(memberships__organisation__in=sides, is_active=True).distinct()
    Unread.objects.bulk_create(Unread(user=user, order=order, comment=comment) for user in readers if user != by.user)
    audit.record(by, action, order.thread, summary, after={"comment": comment.pk, "text": comment.text})
    return comment


def unread_marks(actor: Actor) -> QuerySet[Unread]:
    return Unread.objects.filter(user=actor.user) if actor.user else Unread.objects.none()


def unread_order_ids(actor: Actor, orders: Iterable[Order]) -> set[int]:
    ids = {order.pk for order in orders}
    if not ids or actor.user is None:
        return set()
    return ids.intersection(_unread_between(user_id=actor.user.pk, first=min(ids), last=max(ids)))


@Prepared
def _unread_between(*, user_id: Any, first: Any, last: Any) -> QuerySet[Unread, int]:
    marks = Unread.objects.filter(user_id=user_id, order__gte=first, order__lte=last)
    return marks.values_list("order_id", flat=True).distinct()


def mark_read(actor: Actor, order: Order, newest: int) -> set[int]:
    """Returns the ids of the comments that were unread. One made after `newest` stays unread."""
    marks = unread_marks(actor).filter(order=order, comment_id__lte=newest)
    unread = set(marks.values_list("comment_id", flat=True))
    if unread:
        marks.delete()
    return unread
