import csv
import io
from datetime import UTC, datetime

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portal.audit_log import export
from portal.partners import audit
from portal.partners.actors import SYSTEM, Actor
from portal.partners.models import AuditEvent
from portal.partners.users import people

COLUMNS = "id, at, actor_name, action, subject"
TAMPERING = {
    "sqlite": [f"REPLACE INTO partners_auditevent ({COLUMNS}, summary) SELECT {COLUMNS}, 'x' FROM partners_auditevent"],
    "postgresql": ["SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE partners_auditevent CASCADE"],
}


def assert_guarded():
    audit.record(SYSTEM, "test.kept", "test", "As written")
    edits = ["UPDATE partners_auditevent SET summary = 'x'", "DELETE FROM partners_auditevent"]
    for statement in edits + TAMPERING[connection.vendor]:
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
    assert [event.summary for event in AuditEvent.objects.all()] == ["As written"]


def test_the_database_refuses_to_change_the_log_before_and_after_a_flush(transactional_db):
    assert_guarded()
    call_command("flush", interactive=False, verbosity=0)
    assert_guarded()


def test_secrets_are_masked_wherever_they_stand(db):
    after = {
        "password": "s3cret",
        "sftp": [{"privateKey": "s3cret", "host": "sftp.example.com", "passphrase": ""}],
        "signing_secret": "s3cret",
        "token_hash": "s3cret",
        "url": "https://ann:s3cret@example.com/in?access_token=s3cret&shop=4",
        "pasted": "-----BEGIN OPENSSH PRIVATE KEY-----\ns3cret\n-----END OPENSSH PRIVATE KEY-----",
        "has_password": True,
        "key": "1",
    }
    audit.record(SYSTEM, "test.masked", "test", "Sent to sftp://ann:s3cret@example.com", before=after, after=after)
    event = AuditEvent.objects.values().get()
    assert "s3cret" not in str(event)
    assert event["after"]["sftp"] == [{"privateKey": "(hidden)", "host": "sftp.example.com", "passphrase": ""}]
    assert event["after"]["url"] == "https://ann:(hidden)@example.com/in?access_token=(hidden)&shop=4"
    assert (event["after"]["has_password"], event["after"]["key"]) == (True, "1")


def found(world, **query):
    page = world.client(world.admin).get(reverse("audit-log"), query)
    return [entry.event.action for entry in page.context["entries"] if entry.event.action.split(".")[0] != "document"]


def test_the_log_is_searched_by_po_word_person_area_and_day(world, time_machine):
    time_machine.move_to(datetime(2031, 3, 4, 23, 30, tzinfo=UTC))
    world.answer(world.order(po="PO-77"))
    time_machine.move_to(datetime(2031, 3, 5, 0, 30, tzinfo=UTC))
    people.set_role(world.colleague.memberships.get(), "lead", by=world.actor(world.admin))
    assert found(world, q="PO-77") == ["order.answered", "order.received"]
    assert found(world, q="rita") == ["order.answered"]
    assert found(world, q="ada@example.com LEAD") == ["person.role_changed"]
    assert found(world, area="people") == found(world, subject=world.colleague.subject) == ["person.role_changed"]
    assert found(world, area="settings") == ["partnership.created"] * 2
    assert found(world, since="2031-03-05") == ["person.role_changed"]
    assert found(world, since="2031-03-04", until="2031-03-04", area="orders") == ["order.answered", "order.received"]
    page = world.client(world.admin).get(reverse("audit-log"), {"area": "people"}).text
    assert "was </span>member</del>" in page
    assert "now </span>lead</ins>" in page


@pytest.mark.parametrize(
    "query", [{"since": "soon"}, {"until": "9999-12-31"}, {"since": "2030-01-02", "until": "2030-01-01"}, {"q": "\0"}]
)
def test_a_bad_search_is_explained(world, query):
    client = world.client(world.admin)
    assert "There is a problem" in client.get(reverse("audit-log"), query).text
    assert client.get(reverse("audit-export"), query).status_code == 409


def test_pages_follow_each_other_in_a_constant_number_of_queries(world):
    audit.record_all([audit.event(SYSTEM, "test.many", f"user:{number}", f"E{number}") for number in range(1, 61)])
    client, seen, counts, before = world.client(world.admin), [], set(), ""
    for _ in range(2):
        with CaptureQueriesContext(connection) as queries:
            page = client.get(reverse("audit-log"), {"q": "test.many", "before": before})
        seen += [entry.event.summary for entry in page.context["entries"]]
        before = page.context["older"]
        counts.add(len(queries))
    assert (seen, before, len(counts)) == ([f"E{number}" for number in range(60, 0, -1)], None, 1)


def test_the_export_is_whole_has_no_live_formula_and_is_itself_recorded(world, monkeypatch):
    monkeypatch.setattr(export, "_BATCH", 2)
    formulas = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1+1"]
    for formula in formulas:
        audit.record(Actor(formula), "test.formula", "test", formula, before={"a": "é"}, after=-1)
    response = world.client(world.admin).get(reverse("audit-export"), {"q": "test.formula", "subject": "test"})
    rows = list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))
    assert response["Content-Disposition"].startswith("attachment")
    assert [(row["Who"], row["What"]) for row in rows] == [(f"'{each}",) * 2 for each in reversed(formulas)]
    assert all(row["Event"].isdecimal() and row["Before"] == '{"a": "é"}' for row in rows)
    assert AuditEvent.objects.get(action="audit.exported").after == {"q": "test.formula", "subject": "test"}
