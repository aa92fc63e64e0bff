import pytest

from portal.core.errors import Forbidden, Refusal
from portal.exchange.models import Transport
from portal.exchange.outbound import delivery
from portal.partners.models import AuditEvent, Partnership


def waiting(world):
    return [each.kind for each in delivery.awaiting_pickup(Partnership.objects.filter(pk=world.partnership.pk))]


def test_documents_wait_oldest_first_until_the_buyer_confirms_them(world):
    reply = world.answer(world.order()).document
    assert waiting(world) == ["997", "855"]
    for _ in range(2):
        delivery.confirm_pickup(reply, by=world.actor(world.buyer))
    assert waiting(world) == ["997"]
    assert reply.delivered_how == "on collection by Bea Buyer"
    assert AuditEvent.objects.filter(action="document.delivered").count() == 1


def test_a_rep_cannot_say_that_the_buyer_has_it(world):
    with pytest.raises(Forbidden):
        delivery.confirm_pickup(world.answer(world.order()).document, by=world.actor(world.rep))


def test_only_a_transport_that_sends_takes_documents_off_the_list(world):
    world.order()
    Transport.objects.create(partnership=world.partnership, kind="folder", incoming_folder="in")
    assert waiting(world) == ["997"]
    Transport.objects.update(outgoing_folder="out")
    assert waiting(world) == []


def test_a_paused_partnership_hands_out_nothing(world):
    reply = world.answer(world.order()).document
    Partnership.objects.update(state="paused")
    assert waiting(world) == []
    with pytest.raises(Refusal, match="paused"):
        delivery.confirm_pickup(reply, by=world.actor(world.buyer))
