import re
import tomllib
from pathlib import Path

import pytest

from acknowledgments import ship_from
from acknowledgments.layouts import replying
from acknowledgments.order_gaps import gaps_of
from changeorders.replying import replies
from portal.console.checking import check
from portal.console.profile_deletion import delete_profile
from portal.console.sample import require_usable
from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM
from portal.partners.layouts.sources import FILE_NAME_ONLY, NAMED
from portal.partners.models import AuditEvent, StoredProfile
from portal.partners.profiles import build_profile
from tests.acknowledgments.layouts.profiles import ACK, BAK, DEMANDING, profile_data, use_layout, written
from tests.support.world import act, line

DAY = "2031-02-03"


def test_an_echo_keeps_elements_that_the_portal_does_not_read(world):
    use_layout(world, header=[BAK, {"echo": "TD1"}, {"echo": "TD5"}, {"echo": "N1*ST", "with": ["N4"]}])
    sent = ["TD1*CTN25*4", "TD5*B*2*RDWY*M", "N1*BT*Office", "N1*ST*Dock 4*92*D4", "N3*1 Quay", "N4*Hull*MA"]
    reply = world.answer(world.order(header=sent)).document
    assert written(reply, "TD1", "TD5", "N1", "N3", "N4") == [sent[0], sent[1], sent[3], sent[5]]


def test_an_echo_follows_an_accepted_change_and_a_deleted_line_is_written_once(world):
    status = {"accepted": "IA", "deleted": "ID"}
    header = [BAK, {"echo": "TD5"}, {"echo": "N1*ST", "with": ["N3"]}]
    use_layout(world, header=header, tables={"status": status}, more={"change_reply": "855"})
    order = world.order(header=["TD5*B*2*RDWY*M", "N1*ST*Dock 4*92*D4", "N3*1 Quay"])
    world.answer(order)
    world.change("TD5*O*2*UPSN*M", "N1*ST*Dock 9*92*D9", "POC*2*DI")
    reply = replies.accept(order, by=world.actor(world.rep)).reply
    assert written(reply, "TD5", "N1", "N3") == ["TD5*O*2*UPSN*M", "N1*ST*Dock 9*92*D9"]
    assert written(reply, "ACK", "CTT") == ["ACK*IA*100*EA", "ACK*ID*40*CA", "CTT*2"]
    assert written(world.answer(order).document, "ACK") == ["ACK*IA*100*EA"]


def test_a_reason_waits_for_the_lines_last_ack(world):
    use_layout(world, **DEMANDING)
    split = line(act("rejected", 10, reason="discontinued"), act("accepted", 90, DAY))
    answer = {"supplier_order_number": "S1", "fields": {"mode": "H"}}
    reply = world.answer(world.order(), split, line(act("accepted", 40, DAY)), **answer).document
    assert written(reply, "TD5", "ACK", "N9")[:4] == [
        "TD5*O***H",
        "ACK*IR*10*EA",
        "ACK*IA*90*EA*068*20310203",
        "N9*TD*END",
    ]


def test_an_empty_optional_value_takes_its_qualifier_and_its_loop_with_it(world):
    header = [BAK, "REF*VN*{answer.number?}", "N1*SF*{ship_from.name?}", "N3*Gate 2"]
    use_layout(world, header=header, action=[ACK + "*068*{action.ship_date?}"])
    assert written(world.answer(world.order()).document, "REF", "N1", "N3", "ACK") == ["ACK*IA*100*EA", "ACK*IA*40*CA"]


def test_a_line_can_be_written_again_for_each_status(world):
    use_layout(world, line=[], action=["PO1*{line.position}*****PL*{line.PO101}", ACK])
    reply = world.answer(world.order(), line(act("accepted", 60), act("backordered", 40))).document
    assert [row[:3] for row in written(reply, "PO1", "ACK")] == ["PO1", "ACK"] * 3
    assert written(reply, "CTT") == ["CTT*3"]


def test_only_the_chosen_lines_are_written_and_counted(world):
    use_layout(world, lines_when={"line.outcome": ["rejected"]}, summary=["CTT*{count.lines}*{sum.ordered}"])
    order = world.order(["PO1*1*2.5*LB*1**VN*A", "PO1*2*4*EA*1**VN*B"])
    reply = world.answer(order, line(act("rejected", "2.5", reason="weather"))).document
    assert written(reply, "ACK", "CTT") == ["ACK*IR*2.5*LB", "CTT*1*25"]


def test_an_answer_that_is_not_sent_is_still_recorded(world):
    use_layout(world, send_when={"answer.cancels": ["yes"]})
    order = world.order()
    assert world.answer(order).document is None
    assert order.status == "accepted"


@pytest.mark.parametrize(
    ("sections", "answer", "reason"),
    [
        ({}, line(act("accepted", 100), price="2.75"), "cannot be told another price"),
        ({}, line(act("accepted", 100, substitute=(("VN", "NEW"),))), "refuses substitutes"),
        ({}, line(act("onHold", 100)), "refuses lines on hold"),
        ({"action": ["ACK*IA*{action.quantity}*EA"]}, line(act("backordered", 100)), "refuses backorders"),
        ({"action": ["ACK*{action.status:status}"]}, line(act("accepted", 80)), "another quantity"),
        (
            {"tables": {"verdict": {"accepted": "AT", "rejected": "RD"}}},
            line(act("rejected", 100, reason="weather")),
            "no partial answer",
        ),
    ],
)
def test_what_the_buyer_would_misread_is_refused(world, sections, answer, reason):
    use_layout(world, **sections)
    with pytest.raises(Refusal, match=reason):
        world.answer(world.order(), answer)


def test_typed_text_stays_text(world):
    use_layout(world, header=[BAK + "****{answer.number}", "N9*L1*NOTE", "MSG*{answer.note}"])
    reply = world.answer(world.order(), supplier_order_number="{today}*~", note="word " * 60).document
    assert written(reply, "BAK")[0].endswith("****{today}x-")
    assert len(written(reply, "MSG")) == 2


def test_what_the_order_lacks_is_noted_on_arrival(world):
    fields = {"depot": {"per": "partnership", "label": "Depot"}}
    header = [BAK, "REF*DP*{order.REF[DP]02}", "N1*SF*{field.depot}"]
    use_layout(world, header=header, line=["PO1*{line.PO101}*****UP*{line.id[UP]}"], fields=fields)
    order = world.order()
    noted = AuditEvent.objects.get(action="order.incomplete").summary
    assert re.search(r"order\.REF\[DP\]02.*“Depot”.*Line 2: .*line\.id\[UP\]", noted)
    assert "An admin needs to look" in world.client(world.rep).get(order.get_absolute_url()).text
    world.configure("halden", **{"field.depot": "D14"})
    assert len(gaps_of(type(order).objects.get(pk=order.pk))) == 2


def test_a_partnerships_ship_from_goes_with_a_full_rejection(world):
    supplier = world.partnership.supplier
    ship_from.save_default(supplier, {"name": "Main works"}, by=SYSTEM)
    ship_from.save_default(supplier, {"name": "North depot"}, by=SYSTEM, partnership=world.partnership)
    rejected = (line(act("rejected", amount, reason="weather")) for amount in (100, 40))
    assert written(world.answer(world.order(), *rejected).document, "N1") == ["N1*SF*North depot"]


def test_files_are_named_by_the_pattern_and_never_twice(world):
    use_layout(world, more={"file_name": "{document.type}_{order.BEG03}_{answer.number?}.x12"})
    order = world.order()
    first, second = (world.answer(order, supplier_order_number="A/1").document for _ in range(2))
    assert (first.file_name, second.file_name) == ("855_7001_A_1.x12", f"855_7001_A_1-{second.control_number}.x12")


def test_a_reply_past_the_cap_is_refused(world, monkeypatch):
    use_layout(world)
    monkeypatch.setattr(replying, "MOST_SEGMENTS", 3)
    with pytest.raises(Refusal, match="more than 3 segments"):
        world.answer(world.order())


def test_the_checker_holds_anyones_855_against_the_layout(world):
    standard = world.answer(world.order(), line(act("onHold", 100))).document
    faults = " ".join(map(str, check(bytes(standard.content), build_profile(profile_data(**DEMANDING))).faults))
    for words in ("BAK09", "needs TD5", 'is "IH"'):
        assert words in faults


def test_only_an_unused_profile_can_be_deleted(world):
    use_layout(world)
    with pytest.raises(Refusal, match="1 partnership"):
        delete_profile("halden", by=SYSTEM)
    world.configure()
    delete_profile("halden", by=SYSTEM)
    assert not StoredProfile.objects.exists()


@pytest.mark.parametrize(
    ("sections", "fault"),
    [
        ({"header": [BAK, "REF*IA*{order.nothing}"]}, "header, row 2: there is no source called order.nothing"),
        ({"header": [BAK, "REF*IA*{line.PO101}"]}, "row 2: line.PO101 is known only in line"),
        ({"header": [BAK, "DTM*068*{today}", "REF*IA*1"]}, "row 3: REF cannot follow DTM"),
        ({"header": ["REF*IA*1"]}, "it must start with BAK"),
        ({"tables": {"verdict": {"accepted": "OK"}}}, 'row 1: BAK02 .* is "OK", .*the table verdict'),
        ({"action": ["ACK*{action.status}"]}, "look it up in a table"),
        ({"action": [{"write": ACK, "when": {"action.status": ["gone"]}}]}, 'is never "gone"'),
        ({"line": ["PO1*{line.PO101"]}, "a brace without its partner"),
        ({"line": [{"echo": "PO1"}] * 61}, "at most 60 rows"),
        ({"summary": [7]}, "summary, row 1: a row is"),
    ],
)
def test_a_faulty_layout_is_refused_by_its_row(sections, fault):
    with pytest.raises(Refusal, match=fault):
        build_profile(profile_data(**sections))


def test_the_manual_names_every_source_and_its_example_can_be_sent():
    manual = Path("docs/layouts.md").read_text()
    assert [name for name in (*NAMED, *FILE_NAME_ONLY) if f"`{name}`" not in manual] == []
    require_usable(build_profile(tomllib.loads(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])))
