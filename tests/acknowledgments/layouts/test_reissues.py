"""A reissue under a layout with fields, a required order number and reason codes."""

import re

import pytest
from django.urls import reverse

from acknowledgments.models import current_acknowledgment
from portal.console.sample import save_profile
from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from portal.partners.profiles import build_profile
from portal.reissues.service import reissue
from tests.acknowledgments.layouts.profiles import BAK, DEMANDING, profile_data, use_layout, written
from tests.portal.exchange.buyer import position, receipt_997
from tests.portal.reps.steps import words
from tests.support import edi
from tests.support.world import act, line

OUT_OF_STOCK = "reason-rejected-outOfStock"


def revise_layout(**parts):
    save_profile(build_profile(profile_data(**parts)), replaces=1, by=SYSTEM)


def reject_whole(world, order, reason="outOfStock", **header):
    lines = (line(act("rejected", quantity, reason=reason)) for quantity in (100, 40))
    return world.answer(order, *lines, reason=reason, **header).document


def page(world, reply, typed=None):
    rep, url = world.client(world.rep), reverse("reissue", args=[reply.pk])
    return rep.get(url) if typed is None else rep.post(url, typed)


def marked(response):
    return re.findall(r'name="([^"]+)"[^>]*aria-invalid', response.text)


def reissued(reply):
    new = OutboundDocument.objects.get(replaces=reply)
    assert edi.grammar_errors(new) == []
    return new


def test_a_reason_that_the_buyer_refuses_is_corrected_on_a_final_order(world):
    use_layout(world, **DEMANDING)
    order = world.order()
    reply = reject_whole(world, order, supplier_order_number="S1", fields={"mode": "M"})
    verdict = f"OTI*TR*PO*7001*****{reply.group_control}*0001*855"
    complaint = f"TED*848*Code withdrawn*N9*{position(reply, 'N9*TD')}*2"
    world.ingest(edi.wrap("824", ["BGN*00*A1*20261215", verdict, complaint]))
    revise_layout(**DEMANDING | {"tables": {"cause": {"discontinued": "END"}}})
    opened = page(world, reply)
    assert "has no code for “Out of stock”. Choose another reason." in words(opened)
    assert marked(opened) == [OUT_OF_STOCK]

    page(world, reply, {OUT_OF_STOCK: "discontinued", "field-mode": "H"})
    assert written(reissued(reply), "BAK", "TD5", "N9") == [
        "BAK*00*RD*7001*20261214****S1",
        "TD5*O***H",
        "N9*TD*END",
        "N9*TD*END",
    ]
    answer = current_acknowledgment(world.refresh(order)).answer()
    assert (order.status, answer.reason, answer.lines[2].actions[0].reason) == ("rejected", *["discontinued"] * 2)
    summary = AuditEvent.objects.get(action="document.reissued").summary
    assert 'Transport "Truck" is now "Collected"' in summary
    assert 'reason "Out of stock" is now "Discontinued"' in summary


def test_what_a_revised_layout_needs_can_be_given(world):
    use_layout(world)
    reply = reject_whole(world, world.order(), reason="")
    world.ingest(receipt_997(reply, "R"))
    revise_layout(**DEMANDING | {"header": [*DEMANDING["header"], "N9*L1*NOTE*{answer.note}"]})
    typed = {"supplier_order_number": "S1", "field-mode": "M", "note": "Sorry", "reason-rejected-": "outOfStock"}
    assert list(page(world, reply).context["form"].fields) == list(typed)
    page(world, reply, typed)
    assert written(reissued(reply), "TD5", "N9") == ["TD5*O***M", "N9*L1*NOTE*Sorry", "N9*TD*OOS", "N9*TD*OOS"]


def test_only_the_lines_with_that_reason_change_and_only_to_a_coded_one(world):
    use_layout(world, **DEMANDING | {"tables": {"cause": {"outOfStock": "OOS", "weather": "WX", "itemRecall": "RC"}}})
    lines = line(act("rejected", 100, reason="outOfStock")), line(act("rejected", 40, reason="weather"))
    reply = world.answer(world.order(), *lines, supplier_order_number="S1", fields={"mode": "M"}).document
    world.ingest(receipt_997(reply, "R"))
    with pytest.raises(Refusal, match="no code for “Wrong price”"):
        reissue(reply, {OUT_OF_STOCK: "invalidPrice"}, by=SYSTEM)
    assert written(reissue(reply, {OUT_OF_STOCK: "itemRecall"}, by=SYSTEM), "N9") == ["N9*TD*RC", "N9*TD*WX"]


@pytest.mark.parametrize(("segment", "field"), [("REF*VN", "supplier_order_number"), ("REF*ZZ", "field-mode")])
def test_the_field_at_fault_is_marked_wherever_the_layout_writes_it(world, segment, field):
    use_layout(world, **DEMANDING | {"header": [BAK, "REF*VN*{answer.number}", "REF*ZZ*{field.mode}"]})
    reply = reject_whole(world, world.order(), supplier_order_number="S1", fields={"mode": "M"})
    world.ingest(receipt_997(reply, "R", f"AK3*REF*{position(reply, segment)}**8", "AK4*2**7"))
    assert marked(page(world, reply)) == [field]


def test_an_emptied_field_is_recorded_with_the_default_that_is_sent(world):
    use_layout(world, **DEMANDING | {"fields": {"mode": DEMANDING["fields"]["mode"] | {"default": "M"}}})
    order = world.order()
    reply = reject_whole(world, order, supplier_order_number="S1", fields={"mode": "H"})
    world.ingest(receipt_997(reply, "R"))
    page(world, reply, {"field-mode": ""})
    assert written(reissued(reply), "TD5") == ["TD5*O***M"]
    assert current_acknowledgment(world.refresh(order)).answer().fields == {"mode": "M"}
