"""Any list as a CSV or XLSX file."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from portal.core import tables
from portal.core.downloads import download
from portal.core.errors import Refusal

MOST_ROWS = 100_000


def wants_file(request: HttpRequest) -> bool:
    return "format" in request.GET


def require_exportable(rows: QuerySet[Any]) -> None:
    if rows.order_by()[MOST_ROWS:].exists():
        raise Refusal(f"An export holds at most {MOST_ROWS:,} rows. Narrow the list, and export it in parts.")


def table_file(request: HttpRequest, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> HttpResponse:
    kind = request.GET["format"]
    if kind not in tables.CONTENT_TYPES:
        raise Refusal("A list can be exported as csv or xlsx.")
    table = chain([header], rows)
    content = tables.write_csv(table) if kind == "csv" else tables.write_xlsx(table, name.capitalize())
    return download(content, f"{name}-{timezone.localdate()}.{kind}", tables.CONTENT_TYPES[kind])
