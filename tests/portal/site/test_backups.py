import json
import stat
import zipfile
from dataclasses import asdict
from pathlib import Path

import pytest
from django.db import connection

from portal.console import counters
from portal.core.errors import Refusal
from portal.exchange.models import ControlCounter
from portal.site import backups
from tests.faults.releases import FOLDER
from tests.portal.site.databases import KINDS, SECRET_KEY, new_database
from tests.support import edi
from tests.support.processes import Installation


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
        installation.run("ingest", installation.file("order.edi", edi.order_850(po="NEW")))
        for table in ("orders_order", "exchange_inboundfile", "exchange_inbounddocument", "exchange_outbounddocument"):
            assert copy.count(f"{table} WHERE id > 1000000"), "an id given out since the backup is used again"
    (counter,) = before["controlNumbers"]
    counter["next_interchange"] += 100
    counter["next_group"] += 100
    before["controlNumbers"].append({"address": "*", "next_interchange": 101, "next_group": 101})
    assert after == before
    assert after["passwords"] == ["sealed password"]
    assert int(edi.segments(reply, "ISA")[0][13]) == counter["next_interchange"]


def test_a_restore_under_another_secret_key_says_so(peopled, tmp_path):
    peopled("sqlite").installation().run("backup", tmp_path / "backup.zip")
    with new_database("sqlite", tmp_path / "elsewhere") as copy:
        installation = copy.installation(ACKLINE_SECRET_KEY="another key")
        done = installation.run("restore", tmp_path / "backup.zip", "--skip-control-numbers", 0)
    assert "made with another secret key" in done.stderr


def test_a_backup_from_before_a_change_of_key_is_restored_without_a_warning(peopled, tmp_path):
    peopled("sqlite").installation().run("backup", tmp_path / "backup.zip")
    with new_database("sqlite", tmp_path / "elsewhere") as copy:
        installation = copy.installation(ACKLINE_SECRET_KEY="a newer key", ACKLINE_SECRET_KEY_FALLBACKS=SECRET_KEY)
        assert installation.run("restore", tmp_path / "backup.zip", "--skip-control-numbers", 0).stderr == ""


def test_ids_that_were_first_used_after_the_backup_skip_their_numbers_too(peopled, tmp_path):
    peopled("sqlite").installation().run("backup", tmp_path / "backup.zip")
    with new_database("sqlite", tmp_path / "elsewhere") as copy:
        installation = copy.installation()
        installation.run("restore", tmp_path / "backup.zip", "--skip-control-numbers", 100)
        installation.run("ingest", installation.file("order.edi", edi.order_850()))
        assert copy.rows("SELECT interchange_control, group_control FROM exchange_outbounddocument") == [(101, 101)]


def test_a_partnership_that_is_opened_after_a_restore_shows_and_uses_the_skipped_numbers(world):
    ControlCounter.objects.create(address=ControlCounter.START, next_interchange=101, next_group=101)
    opened = world.partners("LATER", "Later Stores", "NEWCOMER", "Newcomer Supply")
    assert counters.counter_of(opened).next_interchange == 101
    counters.set_next_numbers(opened, None, 500, by=world.actor(world.admin))
    world.ingest(edi.order_850(sender="LATER", receiver="NEWCOMER"))
    assert list(opened.outbound.values_list("interchange_control", "group_control")) == [(101, 500)]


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


def test_a_backup_from_a_later_release_is_refused_whatever_keys_its_manifest_has_gained(backup, tmp_path):
    with zipfile.ZipFile(backup) as archive:
        manifest = json.loads(archive.read("manifest.json"))
    later = manifest | {"migrations": ["orders.9999_later"], "release": "9.0.0", "unheard_of": 1}
    with zipfile.ZipFile(tmp_path / "later.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(later))
    with pytest.raises(Refusal, match=r"A later release \(9\.0\.0\)"):
        backups.restore(tmp_path / "later.zip")


def test_a_backup_of_postgresql_does_not_go_into_sqlite(tmp_path):
    done = Installation(tmp_path).run("restore", FOLDER / "0.1.0-postgresql.zip", "--skip-control-numbers", 0, exits=1)
    assert "Set DATABASE_URL to restore it" in done.stderr


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only an embedded database backs itself up")
def test_the_backups_before_migrating_are_kept_for_the_last_five_schemas(db):
    folder = Path(connection.settings_dict["NAME"]).parent / "backups"
    folder.mkdir(exist_ok=True)
    for day, schema in enumerate("abcdeee", 1):
        with zipfile.ZipFile(folder / f"before-migrating-2020010{day}.zip", "w") as archive:
            archive.writestr("manifest.json", json.dumps(asdict(backups.Manifest("sqlite", "", [schema], ""))))
    newest = backups.before_migrating()
    earlier = [path.stem[-1] for path in sorted(folder.iterdir()) if path != newest]
    assert earlier == ["2", "3", "4", "7"]
