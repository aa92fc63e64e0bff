import pytest

from changeorders.replying import replies
from portal.console.sample import save_profile
from portal.partners.actors import SYSTEM
from portal.partners.profiles import build_profile
from tests.acknowledgments.layouts.profiles import written
from tests.support.edi import grammar_errors

LAYOUT = {
    "header": [
        "BCA*06*{change.outcome:verdict}*{order.BEG03}**{change.BCH05}*{order.BEG05}",
        "REF*ZZ*{change.REF[ZZ]02}",
        {"echo": "N1*ST"},
    ],
    "line": ["POC*{line.PO101}*{change.POC02}******VN*{line.id[VN]}"],
    "action": ["ACK*{action.status:status}*{action.quantity}*{line.PO103}"],
    "summary": ["CTT*{count.lines}"],
}
TABLES = {
    "verdict": {"accepted": "AT", "other": "AC"},
    "status": {"accepted": "AC", "deleted": "ID", "rejected": "IR"},
}


@pytest.fixture
def changed(world):
    profile = build_profile({"name": "own", "title": "Own", "tables": TABLES, "layout": {"865": LAYOUT}})
    save_profile(profile, replaces=0, by=SYSTEM)
    world.configure("own", change_quantity="new")
    order = world.order(header=["N1*ST*Dock 4*92*D4"])
    world.answer(order)
    world.change("REF*ZZ*C-17", "N1*ST*Dock 9*92*D9", "POC*1*QD*60**EA", "POC*2*DI")
    return order


def test_an_acceptance_is_written_in_the_buyers_shape(world, changed):
    reply = replies.accept(changed, by=world.actor(world.rep)).reply
    assert written(reply, "BCA")[0].startswith("BCA*06*AT*7001**1*")
    assert written(reply, "REF", "N1", "POC", "ACK", "CTT") == [
        *("REF*ZZ*C-17", "N1*ST*Dock 9*92*D9"),
        *("POC*1*QD******VN*HINGE-6", "ACK*AC*60*EA", "POC*2*DI******VN*BRACE-3", "ACK*ID*40*CA", "CTT*2"),
    ]
    assert grammar_errors(reply) == []


def test_a_refusal_restates_what_stands(world, changed):
    reply = replies.reject(changed, by=world.actor(world.rep)).reply
    assert written(reply, "N1", "POC", "ACK")[:3] == ["N1*ST*Dock 4*92*D4", "POC*1*RC******VN*HINGE-6", "ACK*AC*100*EA"]
