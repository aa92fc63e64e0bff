"""Filters for what must be said beside an order's figures."""

from django import template

from portal.core.formats import money
from portal.orders import amounts, facts, splits
from portal.orders.models import Order

register = template.Library()

for _words in (amounts.amount_note, facts.basis_of, facts.id_words, facts.prices_apart, splits.split_warnings):
    register.filter(_words)


@register.filter
def value_words(order: Order) -> str:
    return f"{money(order.total)} {order.currency}".strip()
