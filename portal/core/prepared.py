"""Queries that nearly every request makes, turned into SQL once.

Building and compiling a queryset takes several times as long as the database needs to answer a simple one. Only the
SQL is kept here, never a result.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.transaction import TransactionManagementError

T = TypeVar("T")

_SHAPES_KEPT = 256
_FIELDS: "dict[type, models.Field[Any, Any]]" = {
    int: models.BigIntegerField(),
    str: models.TextField(),
    UUID: models.UUIDField(),
    datetime: models.DateTimeField(),
}


class _Slot(models.Expression):
    """Stands in the SQL's parameters for the value of this name."""

    def __init__(self, name: str, output_field: "models.Field[Any, Any]") -> None:
        super().__init__(output_field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


@dataclass(frozen=True, slots=True)
class _Compiled:
    queryset: Any
    compiler: Any
    sql: str
    params: tuple[Any, ...]


class Prepared(Generic[T]):
    """Decorates a function that builds a queryset. Calling it gives the rows as a list.

    Positional arguments may shape the query, and each combination is compiled on its own. Keyword arguments arrive as
    expressions: they can only be compared with fields, and are never None. The function must depend on nothing else,
    such as the time.
    """

    def __init__(self, build: Callable[..., "models.QuerySet[Any, T]"]) -> None:
        self._build = build
        self._compiled = lru_cache(_SHAPES_KEPT)(self._compile)

    def __call__(self, *shape: Hashable, **values: object) -> list[T]:
        kinds: Any = tuple((name, type(value)) for name, value in values.items())
        compiled = self._compiled(shape, kinds)
        return list(_bound(compiled, values)) if compiled else []

    def first(self, *shape: Hashable, **values: object) -> T | None:
        return next(iter(self(*shape, **values)), None)

    def _compile(self, shape: tuple[Hashable, ...], kinds: tuple[tuple[str, type], ...]) -> _Compiled | None:
        """None for a query that can have no rows."""
        queryset = self._build(*shape, **{name: _Slot(name, _FIELDS[kind]) for name, kind in kinds})
        compiler: Any = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        try:
            sql, params = compiler.as_sql()
        except EmptyResultSet:
            return None
        converters = compiler.get_converters([column[0] for column in compiler.select[: compiler.col_count]])
        compiler.get_converters = lambda _: converters
        return _Compiled(queryset, compiler, sql, tuple(params))


def _bound(compiled: _Compiled, values: dict[str, object]) -> Any:
    """An iterable over the rows, which Django's own code fetches and turns into models or tuples."""
    connection = connections[DEFAULT_DB_ALIAS]
    if compiled.queryset.query.select_for_update and not connection.in_atomic_block:
        raise TransactionManagementError("A row can be locked only inside a transaction.")
    params = [
        each.output_field.get_db_prep_value(values[each.name], connection) if isinstance(each, _Slot) else each
        for each in compiled.params
    ]
    # Copies, because threads share what was compiled, and each has its own connection.
    compiler = _shallow_copy(compiled.compiler)
    compiler.connection = connection
    compiler.as_sql = lambda: (compiled.sql, params)
    queryset = _shallow_copy(compiled.queryset)
    queryset._query = _shallow_copy(compiled.queryset.query)
    queryset._query.get_compiler = lambda *args, **kwargs: compiler
    return queryset._iterable_class(queryset)


def _shallow_copy(original: Any) -> Any:
    """`copy.copy` would pickle a queryset, which runs it."""
    twin = object.__new__(type(original))
    twin.__dict__.update(original.__dict__)
    return twin
