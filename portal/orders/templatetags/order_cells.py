"""An order's status, deadline and value, as every list shows them. A page may have a hundred of each."""

from decimal import Decimal

from django import template
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from portal.core import formats
from portal.core.templatetags.formats import moment, relative
from portal.orders.lifecycle import Status
from portal.orders.models import Order

register = template.Library()

_LABELS = dict(Status.choices)
_NOTHING = SafeString("")
_TEST = SafeString(' <span class="badge neutral">Test</span>')


@register.simple_tag
def status_badge(order: Order) -> SafeString:
    label = "Void" if order.voided_at else _LABELS.get(order.status, order.status)
    return format_html('<span class="badge {}">{}</span>', order.status, label) + (_TEST if order.is_test else _NOTHING)


@register.simple_tag
def deadline(order: Order) -> SafeString:
    if order.respond_by is None:
        return _NOTHING
    due = timezone.localtime(order.respond_by)
    if order.is_overdue:
        markup = '<time datetime="{}" title="{}" class="bad ink strong">Overdue: {}</time>'
    else:
        markup = '<time datetime="{}" title="{}">{}</time>'
    return format_html(markup, due.isoformat(), moment(due), relative(due))


@register.simple_tag
def order_value(order: Order, amount: Decimal | None) -> SafeString:
    """`amount` is its ordered or its confirmed value. Why that is doubtful or missing is a tooltip."""
    if not order.has_total and (order.total or not amount):
        words = "Not known" if order.total else "No value"
        return format_html('<span class="muted" title="{}">{}</span>', order.total_note, words)
    value = format_html('{} <span class="muted">{}</span>', formats.money(amount), order.currency)
    return (
        value + format_html(' <abbr class="caution" title="{}">*</abbr>', order.total_note)
        if order.total_note
        else value
    )
