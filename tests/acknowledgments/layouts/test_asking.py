"""What the layout needs is asked for once, on every way in."""

import re
from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from acknowledgments.answer_files import submit_file
from acknowledgments.givens import Given
from acknowledgments.json_answers import export_json, submit_json
from acknowledgments.models import current_acknowledgment
from portal.core.errors import Refusal
from portal.partners.actors import SYSTEM
from tests.acknowledgments.layouts.profiles import DEMANDING, use_layout, written
from tests.support.forms import AnswerPage, markup_of, value_of

GIVEN = {"ship": "2031-02-03", "number": "S1"}


def answer_page(world, order):
    return AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))


def test_the_form_offers_only_what_the_layout_can_say(world):
    use_layout(world, **DEMANDING)
    page = answer_page(world, world.order())
    assert re.findall(r'value="(\w+)" disabled', page.rows[1]) == ["substituted", "onHold"]
    assert "Your order number (required)" in page.page.text
    page.save(1, choice="rejected")
    assert re.findall(r'<option value="(\w+)"', page.rows[1]) == ["outOfStock", "discontinued"]
    page.save(2, choice="accepted")
    assert "This buyer needs a ship date." in page.rows[2].replace("&#x27;", "'")
    assert 'name="price"' not in page.rows[2]


def test_accepting_all_asks_once_for_the_date_the_number_and_the_field(world):
    use_layout(world, **DEMANDING)
    order = world.order()
    page = answer_page(world, order)
    review = page.on_all("accept")
    assert "needs a ship date on 2 lines" in review.text
    page.load()
    page.on_all("give", **GIVEN, **{"field-mode": "H"})
    page.submit()
    reply = current_acknowledgment(world.refresh(order)).document
    assert written(reply, "TD5", "ACK") == ["TD5*O***H", "ACK*IA*100*EA*068*20310203", "ACK*IA*40*CA*068*20310203"]


def test_the_review_says_what_reaches_only_the_portal(world):
    use_layout(world)
    page = answer_page(world, world.order())
    page.save(1, choice="accepted", ship="2031-02-03")
    assert "no place for your ship dates" in page.on_all("accept").text


def test_a_batch_is_given_its_values_once(world):
    use_layout(world, **DEMANDING)
    orders, client = [world.order(po=po) for po in ("1", "2")], world.client(world.rep)
    chosen = {"order": [order.pk for order in orders]}
    assert 'name="accept"' not in client.get(reverse("bulk-summary"), chosen).text
    values = GIVEN | {
        "ship": str(timezone.localdate() + timedelta(days=9)),
        "field-halden-mode": "M",
        f"number-{orders[1].pk}": "S2",
    }
    form = markup_of(client.get(reverse("bulk-summary"), chosen | values)).partition(reverse("bulk-send"))[2]
    ticks = re.findall(r'name="accept" value="([^"]*)"', form)
    client.post(reverse("bulk-send"), {"accept": ticks} | {name: value_of(form, name) for name in values})
    replies = [current_acknowledgment(world.refresh(order)).document for order in orders]
    assert [written(reply, "BAK")[0][-2:] for reply in replies] == ["S1", "S2"]


def test_json_gives_fields_and_gets_them_back(world):
    use_layout(world, **DEMANDING)
    order, given = world.order(), Given("S1", date(2031, 2, 3))
    message = {"purchaseOrderNumber": "7001", "status": "accepted"}
    for fields, reason in (({"mode": "X"}, "must be one of .*M \\(Truck"), ({"speed": "1"}, 'no field called "speed"')):
        with pytest.raises(Refusal, match=reason):
            submit_json(order, message | {"fields": fields}, by=SYSTEM, given=given)
    assert b'"mode": "H"' in export_json(
        submit_json(order, message | {"fields": {"mode": "H"}}, by=SYSTEM, given=given)
    )
    sheet = b"Line,Action,Quantity\n1,Accept,100\n2,Accept,40\n"
    revised = submit_file(world.refresh(order), sheet, "answer.csv", by=SYSTEM, given=given)
    assert written(revised.document, "TD5") == ["TD5*O***H"]


def test_an_admin_sets_a_partnerships_field_in_its_settings(world):
    use_layout(world, fields={"depot": {"per": "partnership", "label": "Your depot"}})
    page = world.client(world.admin).get(reverse("partnership-settings", args=[world.partnership.pk]))
    assert 'name="field.depot"' in page.text


def test_no_reason_is_offered_that_would_leave_a_required_code_empty(world):
    use_layout(world, **DEMANDING | {"tables": {"cause": {"other": "OTH"}}})
    page = answer_page(world, world.order())
    page.save(1, choice="rejected")
    assert "Out of stock" in page.rows[1]
    assert "say why in the note" not in page.rows[1]
