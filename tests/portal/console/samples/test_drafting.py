"""Each case is a thing that guides do. The draft must reproduce its samples, and carry over to another order."""

import tomllib
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command

from portal.console.sample import save_profile
from portal.console.samples.pairs import find_pairs
from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM
from portal.partners.profiles import build_profile
from tests.portal.console.samples.halden import ORDER, REPLY, Drafted, body, files
from tests.support import edi
from tests.support.world import act, line

BEG, BAK = "BEG*00*SA*S1**20310106", "BAK*00*AD*S1*20310106"
ONE, TWO = "PO1*1*5*EA*2.50**VN*A-1", "PO1*2*8*EA*4**VN*B-2"
LINES = ["PO1*10*100*EA*2.5**VN*HINGE-6", "PO1*20*40*CA*18.4**VN*BRACE-3"]


def reply_under(world, drafted, *answers, header=(), settings=None, **given):
    assert drafted.differences == []
    save_profile(drafted.profile, replaces=0, by=SYSTEM)
    world.configure("own", **(settings or {}))
    document = world.answer(world.order(LINES, header), *answers, **given).document
    if document is None:
        return None
    assert edi.grammar_errors(document) == []
    return body(document)


def test_echoes_answers_and_constants_are_told_apart(world):
    drafted = Drafted(ORDER, REPLY, header_N1_SF="partnership")
    answers = line(act("accepted", 100, "2031-02-03")), line(act("rejected", 40, reason="outOfStock"))
    given = {"header": ["REF*DP*90"], "settings": {"field": {"n104_sf": "D2"}}, "supplier_order_number": "SO-9"}
    assert reply_under(world, drafted, *answers, **given) == [
        *("BAK*00*AE*7001*20261214****SO-9", "REF*DP*90", "N1*SF**92*D2"),
        *("PO1*10*100*EA***VN*HINGE-6", "ACK*AR*100*EA*068*20310203"),
        *("PO1*20*40*CA***VN*BRACE-3", "ACK*IR*40*CA", "N9*TD*OOS", "CTT*2"),
    ]


def test_answers_that_no_sample_shows_are_asked_about(world):
    drafted = Drafted(
        [BEG, ONE], [BAK, ONE, "ACK*IA*5*EA"], status_rejected="R2", status_backordered="never", status_substituted="IS"
    )
    assert drafted.profile.actions == ("accepted", "rejected", "substituted")
    other = line(act("accepted", 100, substitute=(("VN", "HINGE-7"),)), price="2.75")
    assert reply_under(world, drafted, other, line(act("rejected", 40, reason="discontinued"))) == [
        *("BAK*00*AC*7001*20261214", "PO1*10*100*EA*2.75**VN*HINGE-6", "ACK*IS*100*EA****VN*HINGE-7"),
        *(LINES[1], "ACK*R2*40*CA"),
    ]


def test_a_value_that_the_order_has_twice_is_asked_about_until_a_second_pair_settles_it():
    first = [BEG, "REF*DP*4410", "REF*MR*4410", ONE], [BAK, "REF*ZZ*4410"]
    second = [BEG, "REF*DP*17", "REF*MR*9000", ONE], [BAK, "REF*ZZ*9000"]
    options = list(Drafted(*first).questions["header-REF-ZZ-2"].options.values())
    assert options[:2] == ["The order's department (REF[DP]02)", "The order's merchandise type (REF[MR]02)"]
    both = Drafted(*first, *second)
    assert "header-REF-ZZ-2" not in both.questions
    assert both.layout["header"][1] == "REF*ZZ*{order.REF[MR]02}"


def test_a_date_that_is_the_orders_too_gives_way_to_the_reps(world):
    drafted = Drafted([BEG, "DTM*002*20310120", ONE], [BAK, ONE, "ACK*IA*5*EA*067*20310120"])
    later = line(act("accepted", 100, delivery="2031-04-01"))
    acks = reply_under(world, drafted, later, header=["DTM*002*20310301"])[2::2]
    assert acks == ["ACK*IA*100*EA*067*20310401", "ACK*IA*40*CA*067*20310301"]


def test_only_the_lines_that_differ_and_only_when_something_is_cancelled(world):
    drafted = Drafted([BEG, ONE, TWO], ["BAK*00*AE*S1*20310106", TWO, "ACK*IR*8*EA", "CTT*1"], send="cancels")
    rejected = line(act("rejected", 100, reason="outOfStock"))
    assert reply_under(world, drafted, rejected)[1:] == [LINES[0], "ACK*IR*100*EA", "CTT*1"]
    assert world.answer(world.order(po="2")).document is None


def test_a_line_that_is_repeated_for_each_status(world):
    head = "PO1*1*****PL*1"
    drafted = Drafted([BEG, ONE], ["BAK*00*NA*S1*20310106", head, "ACK*IA*3*EA", head, "ACK*IB*2*EA", "CTT*2"])
    assert reply_under(world, drafted, line(act("accepted", 60), act("rejected", 40, reason="outOfStock"))) == [
        *("BAK*00*NA*7001*20261214", "PO1*10*****PL*10", "ACK*IA*60*EA", "PO1*10*****PL*10", "ACK*IR*40*EA"),
        *("PO1*20*****PL*20", "ACK*IA*40*CA", "CTT*3"),
    ]


def test_a_distant_reason_code_and_a_rejection_of_zero(world):
    far = "*" * 26
    reply = ["BAK*00*AC*S1*20310106", ONE, f"ACK*IA*5*EA{far}00", TWO, f"ACK*IR*0*EA{far}71"]
    drafted = Drafted([BEG, ONE, TWO], reply, reason_ACK29_71="discontinued", code_ACK29_other="99")
    assert drafted.profile.tables["reason_ACK29"] == {"discontinued": "71", "other": "99"}
    written = reply_under(world, drafted, line(act("accepted", 70), act("rejected", 30, reason="discontinued")))
    assert written[2:4] == [f"ACK*IA*70*EA{far}00", f"ACK*IR*0*EA{far}71"]


def test_a_reply_without_lines_takes_only_whole_answers(world):
    drafted = Drafted([BEG, ONE], ["BAK*06*AK*S1*20310106"])
    assert reply_under(world, drafted) == ["BAK*06*AK*7001*20261214"]
    with pytest.raises(Refusal):
        world.answer(world.order(po="2"), line(act("rejected", 100, reason="outOfStock")))


def test_a_new_price_in_a_segment_of_its_own(world):
    reply = ["BAK*00*AC*S1*20310106", ONE, "CTP**NET*2.8", "ACK*IP*5*EA", TWO, "ACK*IA*8*EA", "CTT*2*13"]
    assert reply_under(world, Drafted([BEG, ONE, TWO], reply), line(act("accepted", 100), price=Decimal(3)))[1:] == [
        *(LINES[0], "CTP**NET*3", "ACK*IP*100*EA", LINES[1], "ACK*IA*40*CA", "CTT*2*140"),
    ]


@pytest.mark.parametrize(
    "reply",
    [
        [BAK, "N1*BT*Leeds*92*31", "N3*1 Mill Lane", "N4*Leeds*WY*LS1", "N1*SE*Tindale", "N3*9 Dock Road"],
        [BAK, "CUR*SE*USD", "REF*VN*88123", "DTM*067*20310109", "PO1*1*5*EA*2.50**VN*A-1", "SCH*5*EA***068*20310108"],
        [BAK, ONE, "PID*F****Trowel", "ACK*AC*5*EA", "DTM*068*20310108", "CTT*1", "AMT*TT*12.5"],
        ["BAK*00*AC*S1*20310106", ONE, "ACK*IQ*3*EA*017*20310201", "ACK*IB*1*EA*068*20310301"],
        ["BAK*00*RD*S1*20310106*****20261214", ONE, "ACK*R4*5*EA", "N9*L1*NOTE", "MSG*Closed for the winter"],
        ["BAK*05*AC*S1*20310106", ONE, "ACK*IS*5*EA****VN*A-2"],
    ],
)
def test_other_shapes_are_reproduced_and_can_be_saved(db, reply):
    order = [BEG, "N1*ST*Leeds*92*31", "N3*1 Mill Lane", "N4*Leeds*WY*LS1", ONE, "PID*F****Trowel"]
    drafted = Drafted(order, reply)
    assert drafted.differences == []
    assert save_profile(drafted.profile, replaces=0, by=SYSTEM).revision == 1


def test_the_heading_of_a_note_is_written_only_with_a_note(world):
    reply = ["BAK*00*RD*S1*20310106", ONE, "ACK*IR*5*EA", "N9*L1*NOTE", "MSG*Closed for the winter"]
    answers = line(act("rejected", 100, reason="weather")), line(act("rejected", 40, reason="weather", note="Snow"))
    assert reply_under(world, Drafted([BEG, ONE], reply), *answers)[1:] == [
        *(LINES[0], "ACK*IR*100*EA", LINES[1], "ACK*IR*40*CA", "N9*L1*NOTE", "MSG*Snow"),
    ]


def test_a_slip_in_the_sample_is_marked_and_not_made_a_constant():
    reply = [BAK, "N1*ST*Old Depot", "PO1*1*5*EA***VN*A-1*UP*400000000015", "ACK*IA*5*EA", "CTT*3"]
    assert Drafted([BEG, "N1*ST*Leeds", ONE], reply).differences == [
        'N102 (name) is "Old Depot" in theirs and "Leeds" in ours.',
        'PO108 (product id type) is "UP" in theirs and empty in ours. '
        'PO109 (product id) is "400000000015" in theirs and empty in ours.',
        'CTT01 (number of lines) is "3" in theirs and "1" in ours.',
    ]


def test_samples_need_no_envelope():
    pasted = "\n".join(["ST*850*1", *ORDER, "SE*7*1", *(f"{row}~" for row in REPLY)]).replace("*", "|")
    (pair,) = find_pairs([("Pasted", pasted.encode())])
    assert pair.reply.split("\n")[1] == REPLY[0].replace("*", "|")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (files(ORDER), "no sample reply"),
        (files(ORDER, [BAK]), 'answers PO "S1", but the sample orders are "H-2210"'),
        (files([BEG, "PO1*1*ten*EA"], [BAK]), "not a number"),
        (files([BEG, ONE], *[[BAK]] * 11), "the limit is 10"),
        ([("guide.pdf", b"%PDF-1.4")], "guide.pdf holds no X12"),
    ],
)
def test_unusable_samples_are_refused_with_the_reason(given, message):
    with pytest.raises(Refusal, match=message):
        find_pairs(given)


def test_the_command_prints_the_profile_and_asks_on_standard_error(tmp_path):
    paths = []
    for name, data in files(ORDER, REPLY):
        paths.append(tmp_path / name)
        paths[-1].write_bytes(data)
    out, err = StringIO(), StringIO()
    call_command("draft_profile", *paths, "--name=halden", "--answer=status-backordered=BP", stdout=out, stderr=err)
    profile = build_profile(tomllib.loads(out.getvalue()))
    assert (profile.name, profile.tables["status"]["backordered"]) == ("halden", "BP")
    assert "--answer 'header-N1-SF=partnership'" in err.getvalue()
    assert "status-backordered" not in err.getvalue()
    assert "our 855 matches the sample" in err.getvalue()
    with pytest.raises(SystemExit):
        call_command("draft_profile", *paths, "--answer=status-backordered=ZZ", stdout=out, stderr=err)
    assert "status-backordered is answered with one of: IB, BP, never" in err.getvalue()


def test_a_code_is_a_guess_until_it_is_answered():
    guesses = {each.key for each in Drafted(ORDER, REPLY, means_AR="accepted").draft.guesses}
    assert {"reason-N902-OOS", "status-backordered", "verdict-accepted"} <= guesses
    assert not {"means-AR", "status-substituted", "header-BAK-8"} & guesses
