"""Pages of a list that is too long to count."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest

from portal.core.typed_input import read_id

T = TypeVar("T", bound=Model)

PAGE_SIZE = 50
MOST_COUNTED = 1000


@dataclass(frozen=True, slots=True)
class Window(Generic[T]):
    """Reads like Django's `Page` in parts/pages.html. `total` is in words, such as "more than 1,000"."""

    rows: list[T]
    number: int
    has_next: bool
    total: str
    size: int

    def __iter__(self) -> Iterator[T]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def has_previous(self) -> bool:
        return self.number > 1

    @property
    def has_other_pages(self) -> bool:
        return self.has_previous or self.has_next

    @property
    def previous_page_number(self) -> int:
        return self.number - 1

    @property
    def next_page_number(self) -> int:
        return self.number + 1

    @property
    def start_index(self) -> int:
        return (self.number - 1) * self.size + 1

    @property
    def end_index(self) -> int:
        return self.start_index + len(self.rows) - 1


def window(rows: QuerySet[T], request: HttpRequest, *, count: bool = True, size: int = PAGE_SIZE) -> Window[T]:
    """The page that the request asks for, or the first if there is none such. Its cost does not grow with the list."""
    number = read_id(request.GET.get("page", ""), most_digits=6) or 1
    start = (number - 1) * size
    found = list(rows[start : start + size + 1])
    if start and not found:
        number, start = 1, 0
        found = list(rows[: size + 1])
    if len(found) <= size:
        return Window(found, number, has_next=False, total=f"{start + len(found):,}", size=size)
    known = start + len(found)
    if count and known <= MOST_COUNTED:
        known = rows.order_by().values("pk")[: MOST_COUNTED + 1].count()
        if known <= MOST_COUNTED:
            return Window(found[:size], number, has_next=True, total=f"{known:,}", size=size)
    return Window(found[:size], number, has_next=True, total=f"more than {known - 1:,}", size=size)
