"""The rows of a long confirmation.

WeasyPrint's cost is in boxes, and a table row has dozens. Here a row is two blocks of text, and
tabs make its columns. The pages lie sideways, so that most rows take one line.
"""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from django.utils.html import format_html

from acknowledgments.assessment import AnsweredLine
from portal.core import formats
from portal.orders.values import OrderLine

# In characters, and short enough for a wide font. Remarks run on under the amount.
_COLUMN, _REMARKS = 35, 47
# In lines. A row cannot break across pages, so a taller one becomes several.
_TALLEST = 20
_LINE_POINTS = 11
# The figures have no height: they are drawn over the item's block, which is made tall enough for them.
_ROW = '<p class="figures {tone}">{columns}</p><p id="row-{index}" class="entry {tone}"{height}>{label}\t{item}</p>'
# WeasyPrint draws a tab 2.4% too wide, which would indent a column whose neighbour is empty.
_BLANK = "\u2007" * 25
_WIDEST_AMOUNT = "9,999,999.99"
# Spaces as wide as a digit and a comma, which set amounts flush right.
_PADDING = str.maketrans({"9": "\u2007", ",": "\u2008", ".": "\u2008"})


def ledger_rows(lines: Sequence[AnsweredLine], cancelled: Sequence[OrderLine]) -> list[str]:
    entries = [(each.line, _columns(each), "exception" if each.is_exception else "") for each in lines]
    entries += [(line, [f"{_amount_of(line)}\tCancelled by the buyer"], "muted") for line in cancelled]
    rows: list[str] = []
    for line, columns, tone in entries:
        item = " ".join(" · ".join(filter(None, (line.item, line.description))).split())
        for start in range(0, len(columns), _TALLEST):
            shown = columns[start : start + _TALLEST]
            shade = tone or ("shaded" if len(rows) % 2 else "")
            rows.append(
                format_html(
                    _ROW,
                    tone=shade,
                    columns="\n".join(shown),
                    index=len(rows),
                    height=_height(len(shown)),
                    label=line.label,
                    item=item,
                )
            )
    return rows


def _height(lines: int) -> str:
    return format_html(' style="min-height: {}pt"', lines * _LINE_POINTS) if lines > 1 else ""


def _columns(answered: AnsweredLine) -> list[str]:
    line, request = answered.line, answered.request
    per = f" per {line.priced_per}" if line.priced_per > 1 else ""
    price = "" if line.price is None else f" at {formats.price(line.price)}{per}"
    wanted = (
        f"by {formats.day(request.delivery)}"
        if request.delivery
        else request.ship and f"ship by {formats.day(request.ship)}"
    )
    ordered = _joined(_amount_of(line) + price, [wanted] if wanted else [])
    first, *others = (
        f"{left or _BLANK}\t{right}".rstrip() for left, right in zip_longest(ordered, _promised(answered), fillvalue="")
    )
    amount = "" if answered.price is None else formats.money(answered.confirmed_value)
    padding = _WIDEST_AMOUNT[: max(len(_WIDEST_AMOUNT) - len(amount), 0)].translate(_PADDING)
    return [f"{first}\t{padding}{amount}", *others]


def _promised(answered: AnsweredLine) -> Iterator[str]:
    for part in answered.parts:
        yield from _joined(f"{formats.quantity(part.quantity)} {part.label.lower()}", part.remarks)
        yield from _wrapped(part.note, _REMARKS)


def _joined(head: str, remarks: Sequence[str]) -> list[str]:
    """On one line if they fit the column, and otherwise with the remarks beneath."""
    whole = ", ".join((head, *remarks))
    if len(whole) <= _COLUMN:
        return _wrapped(whole, _COLUMN)
    return [*_wrapped(head, _COLUMN), *_wrapped(", ".join(remarks), _REMARKS)]


def _amount_of(line: OrderLine) -> str:
    return f"{formats.quantity(line.quantity)} {line.unit}"


def _wrapped(text: str, width: int) -> list[str]:
    return [text] if 0 < len(text) <= width and text.isprintable() else textwrap.wrap(text, width)
