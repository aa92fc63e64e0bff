from django.urls import reverse

from portal.partners.models import Membership
from tests.acknowledgments.json_format.messages import exported, message, send, written
from tests.support.world import act, line

FORM = {
    "name": "Tindale Works",
    "addressLine1": "18 Foundry Lane",
    "city": "Erie",
    "stateOrProvinceCode": "pa",
    "postalCode": "16501",
    "countryCode": "us",
    "identificationCodeType": "sendersId",
    "phoneNumber": "555-0142",
}
LOOP = ["N1*SF*Tindale Works", "N3*18 Foundry Lane", "N4*Erie*PA*16501*US", "PER*SD**TE*555-0142"]


def save(world, data=FORM, query=""):
    return world.client(world.rep).post(reverse("ship-from") + query, data, follow=True)


def party_rows(rows):
    return [row for row in rows if row.split("*")[0] in ("N1", "N3", "N4", "PER")]


def test_the_default_goes_with_each_answer_until_it_is_removed(world):
    order = world.order()
    assert 'value="555-0142"' in save(world).text
    assert party_rows(written(world.answer(order).document)) == LOOP
    save(world, {"remove": ""})
    assert exported(world, order)["message"]["parties"]["shipFrom"]["city"] == "Erie"
    assert party_rows(written(world.answer(order).document)) == []


def test_an_answers_own_ship_from_wins(world):
    save(world)
    order = world.order()
    assert party_rows(send(world, order, message(parties={"billTo": {"name": "AP"}}))) == [*LOOP, "N1*BT*AP"]
    assert party_rows(send(world, order, message(parties={"shipFrom": {"name": "Annex"}}))) == ["N1*SF*Annex"]


def test_it_is_left_out_only_where_the_buyer_takes_none(world):
    save(world)
    rejected = world.answer(world.order(), line(act("rejected", 100)), line(act("rejected", 40)))
    world.configure("amazon-retail")
    accepted = world.answer(world.order(po="7002"))
    assert party_rows(written(rejected.document)) != []
    assert party_rows(written(accepted.document)) == []


def test_an_address_that_no_855_could_carry_is_not_saved(world):
    assert "Enter the two-letter code." in save(world, FORM | {"stateOrProvinceCode": "Ohio"}).text
    # Transliteration makes each of these two letters.
    assert "an 855 takes 2 to 30 characters" in save(world, FORM | {"city": "ß" * 20}).text
    assert party_rows(written(world.answer(world.order()).document)) == []


def test_a_rep_of_two_suppliers_saves_for_the_one_chosen(world):
    other = world.other_partnership.supplier
    assert save(world, query=f"?supplier={other.pk}").status_code == 404
    Membership.objects.create(user=world.rep, organisation=other)
    assert "Where Elsewhere Supply ships from" in save(world, query=f"?supplier={other.pk}").text
    assert party_rows(written(world.answer(world.order()).document)) == []
