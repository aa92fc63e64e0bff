import atexit
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

from tests.portal.site.databases import new_database, peopled_database

_until_exit = ExitStack()
atexit.register(_until_exit.close)


@cache
def template(kind):
    """Made once for the whole run, because migrating takes seconds and copying does not."""
    folder = _until_exit.enter_context(tempfile.TemporaryDirectory(prefix="ackline-template-"))
    return _until_exit.enter_context(peopled_database(kind, Path(folder)))


@pytest.fixture
def peopled(tmp_path):
    """Gives a new database of a kind, with the cast in it."""
    with ExitStack() as stack:
        yield lambda kind: stack.enter_context(new_database(kind, tmp_path / kind, template(kind)))
