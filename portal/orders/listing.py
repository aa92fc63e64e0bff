"""What lists show of an order and searches look for, worked out whenever it is revised or answered."""

from collections.abc import Iterable, Sequence
from datetime import date

from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine, Party

_MOST_CHARACTERS = 20_000
_SHIP_TO_WIDTH = 80


def first_wanted(header: OrderHeader, lines: Sequence[OrderLine]) -> tuple[date | None, bool]:
    """The earliest day that any open line is wanted, and whether that is a day to ship rather than to arrive."""
    open_lines = [line for line in lines if not line.cancelled]
    dated = [line for line in open_lines if line.details.dates or line.details.schedules]
    requests = [request_for(header, line) for line in dated]
    if len(dated) < len(open_lines):
        requests.append(request_for(header))
    days = []
    for request in requests:
        first = request.first
        days += [(day, ships) for day, ships in ((first.ship, True), (first.delivery, False)) if day]
    return min(days, default=(None, False))


def ship_tos(header: OrderHeader, lines: Sequence[OrderLine]) -> list[Party]:
    """The order's own first, then those of its open lines."""
    own = [line.details.ship_to for line in lines if line.details.parties and not line.cancelled]
    return [party for party in (header.details.ship_to, *own) if party]


def ship_to_label(parties: Sequence[Party]) -> str:
    labels = list(dict.fromkeys(party.label for party in parties))
    more = f" and {len(labels) - 1:,} more" if len(labels) > 1 else ""
    return labels[0][: _SHIP_TO_WIDTH - len(more)] + more if labels else ""


def place_words(parties: Sequence[Party]) -> str:
    return search_words(text for each in parties for text in (each.name, each.id, each.city, each.postal_code))


def search_words(texts: Iterable[str]) -> str:
    """Each follows a blank, so that a search can ask for the start of a word."""
    return "".join(f" {text}" for text in dict.fromkeys(texts) if text)[:_MOST_CHARACTERS]
