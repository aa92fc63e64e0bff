"""Filters for what must be said beside an order's figures."""

from django import template

from portal.core.formats import money
from portal.orders import amounts, facts, splits
from portal.orders.models import Line, Order
from portal.orders.values import OrderLine

register = template.Library()

for _words in (amounts.amount_note, facts.basis_of, facts.id_words, facts.prices_apart, splits.split_warnings):
    register.filter(_words)
register.filter(facts.line_facts)
register.filter(facts.wanted_words)
register.filter(splits.stores_add_up)


@register.filter
def item_words(line: OrderLine | Line) -> str:
    """Its item number, with the color and size that tell it from other lines of the style."""
    return facts.with_variant(line.item, line.ids)


@register.filter
def line_name(line: OrderLine | Line) -> str:
    """For where a line is named without its item number."""
    return facts.with_variant(line.description or line.item, line.ids)


@register.filter
def value_words(order: Order) -> str:
    return f"{money(order.total)} {order.currency}".strip()
