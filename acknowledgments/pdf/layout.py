"""Lays HTML out as a PDF with WeasyPrint, which may fetch nothing outside the HTML. Independent of Django.

As a program, it reads a long document's parts as JSON and writes the PDF to standard output.
"""

import gc
import io
import json
import os
import sys
from collections.abc import Iterator, Sequence
from typing import Any, cast

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ContentStream, DictionaryObject, NameObject
from weasyprint import CSS, HTML, URLFetcher

# Where a long document's frame takes its rows.
ROWS_MARK = "<!-- rows -->"
# A layout's memory grows with its rows, so a long document is laid out in runs of this many.
_RUN = 1200
_SIDE_MARGIN_POINTS = 45.35
# In ems; every other character of a page number is 0.556 wide.
_HELVETICA_WIDTHS = {"P": 0.667, "f": 0.278, " ": 0.278}


def lay_out(html: str, stylesheet: str) -> Any:
    fetcher = URLFetcher(allowed_protocols=("data",))
    return HTML(string=html, url_fetcher=fetcher).render(stylesheets=[CSS(string=stylesheet, url_fetcher=fetcher)])


def long_pdf(stylesheet: str, frame: str, continuation: str, rows: Sequence[str]) -> bytes:
    """`frame` is the whole document without its rows, and `continuation` what later runs start with.

    Each row's element has the id "row-" and its index.
    """
    writer = PdfWriter()
    for part in _runs(stylesheet, frame, continuation, rows):
        reader = PdfReader(io.BytesIO(part))
        if not writer.pages and reader.metadata:
            writer.add_metadata(reader.metadata)
        for page in reader.pages:
            writer.add_page(page)
    for number, page in enumerate(writer.pages, 1):
        _draw_page_number(page, f"Page {number} of {len(writer.pages)}")
        page.compress_content_streams()
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _draw_page_number(page: PageObject, text: str) -> None:
    """Where the stylesheet puts it on a short confirmation. No run knows how many pages there will be."""
    width = sum(_HELVETICA_WIDTHS.get(character, 0.556) for character in text) * 7.5
    left = float(page.mediabox.width) - _SIDE_MARGIN_POINTS - width
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    resources = cast(DictionaryObject, page["/Resources"])
    fonts = cast(DictionaryObject, resources["/Font"])
    fonts[NameObject("/Footer")] = DictionaryObject({NameObject(key): NameObject(name) for key, name in font.items()})
    content = cast(ContentStream, page.get_contents())
    drawing = f"0.337 0.38 0.439 rg BT /Footer 7.5 Tf {left:.1f} 25.8 Td ({text}) Tj ET"
    content.set_data(b"q\n" + content.get_data() + b"\nQ\n" + drawing.encode())
    page.replace_contents(content)


def _runs(stylesheet: str, frame: str, continuation: str, rows: Sequence[str]) -> Iterator[bytes]:
    opening, closing = frame.split(ROWS_MARK)
    start = 0
    while start + _RUN < len(rows):
        document = lay_out(opening + "".join(rows[start : start + _RUN]), stylesheet)
        # The last page is not full, so its rows begin the next run.
        *full, last = document.pages
        carried = [int(name.removeprefix("row-")) for name in last.anchors if name.startswith("row-")]
        fits = bool(full and carried) and not any(f"row-{min(carried)}" in page.anchors for page in full)
        yield (document.copy(full) if fits else document).write_pdf()
        opening, start = continuation, min(carried) if fits else start + _RUN
        del document, full, last
        gc.collect()
    yield lay_out(opening + "".join(rows[start:]) + closing, stylesheet).write_pdf()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    # A layout is millions of live objects, which the collector would scan again and again; each run collects once.
    gc.disable()
    gc.freeze()
    sys.stdout.buffer.write(long_pdf(**json.load(sys.stdin.buffer)))
    sys.stdout.buffer.flush()
    # An orderly exit would spend half a second freeing the last run.
    os._exit(0)
