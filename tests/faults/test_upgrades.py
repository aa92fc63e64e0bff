import json

import pytest

from portal.version import VERSION
from tests.faults.releases import FOLDER, keep_all
from tests.portal.site.databases import KINDS, new_database
from tests.support import edi, needs


def known_then(now, then):
    """`now` without the keys that were added since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: known_then(now[key], then[key]) for key in then if key in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(known_then, now, then))
    return now


def test_this_release_has_left_its_databases():
    if not all((FOLDER / f"{VERSION}-{kind}.zip").exists() for kind in KINDS):
        needs.missing(f"Release {VERSION} has no dumps; make them with `python -m tests.faults.releases`")


def test_the_dumps_of_a_released_version_are_not_made_again(tmp_path):
    with pytest.raises(SystemExit, match=r"0\.1\.0 is released"):
        keep_all("0.1.0", tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("dump", sorted(FOLDER.glob("*.zip")), ids=lambda path: path.stem)
def test_a_released_database_migrates_with_its_orders_documents_and_control_numbers(dump, tmp_path):
    then = json.loads(dump.with_suffix(".json").read_text())
    with new_database(dump.stem.rpartition("-")[2], tmp_path) as database:
        installation = database.installation()
        installation.run("restore", dump, "--skip-control-numbers", 0)
        installation.run("migrate")
        assert known_then(database.run_module("tests.faults.history", "describe"), then) == then
        reply = installation.run("acknowledge", "OPEN", "--accept-all").stdout
    (counter,) = then["controlNumbers"]
    assert int(edi.segments(reply, "ISA")[0][13]) == counter["next_interchange"]
