"""The rows of a long confirmation.

WeasyPrint's cost is in boxes, and a table row has dozens. Here a row is two blocks of text, and
tabs make its columns. The pages lie sideways, so that most rows take one line.
"""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest

from django.utils.html import format_html

from acknowledgments.assessment import AnsweredLine
from acknowledgments.pdf.entries import Entry, entries_of
from portal.core import formats
from portal.orders.values import OrderLine

# In characters, and short enough for a wide font. Remarks run on under the amount.
_COLUMN, _REMARKS = 35, 47
# In lines. A row cannot break across pages, so a taller one becomes several.
_TALLEST = 20
_LINE_POINTS = 11
# The figures have no height: they are drawn over the item's block, which is made tall enough for them.
_ROW = '<p class="figures {tone}">{columns}</p><p id="row-{index}" class="entry {tone}"{height}>{label}\t{item}</p>'
_REMARKS_ROW = '<p id="row-{index}" class="remarks {tone}">{text}</p>'
# In characters: about ten lines.
_BLOCK = 1500
# WeasyPrint draws a tab 2.4% too wide, which would indent a column whose neighbour is empty.
_BLANK = "\u2007" * 25
_WIDEST_AMOUNT = "9,999,999.99"
# Spaces as wide as a digit and a comma, which set amounts flush right.
_PADDING = str.maketrans({"9": "\u2007", ",": "\u2008", ".": "\u2008"})


def ledger_rows(lines: Sequence[AnsweredLine], cancelled: Sequence[OrderLine]) -> list[str]:
    return entry_rows(entries_of(lines, cancelled, {}))


def entry_rows(entries: Sequence[Entry]) -> list[str]:
    rows: list[str] = []
    for number, entry in enumerate(entries):
        line, columns = entry.line, _columns(entry)
        item = " ".join(" · ".join(filter(None, (line.item, line.description, entry.other_ids))).split())
        tone = entry.tone or ("shaded" if number % 2 else "")
        for start in range(0, len(columns), _TALLEST):
            shown = columns[start : start + _TALLEST]
            rows.append(
                format_html(
                    _ROW,
                    tone=tone,
                    columns="\n".join(shown),
                    index=len(rows),
                    height=_height(len(shown)),
                    label=line.label,
                    item=item,
                )
            )
        for style, text in _remark_blocks(entry):
            rows.append(format_html(_REMARKS_ROW, index=len(rows), tone=f"{tone} {style}", text=text))
    return rows


def _remark_blocks(entry: Entry) -> Iterator[tuple[str, str]]:
    """Each block's style and text. Neighbouring remarks share a block, which is cut where it could outgrow a page."""
    for is_warning, remarks in groupby(entry.remarks, lambda remark: remark.is_warning):
        text = " · ".join(": ".join(filter(None, (remark.label, remark.text))) for remark in remarks)
        first, *others = _wrapped(text, _BLOCK) or [""]
        style = "warning" if is_warning else ""
        yield style, first
        yield from ((f"{style} further", f"Line {entry.line.label}, continued: {each}") for each in others)


def _height(lines: int) -> str:
    return format_html(' style="min-height: {}pt"', lines * _LINE_POINTS) if lines > 1 else ""


def _columns(entry: Entry) -> list[str]:
    if entry.answered is None:
        return [f"{entry.ordered or _BLANK}\tCancelled by the buyer"]
    # Only a ship date needs its verb; without it, most rows fit one line.
    ordered = _joined(entry.ordered, [entry.wanted.removeprefix("deliver ")] if entry.wanted else [])
    pairs = zip_longest(ordered, _promised(entry.answered), fillvalue="")
    first, *others = (f"{left or _BLANK}\t{right}".rstrip() for left, right in pairs)
    amount = entry.amount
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


def _wrapped(text: str, width: int) -> list[str]:
    return [text] if 0 < len(text) <= width and text.isprintable() else textwrap.wrap(text, width)
