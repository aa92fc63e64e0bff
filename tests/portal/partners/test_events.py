import pytest

from portal.partners import audit, events
from portal.partners.actors import SYSTEM
from portal.partners.events import Event
from tests.support.processes import ROOT


def documented_tables():
    """Each table of docs/events.md, as a list of rows keyed by heading."""
    blocks = [block for block in (ROOT / "docs" / "events.md").read_text().split("\n\n") if block.startswith("|")]
    for block in blocks:
        headings, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in block.splitlines())
        yield [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_docs_list_every_event():
    event_rows, _ = documented_tables()
    assert [row["Event"] for row in event_rows] == list(Event)


def test_the_docs_say_who_listens_to_what():
    event_rows, listener_rows = documented_tables()
    documented = {
        listener["Function"]: {row["Event"] for row in event_rows if row[listener["Listener"]] == "yes"}
        for listener in listener_rows
    }
    registered = {f"{each.__module__}.{each.__name__}": wanted for each, wanted in events.LISTENERS.items()}
    assert documented == registered


@pytest.mark.django_db
def test_a_listener_hears_only_its_own_events_of_a_batch(monkeypatch):
    monkeypatch.setattr(events, "LISTENERS", {})
    calls = []
    events.listen(lambda heard: calls.append([event.subject for event in heard]), to=[Event.ORDER_CLOSED])
    actions = {"order:1": Event.ORDER_CLOSED, "order:2": Event.ORDER_NUDGED, "order:3": "order.closed"}
    audit.record_all([audit.event(SYSTEM, action, subject, "") for subject, action in actions.items()])
    audit.record(SYSTEM, "person.added", "user:1", "")
    assert calls == [["order:1", "order:3"]]
