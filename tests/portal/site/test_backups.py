import json
import stat
import zipfile

import pytest

from portal.core.errors import Refusal
from portal.site import backups
from tests.portal.site.databases import KINDS, new_database
from tests.support import edi


@pytest.mark.parametrize("kind", KINDS)
def test_a_restored_installation_has_everything_and_carries_on_past_the_skipped_numbers(kind, peopled, tmp_path):
    # On SQLite the secret key is the data folder's own, and must come along.
    key = {"ACKLINE_SECRET_KEY": ""} if kind == "sqlite" else {}
    original = peopled(kind)
    before = original.run_module("tests.faults.history", "write", **key)
    backup = tmp_path / original.installation(**key).run("backup", tmp_path).stdout.strip()
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600

    with new_database(kind, tmp_path / "elsewhere") as copy:
        installation = copy.installation(**key)
        assert installation.run("restore", backup, "--skip-control-numbers", 100).stderr == ""
        after = copy.run_module("tests.faults.history", "describe", **key)
        reply = installation.run("acknowledge", "OPEN", "--accept-all").stdout
    (counter,) = before["controlNumbers"]
    counter["next_interchange"] += 100
    counter["next_group"] += 100
    assert after == before
    assert after["passwords"] == ["sealed password"]
    assert int(edi.segments(reply, "ISA")[0][13]) == counter["next_interchange"]


def test_a_restore_under_another_secret_key_says_so(peopled, tmp_path):
    peopled("sqlite").installation().run("backup", tmp_path / "backup.zip")
    with new_database("sqlite", tmp_path / "elsewhere") as copy:
        installation = copy.installation(ACKLINE_SECRET_KEY="another key")
        done = installation.run("restore", tmp_path / "backup.zip", "--skip-control-numbers", 0)
    assert "made with another secret key" in done.stderr


@pytest.fixture
def backup(db, tmp_path):
    backups.back_up(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_nothing_is_overwritten(backup):
    with pytest.raises(Refusal, match="exists already"):
        backups.back_up(backup)
    with pytest.raises(Refusal, match="There is a database here already"):
        backups.restore(backup)


def test_a_backup_that_cannot_be_written_or_read_is_refused_with_the_cause(backup, tmp_path):
    with pytest.raises(Refusal, match=r"Cannot write the backup .*: No such file or directory"):
        backups.back_up(tmp_path / "absent" / "backup.zip")
    with pytest.raises(Refusal, match=r"Cannot read .*: No such file or directory"):
        backups.restore(tmp_path / "absent.zip")
    backup.write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(Refusal, match="is damaged, or is not an Ackline backup"):
        backups.restore(backup)


def test_a_backup_from_a_later_release_or_the_other_database_is_refused(backup, tmp_path):
    with zipfile.ZipFile(backup) as archive:
        manifest = json.loads(archive.read("manifest.json"))
    (other,) = set(KINDS) - {manifest["database"]}
    for change, words in (
        ({"migrations": ["orders.9999_later"]}, "later release"),
        ({"database": other}, "DATABASE_URL"),
    ):
        with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
            archive.writestr("manifest.json", json.dumps(manifest | change))
        with pytest.raises(Refusal, match=words):
            backups.restore(tmp_path / "other.zip")
