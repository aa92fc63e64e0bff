"""PO1 lines that order nothing and only carry words."""

from dataclasses import replace

from portal.orders.facts import facts_of, id_words
from portal.orders.values import OrderLine
from portal.x12.values import read_number

_BARCODES = frozenset(("UP", "UA", "UI", "UD", "EN", "UK", "IB"))


def is_text_line(line: OrderLine, written_quantity: str, written_price: str) -> bool:
    """A line with a price or a barcode is goods whose quantity is missing, and must not become a note."""
    details = line.details
    figures = (written_quantity, written_price, *(each.price for each in details.prices))
    if any(text and read_number(text) != 0 for text in figures) or details.stores or details.schedules:
        return False
    if any(kind in _BARCODES for kind, _ in line.ids):
        return False
    has_words = line.description or details.notes or any(kind == "PD" for kind, _ in line.ids)
    return bool(has_words or written_quantity or not line.ids)


def as_note(line: OrderLine) -> str:
    """All that the line said. Empty if that is nothing."""
    facts = [f"{label}: {', '.join(texts)}" for label, texts in facts_of(replace(line.details, notes=()))]
    words = " · ".join(filter(None, (line.description, *line.details.notes, *facts)))
    if not words and not line.ids:
        return ""
    source = ", ".join(filter(None, (f"line {line.label}", id_words(line.ids), "no quantity")))
    return f"{words or 'Nothing ordered'} ({source})"
