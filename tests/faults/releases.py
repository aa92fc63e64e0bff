"""The databases that each release made, kept for the upgrade test.

When a release's schema is final: python -m tests.faults.releases
Once the release is out, add it to RELEASED.
"""

import json
import sys
import tempfile
from pathlib import Path

from portal.version import VERSION
from tests.portal.site.databases import KINDS, peopled_database

FOLDER = Path(__file__).with_name("dumps")
# Their dumps stand for what users have stored, so later code must never make them again.
RELEASED = ("0.1.0",)


def keep(kind, target):
    """Writes a backup, and beside it what the release itself said that it holds."""
    with tempfile.TemporaryDirectory() as folder, peopled_database(kind, Path(folder)) as database:
        description = database.run_module("tests.faults.history", "write")
        database.installation().run("backup", target)
    target.chmod(0o644)
    target.with_suffix(".json").write_text(json.dumps(description, indent=1) + "\n")


def keep_all(version, folder):
    if version in RELEASED:
        sys.exit(f"{version} is released, so its dumps stay as they are. Raise the version in portal/version.py.")
    folder.mkdir(exist_ok=True)
    for kind in KINDS:
        keep(kind, folder / f"{version}-{kind}.zip")
        print(f"Kept {version}-{kind}.zip in {folder}")


if __name__ == "__main__":
    keep_all(VERSION, FOLDER)
