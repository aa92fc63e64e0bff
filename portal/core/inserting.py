"""Inserts very many rows. `bulk_create` spends most of its time asking each plain value whether it is an expression."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

_MOST_AT_ONCE = 2000
# The database takes the values of these fields as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.BooleanField, models.ForeignKey)


def insert_all(model: type[models.Model], rows: Iterable[models.Model]) -> None:
    """For new rows that have a value of the right type in every field but their id, which they are not told."""
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = [(field.attname, None if isinstance(field, _PLAIN) else field) for field in fields]
    quoted = connection.ops.quote_name
    names = ", ".join(quoted(str(field.column)) for field in fields)
    start = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES "
    one_row = f"({', '.join(['%s'] * len(fields))})"
    most_values = connection.features.max_query_params
    size = most_values // len(fields) if most_values else _MOST_AT_ONCE
    remaining = iter(rows)
    with connection.cursor() as cursor:
        while batch := list(islice(remaining, size)):
            values: list[Any] = []
            for row in batch:
                for name, special in columns:
                    value = getattr(row, name)
                    values.append(special.get_db_prep_save(value, connection) if special else value)
            cursor.execute(start + ", ".join([one_row] * len(batch)), values)
