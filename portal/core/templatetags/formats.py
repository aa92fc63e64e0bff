"""Filters that every template has without loading them."""

from datetime import datetime
from decimal import Decimal

from django import template
from django.utils import timezone

from portal.core import formats
from portal.x12.definitions.codes import words

_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR

register = template.Library()

for _format in (formats.money, formats.price, formats.quantity, formats.day, formats.counted):
    register.filter(_format)


@register.filter
def moment(value: datetime | None) -> str:
    """In the reader's time zone."""
    if not value:
        return ""
    local = timezone.localtime(value)
    return f"{formats.day(local)}, {local:%H:%M %Z}"


@register.filter
def relative(value: datetime) -> str:
    """Such as "in 3 hours" or "2 days ago"."""
    seconds = (value - timezone.now()).total_seconds()
    size = abs(seconds)
    if size < _MINUTE:
        return "just now"
    if size < _HOUR:
        span = formats.counted(int(size // _MINUTE), "minute")
    elif size < 2 * _DAY:
        span = formats.counted(int(size // _HOUR), "hour")
    else:
        span = formats.counted(int(size // _DAY), "day")
    return f"in {span}" if seconds > 0 else f"{span} ago"


@register.filter
def unit_words(code: str, count: Decimal) -> str:
    """Such as "case" for one and "cases" for more."""
    forms = words("unit", code).split("/")
    return forms[0] if count == 1 else forms[-1]
