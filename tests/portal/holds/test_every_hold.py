"""Walks every cause of a hold. A new cause needs a scene here, a way out that works, and a row in the manual."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest

from changeorders.replying import replies
from portal.exchange.arrivals import Cause
from portal.exchange.document_types import DOCUMENT_TYPES
from portal.exchange.inbound import attempts, inbox
from portal.exchange.models import InboundFile
from portal.holds.finding import all_holds
from portal.holds.ways import ways_of
from portal.orders import updates
from portal.partners import partnerships
from portal.partners.actors import SYSTEM
from tests.portal.holds.steps import (
    SEVENTY,
    cancelled_order,
    choices,
    dated,
    reject,
    second_supplier,
    settle,
    the_hold,
    typed,
)
from tests.support import edi
from tests.support.samples import ecgrid_json, ecgrid_order

MANUAL = Path(__file__).parents[3] / "docs" / "holds.md"


@dataclass(frozen=True)
class Scene:
    """`make` leaves one hold. Each of `ways` must end it; `retry` must, once `mend` has run."""

    cause: Cause
    make: Callable
    ways: tuple = ()
    given: dict = field(default_factory=dict)
    mend: Callable | None = None


def sending(*contents):
    return lambda world, patch: [world.ingest(content) for content in contents]


def after_the_order(content):
    return sending(edi.order_850(), content)


def zipped(*contents):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.edi", content)
    return data.getvalue()


def from_another_buyers_user(world, patch):
    inbox.ingest(edi.order_850().encode(), "theirs.edi", channel="upload", by=world.actor(world.outsider))


def while_paused(world, patch):
    partnerships.set_state(world.partnership, "paused", by=SYSTEM)
    world.ingest(edi.order_850())


def change_for_another_supplier(world, patch):
    second_supplier(world)
    world.order(header=["REF*IA*88"])
    world.change("REF*IA*99", "POC*1*QD*70**EA")


def after_it_is_received(world, patch):
    order = world.order()
    world.answer(order)
    updates.mark_received(order, by=SYSTEM)
    world.change("POC*1*QD*70**EA")


def after_its_cancel(world, patch):
    cancelled_order(world)
    world.ingest(edi.order_850())


def open_when_the_order_is_rejected(world, patch):
    world.configure(choreography="strict")
    order = world.order()
    world.change("POC*1*QD*70**EA")
    reject(world, order)


def after_its_rejection(world, patch):
    order = world.order()
    world.answer(order)
    world.change("POC*1*QD*70**EA", sequence="")
    replies.reject(world.refresh(order), by=SYSTEM)
    world.change("POC*1*QD*70**EA", sequence="")


def void_of_an_overtaken_change(world, patch):
    world.order()
    world.ingest(ecgrid_json())
    world.change("POC*1*QD*70**EA", sequence="9")
    world.ingest(ecgrid_json(ecgrid_order(documentStatusCode="04")))


def fail(*_):
    raise RuntimeError("a bug")


def meeting_a_bug(world, patch):
    patch.setitem(DOCUMENT_TYPES, "850", replace(DOCUMENT_TYPES["850"], apply=fail))
    world.ingest(edi.order_850())


def unreadable_three_times(world, patch):
    patch.setitem(DOCUMENT_TYPES, "850", replace(DOCUMENT_TYPES["850"], read=fail))
    file = inbox.store(edi.order_850().encode(), "order.edi", channel="test", by=SYSTEM)
    for _ in range(attempts.MOST_ATTEMPTS):
        InboundFile.objects.update(worked_at=file.received_at - 2 * attempts.ABANDONED_AFTER)
        inbox.process_or_log(file.pk)


def undo(world, patch):
    patch.undo()


SCENES = {
    "a garbled quantity": Scene(
        Cause.FAULTY, sending(edi.order_850(["PO1*1*1OO*EA"])), ("supply",), {"values": {"": "100"}}
    ),
    "a wrong count": Scene(Cause.FAULTY, sending(edi.order_850().replace("SE*7*", "SE*9*")), ("trust",)),
    "cut short": Scene(Cause.FAULTY, sending(edi.order_850().partition("PO1*2")[0])),
    "not a document": Scene(Cause.FAULTY, sending("Dear supplier, please send hinges.")),
    "an invoice": Scene(Cause.UNSUPPORTED, sending(edi.wrap("810", ["BIG*20261214*9", "TDS*100"]))),
    "a stranger": Scene(
        Cause.UNKNOWN_SENDER,
        sending(edi.order_850(sender="NEWCO")),
        mend=lambda world, patch: world.partners("NEWCO", "Newco", "TINDALE", ""),
    ),
    "a wrong receiver": Scene(Cause.UNKNOWN_SENDER, sending(edi.order_850(receiver="TINDAL")), ("supplier",)),
    "another buyer's ids": Scene(Cause.NOT_ALLOWED, from_another_buyers_user),
    "paused": Scene(
        Cause.NOT_LIVE, while_paused, mend=lambda world, _: partnerships.set_state(world.partnership, "live", by=SYSTEM)
    ),
    "a change with no order": Scene(Cause.NO_ORDER, sending(edi.change_860("POC*1*QD*70**EA"))),
    "a cancel with no order": Scene(Cause.NO_ORDER, sending(edi.order_850(purpose="01"))),
    "a near match": Scene(Cause.NO_ORDER, after_the_order(edi.change_860("POC*1*QD*70**EA", po="007001")), ("match",)),
    "another supplier's order": Scene(Cause.NO_ORDER, change_for_another_supplier, ("supplier",)),
    "a first replacement": Scene(Cause.NO_ORDER, sending(edi.order_850(purpose="05")), ("new",)),
    "a new release": Scene(
        Cause.NO_ORDER, after_the_order(edi.order_850(SEVENTY, purpose="05", release="2")), ("replacement", "new")
    ),
    "a cancel of a new release": Scene(
        Cause.NO_ORDER, after_the_order(edi.order_850(purpose="01", release="2")), ("cancel",)
    ),
    "a stray receipt": Scene(Cause.UNMATCHED, sending(edi.wrap("997", ["AK1*PR*77", "AK9*A*1*1*1"]))),
    "a stray verdict": Scene(
        Cause.UNMATCHED, sending(edi.wrap("824", ["BGN*00*A1*20261214", "OTI*TR*PO*9999*****77*1*855"]))
    ),
    "a damaged archive": Scene(Cause.FAULTY, sending(gzip.compress(edi.order_850().encode())[:-30])),
    "a garbled quantity in an archive": Scene(
        Cause.FAULTY,
        sending(zipped(edi.order_850(po="SOUND"), edi.order_850(["PO1*1*1OO*EA"]))),
        ("supply",),
        {"values": {"": "100"}},
    ),
    "other content": Scene(
        Cause.REFUSED, after_the_order(edi.order_850(header=["MSG*RUSH"])), ("replacement", "new", "cancel")
    ),
    "a blanket's release": Scene(
        Cause.REFUSED,
        sending(typed(edi.order_850(), "BK"), typed(edi.order_850(SEVENTY), "RL")),
        ("replacement", "new"),
    ),
    "a partial change": Scene(
        Cause.REFUSED, after_the_order(edi.order_850(SEVENTY, purpose="04")), ("change", "replacement")
    ),
    "an addition": Scene(
        Cause.REFUSED, after_the_order(edi.order_850(["PO1*3*5*EA"], purpose="02")), ("change", "replacement", "new")
    ),
    "a reused number": Scene(
        Cause.REFUSED, after_the_order(dated(edi.order_850(SEVENTY), "20271214")), ("new", "replacement")
    ),
    "a reissue": Scene(Cause.REFUSED, after_its_cancel, ("new",)),
    "a change to a closed order": Scene(Cause.REFUSED, after_it_is_received),
    "two quantities": Scene(Cause.UNCLEAR, after_the_order(edi.change_860("POC*1*QD*100*60*EA")), ("60", "40", "skip")),
    "a partial delete": Scene(
        Cause.UNCLEAR, after_the_order(edi.change_860("POC*1*DI*30**EA")), ("line", "70", "skip")
    ),
    "a cancel of some lines": Scene(
        Cause.UNCLEAR, after_the_order(edi.order_850(edi.LINES[:2], purpose="01")), ("order", "lines")
    ),
    "another unit": Scene(
        Cause.UNCLEAR, after_the_order(edi.change_860("POC*1*CA*10**DZ")), ("same", "convert", "skip")
    ),
    "order lines in a change": Scene(Cause.UNCLEAR, after_the_order(edi.change_860(*SEVENTY)), ("apply", "ignore")),
    "a rejected change again": Scene(Cause.UNCLEAR, after_its_rejection, ("apply", "repeat")),
    "an overtaken void": Scene(Cause.REFUSED, void_of_an_overtaken_change),
    "overtaken by a rejection": Scene(Cause.UNCLEAR, open_when_the_order_is_rejected),
    "a bug": Scene(Cause.FAILED, meeting_a_bug, mend=undo),
    "a file that fails three times": Scene(Cause.FAILED, unreadable_three_times, mend=undo),
}
WALKS = [
    (name, way)
    for name, scene in SCENES.items()
    for way in (*scene.ways, *(["retry"] if scene.mend else []), "dismiss")
]


def test_every_cause_has_a_scene_and_a_row_in_the_manual():
    in_the_table = set(re.findall(r"^\| `(\w+)` \|", MANUAL.read_text().partition("## Every hold")[2], re.MULTILINE))
    assert {scene.cause for scene in SCENES.values()} == set(Cause)
    assert set(Cause) - in_the_table == set()


@pytest.mark.parametrize(("name", "way"), WALKS)
def test_each_way_out_ends_its_hold_for_good(world, monkeypatch, name, way):
    scene = SCENES[name]
    scene.make(world, monkeypatch)
    hold = the_hold()
    assert (hold.cause, [each for each in choices() if each != "retry"]) == (scene.cause, [*scene.ways, "dismiss"])
    if way == "dismiss":
        page = world.client(world.admin).get(hold.url)
        assert (page.status_code, "Dismiss it" in page.text or "Withdraw" in page.text) == (200, True)
    if way == "retry":
        scene.mend(world, monkeypatch)
    outcome = settle(world, way, **(scene.given if way in scene.ways else {}))
    assert outcome.status == {"dismiss": "dismissed", "repeat": "duplicate"}.get(way, "applied")
    inbox.run_again(hold.document.file, by=SYSTEM)
    assert [(each.reason, ways_of(each)) for each in all_holds()] == []
