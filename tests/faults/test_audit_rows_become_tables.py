"""Release 0.1.0 kept former ids and the corrections of reissues only in the audit log."""

import json

import pytest

from tests.faults.releases import FOLDER
from tests.portal.site.databases import KINDS, new_database

OLD, NEW = {"address": "ZZ:TINDALE>ZZ:MILLBROOK"}, {"address": "ZZ:TINDALE>ZZ:MILLBROOK2"}
CORRECTIONS = {"note": "Expédié", "2.0.id0": "BRACE-3H"}
# Action, subject, before and after, as 0.1.0 writes them. The ids are those of rows in its dumps.
EVENTS = [
    ("partnership.moved", "partnership:1", OLD, NEW),
    ("partnership.moved", "partnership:1", NEW, OLD),
    ("partnership.moved", "partnership:1", OLD, NEW),
    ("partnership.moved", "partnership:2", OLD, NEW),
    ("partnership.renumbered", "partnership:1", {"next_group": 11}, {"next_group": 40}),
    ("document.reissued", "partnership:1", None, {"document": 2, "replaces": 1, "corrections": {}}),
    ("document.reissued", "order:3", None, {"document": 10, "replaces": 5, "corrections": CORRECTIONS}),
    ("document.resent", "order:4", None, {"document": 8}),
]


def record(database, action, subject, before, after):
    sides = ", ".join("NULL" if side is None else f"'{json.dumps(side)}'" for side in (before, after))
    database.rows(
        'INSERT INTO partners_auditevent (at, actor_name, summary, action, subject, "before", "after") '
        f"VALUES (CURRENT_TIMESTAMP, 'Ada', '', '{action}', '{subject}', {sides})"
    )


def stored(database):
    addresses = database.rows("SELECT partnership_id, address FROM partners_formeraddress")
    corrections = database.rows(
        "SELECT id, CAST(corrections AS text) FROM exchange_outbounddocument WHERE corrections IS NOT NULL"
    )
    return sorted(addresses), [(document, json.loads(text)) for document, text in corrections]


@pytest.mark.parametrize("kind", KINDS)
def test_migrating_an_old_backup_fills_the_tables_and_a_new_backup_carries_them(kind, tmp_path):
    expected = ([(1, OLD["address"]), (1, NEW["address"]), (2, OLD["address"])], [(10, CORRECTIONS)])
    backup = tmp_path / "upgraded.zip"
    with new_database(kind, tmp_path / "old") as database:
        installation = database.installation()
        installation.run("restore", FOLDER / f"0.1.0-{kind}.zip", "--skip-control-numbers", 0)
        for event in EVENTS:
            record(database, *event)
        installation.run("migrate")
        assert stored(database) == expected
        installation.run("backup", backup)
    with new_database(kind, tmp_path / "new") as database:
        database.installation().run("restore", backup, "--skip-control-numbers", 0)
        assert stored(database) == expected
