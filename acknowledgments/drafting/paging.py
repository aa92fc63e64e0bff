"""Which lines of a long draft the answer page shows."""

from django.core.paginator import Page, Paginator
from django.http import QueryDict

from acknowledgments.drafting.row_input import posted_number
from acknowledgments.models import Draft
from portal.orders.values import OrderLine

PAGE_SIZE = 50
FILTERS = {"": "All lines", "open": "Not answered", "exceptions": "Exceptions"}


def page_of(draft: Draft, lines: list[OrderLine], query: QueryDict) -> Page[OrderLine]:
    """`show` filters, `q` searches, and `line` asks for the page that has the line with that key."""
    if query.get("show") == "open":
        answered = set(draft.lines.filter(is_answered=True).values_list("key", flat=True))
        lines = [line for line in lines if line.key not in answered]
    elif query.get("show") == "exceptions":
        exceptions = set(draft.lines.filter(is_exception=True).values_list("key", flat=True))
        lines = [line for line in lines if line.key in exceptions]
    if text := str(query.get("q", "")).strip():
        lines = [line for line in lines if line.matches(text)]
    key = posted_number(query, "line")
    number = next((index // PAGE_SIZE + 1 for index, line in enumerate(lines) if line.key == key), query.get("page"))
    return Paginator(lines, PAGE_SIZE).get_page(str(number))
