"""Typed values to and from the JSON columns that store them."""

from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def dump(value: object) -> dict[str, Any]:
    """A dataclass as JSON data, without the fields that hold their defaults."""
    kind: type = type(value)
    data: dict[str, Any] = _adapter(kind).dump_python(value, mode="json", exclude_defaults=True)
    return data


def load(kind: type[T], data: object) -> T:
    key: type = kind
    value: T = _adapter(key).validate_python(data)
    return value
