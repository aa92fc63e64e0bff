"""One migrated SQLite database for a whole run and all its workers. Migrating takes seconds, and copying does not."""

import atexit
import fcntl
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from tests.support.processes import Installation

_VARIABLE = "TESTS_MIGRATED_FOLDER"


def reserve_folder():
    """Call before the workers start, so that they inherit it."""
    if _VARIABLE not in os.environ:
        os.environ[_VARIABLE] = tempfile.mkdtemp(prefix="ackline-migrated-")
        atexit.register(shutil.rmtree, os.environ[_VARIABLE], ignore_errors=True)
    return Path(os.environ[_VARIABLE])


def copy_migrated(target):
    folder = reserve_folder()
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            Installation(folder).run("migrate")
            (folder / "done").touch()
        migrated = folder / "data" / "ackline.sqlite3"
        with closing(sqlite3.connect(migrated)) as source, closing(sqlite3.connect(target)) as copy:
            source.backup(copy)
