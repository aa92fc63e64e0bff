import pytest
from django.urls import reverse

from acknowledgments import ship_from
from portal.console.editor.starting_points import starting_points
from portal.partners.actors import SYSTEM
from tests.portal.console.pages import submit, words
from tests.portal.console.samples.halden import body
from tests.support import edi
from tests.support.world import act, line

HEADER = ["FOB*PP", "TD5**2*RDWY*M", "N1*SF*Depot*92*D1", "N1*ST*Dock 4*92*D4"]
PO1 = "PO1*1*5*EA*2*PE*VN*A-1*SK*A-1*UP*400000000015"
BAK = "7001*20261214"


def reply_from(world, admin, name, action):
    """Under the starting point, saved as the editor opens it."""
    submit(admin, f"{reverse('profile-new')}?start={name}")
    world.configure(name, field=dict.fromkeys(starting_points()[name].fields, "417"))
    ship_from.save_default(world.partnership.supplier, {"name": "Main works"}, by=SYSTEM)
    document = world.answer(world.order([PO1], HEADER), line(action), supplier_order_number="SO-1").document
    assert edi.grammar_errors(document) == []
    return body(document)


@pytest.mark.parametrize("name", starting_points())
def test_each_says_what_it_rests_on_and_answers_an_order(world, admin, name):
    start = starting_points()[name]
    assert start.description.startswith("Rests on")
    assert "Unconfirmed: " in start.description
    assert start.description in words(admin.get(reverse("profiles")))
    can_reject = "rejected" in start.actions
    reply = reply_from(
        world, admin, name, act("rejected", 5, reason="outOfStock") if can_reject else act("accepted", 5)
    )
    assert any(row.startswith("ACK*IR*5" if can_reject else "ACK*IA*5") for row in reply)


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("balkamp", [f"BAK*00*AT*{BAK}", "N1*SF*Main works", "N1*ST*Dock 4*92*D4", "CTT*0"]),
        ("oreilly", [f"BAK*00*AT*{BAK}", PO1, "ACK*AR*5*EA*068*20310203", "CTT*1"]),
        ("itradenetwork", [f"BAK*00*AD*{BAK}", "REF*VN*SO-1", "FOB*PP", "DTM*068*20310203", "TD5**2*RDWY*M", PO1]),
    ],
)
def test_an_acceptance_has_the_guides_shape(world, admin, name, wanted):
    assert reply_from(world, admin, name, act("accepted", 5, "2031-02-03"))[: len(wanted)] == wanted
