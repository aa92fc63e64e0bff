"""One page of a document's segments."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest

from portal.exchange.viewer import segment_rows
from portal.x12.faults import Fault

_PAGE_SIZE = 200


def segments_context(
    request: HttpRequest, text: str, separator: str, first: int | None, faults: Sequence[Fault]
) -> dict[str, Any]:
    """Each fault comes with a link to its segment, on whichever page that is."""
    lines = text.split("\n")
    first = first or 1
    page = Paginator(lines, _PAGE_SIZE).get_page(request.GET.get("page"))
    shown = "\n".join(page)

    def link(fault: Fault) -> str:
        if not separator or not fault.segment or not 0 <= fault.segment - first < len(lines):
            return ""
        return f"?page={(fault.segment - first) // _PAGE_SIZE + 1}#segment-{fault.segment}"

    return {
        "page": page,
        "text": shown,
        "rows": segment_rows(shown, separator, first + page.start_index() - 1, faults),
        "linked_faults": [(fault, link(fault)) for fault in faults],
    }
