"""The databases that each release made, kept for the upgrade test.

When a release's schema is final: python -m tests.faults.releases
"""

import json
import tempfile
import tomllib
from pathlib import Path

from tests.portal.site.databases import KINDS, peopled_database
from tests.support.processes import ROOT

FOLDER = Path(__file__).with_name("dumps")
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def keep(kind, target):
    """Writes a backup, and beside it what the release itself said that it holds."""
    with tempfile.TemporaryDirectory() as folder, peopled_database(kind, Path(folder)) as database:
        description = database.run_module("tests.faults.history", "write")
        database.installation().run("backup", target)
    target.chmod(0o644)
    target.with_suffix(".json").write_text(json.dumps(description, indent=1) + "\n")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for each in KINDS:
        keep(each, FOLDER / f"{VERSION}-{each}.zip")
        print(f"Kept {VERSION}-{each}.zip in {FOLDER}")
