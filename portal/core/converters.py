"""Converters for routes. Importing this module registers them."""

from django.urls import register_converter
from django.urls.converters import IntConverter

from portal.core.typed_input import ID_DIGITS


class IdConverter(IntConverter):
    """A number that fits a database's integer. A longer one is a 404, where it would overflow in a query."""

    regex = f"[0-9]{{1,{ID_DIGITS}}}"


register_converter(IdConverter, "id")
