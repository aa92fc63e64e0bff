import pytest

from acknowledgments import submission
from acknowledgments.json_format import codes as json_codes
from acknowledgments.json_format.reading import read_answer
from portal.exchange.outbound import outbox
from portal.x12.definitions.sets import RELEASES
from tests.acknowledgments.json_format.messages import everything, message, send, written

FOB = "FOB*PP*OR*Erie*01*FCA*DE*Buyer's dock**Liftgate needed"
SAC = ["SAC*A*I530****6*2.5********Over 100 units", "SAC*C*D500***1250*******06"]


def test_each_field_goes_to_its_element(world):
    reply = send(world, world.order(header=["REF*IA*V-9"]), everything())
    assert reply[: reply.index("PO1*1*100*EA*2.6**VN*HINGE-6*UP*400000000015")] == [
        *("BAK*06*AC*7001*20261214****SO-5150*20261215", "REF*IA*V-9", "REF*DP*021*Hardware", FOB, *SAC),
        "ITD*08*3*2*20310120*10*20310210*30*1970****2% 10, net 30*15*T",
        *("DTM*068*20310106", "DTM*067*20310109", "DTM*118*20310105"),
        *("N9*TD*weather*Weather", "N9*L1*NOTE*Short run", "MSG*The mill is late.", "MSG*Sorry."),
        *("N1*ST**92*0042", "N1*SF*Tindale North Depot*54*TN-04", "N2*Gate 4*Outbound"),
        *("N3*18 Foundry Lane*Unit B", "N3*Rear yard*Dock 2", "N4*Erie*PA*16501*US"),
        "PER*SD*Dock office*TE*814-555-0142*FX*814-555-0143*EM*dock@example.com",
        *("N1*SU*Tindale Fasteners", "PER*IC**EM*a@example.com", "N1*BT*Millbrook Payables"),
    ]
    first_ack = reply.index("ACK*IP*50*EA*068*20310106")
    assert reply[first_ack - 3 : first_ack] == [*SAC, FOB]
    assert {"PID*F*08***Gate hinge", "PID*F*73***The colorDescription", "PID*F*17***Inner: The innerCoating"} < {*reply}
    assert reply[first_ack + 2].endswith("*UA*400000000039*ND*00000000001*IB*0000000000*IT*S7*VC*C7")


def test_every_release_takes_every_field(world):
    order = world.order()
    answer = read_answer(everything(), order)
    lines = submission.checked_lines(order, answer)
    for release in RELEASES:
        world.configure(version=release)
        order.partnership = world.partnership
        reply = written(
            outbox.preview(order.partnership, "855", submission.rows_855(order, answer, lines), order.origin)
        )
        assert {"N1", "ITD", "REF", "FOB", "SAC", "DTM", "PID", "N9"} < {row.split("*")[0] for row in reply}, release


@pytest.mark.parametrize("tag", ["N1", "ITD", "REF", "FOB", "SAC", "PID", "N9"])
def test_a_profile_gets_only_the_extras_that_it_lists(world, tag):
    world.configure(extras=[tag])
    tags = {row.split("*")[0] for row in send(world, world.order(), everything())}
    assert tags - {"BAK", "PO1", "ACK", "DTM", "CTT", "N2", "N3", "N4", "PER", "MSG"} == {tag}


def test_amazon_gets_none_of_it(world):
    world.configure("amazon-retail")
    reply = send(world, world.order(), everything() | {"lineItems": message()["lineItems"]})
    assert reply[0] == "BAK*00*AD*7001*20261214"
    assert [row[:3] for row in reply] == ["BAK", "PO1", "ACK", "DTM", "PO1", "ACK", "DTM", "CTT"]


def test_every_word_gives_a_valid_segment(world):
    freight = [{"methodOfPayment": word} for word in json_codes.FREIGHT_PAYMENTS]
    freight += [{"transportationTerms": word} for word in json_codes.TRANSPORT_TERMS]
    charges = [{"type": word, "amount": "1"} for word in json_codes.CHARGES]
    references = {name: {"value": "1"} for name in json_codes.REFERENCES}
    data = message(carrierDetails={"freeOnBoard": freight}, charges=charges, references=references)
    reply = send(world, world.order(), data)
    assert [sum(row[:3] == tag for row in reply) for tag in ("FOB", "SAC", "REF")] == [14 + 24, 18, 12]
    assert "SAC*C*ZZZZ***100**********serviceAtPickupOrDelivery" in reply


def test_half_of_a_pair_is_still_told(world):
    data = message(
        termsOfSale={"discountPercent": "2", "netDaysDue": 30},
        allowances=[{"type": "discount", "percent": "5"}],
        carrierDetails={"freeOnBoard": [{"locationDescription": "Erie"}]},
        parties={"shipFrom": {"identificationCode": "TN-04"}},
    )
    reply = send(world, world.order(), data)
    assert reply[1:5] == ["FOB*ZZ*ZZ*Erie", "SAC*A*C310****Z*5", "ITD*******30*****Discount 2%.", "N1*SF**ZZ*TN-04"]


def test_a_long_description_is_wrapped_and_cannot_break_out(world):
    words = ["Größe*1~"] * 30
    reply = send(world, world.order(), message(line={"productAttributes": {"description": " ".join(words)}}))
    assert " ".join(row[11:] for row in reply if row[:3] == "PID") == " ".join(["Grossex1-"] * 30)


def test_a_revision_that_calls_itself_original_is_sent_as_a_replacement(world):
    order = world.order()
    assert [send(world, order, message(purpose="original"))[0][:6] for _ in range(2)] == ["BAK*00", "BAK*05"]
