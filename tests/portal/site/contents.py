"""Says what every row of every model holds, as Python sees it. Runs as a process of its own."""

import json
from datetime import datetime
from decimal import Decimal

from django.apps import apps


def plain(value):
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    assert not isinstance(value, datetime) or value.tzinfo
    return f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)


def main():
    contents = {}
    for model in apps.get_models(include_auto_created=True):
        rows = [json.dumps(row, default=plain, sort_keys=True) for row in model._base_manager.values()]
        contents[model._meta.label] = sorted(rows)
    return contents
