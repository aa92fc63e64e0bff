from decimal import Decimal

import pytest
from django.urls import reverse

from changeorders.models import Change
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.orders.models import Order
from portal.partners.models import AuditEvent, Partnership
from tests.portal.console.pages import controls, settings_url, submit, words
from tests.support import edi


@pytest.fixture
def save(world, admin):
    return lambda **changes: submit(admin, settings_url(world.partnership), **changes)


def fresh(world):
    return Partnership.objects.get(pk=world.partnership.pk)


def set_state(admin, partnership, state):
    return admin.post(reverse("partnership-state", args=[partnership.pk]), {"state": state}, follow=True)


def renumber(admin, partnership, **numbers):
    return words(admin.post(reverse("partnership-numbers", args=[partnership.pk]), numbers, follow=True))


def last_numbers():
    return OutboundDocument.objects.values_list("interchange_control", "group_control").latest("pk")


def test_every_setting_can_be_changed_and_is_audited(world, save):
    settings = {"choreography": "strict", "change_reply": "none", "change_quantity": "old-new", "version": "005010"}
    save(
        **settings,
        supplier_name="Tindale Ltd",
        buyer_gs_id="MILL-GS",
        vendor_number="88",
        response_hours="48",
        time_zone="America/Chicago",
        tolerance_price_percent="2.5",
        tolerance_days_late="0",
        send_997="False",
        expect_997="False",
        segment_terminator="10",
    )
    saved = fresh(world)
    assert (saved.supplier.name, saved.buyer_gs_id, saved.vendor_number) == ("Tindale Ltd", "MILL-GS", "88")
    assert (saved.response_hours, saved.time_zone) == (48, "America/Chicago")
    assert {name: getattr(saved.profile, name) for name in settings} == settings
    assert (saved.profile.tolerance_price_percent, saved.profile.tolerance_days_late) == (Decimal("2.5"), 0)
    assert (saved.profile.send_997, saved.profile.expect_997, saved.profile.delimiters) == (False, False, "*>\n^")
    event = AuditEvent.objects.get(action="partnership.changed")
    assert (event.user, event.before["response_hours"], event.after["response_hours"]) == (world.admin, 24, 48)
    assert "buyer_isa_id" not in event.after
    save()
    assert fresh(world).settings == saved.settings
    assert AuditEvent.objects.filter(action="partnership.changed").count() == 1


def test_settings_left_to_the_profile_follow_a_new_profile(world, save):
    save(profile_name="amazon-retail")
    assert (fresh(world).settings, fresh(world).profile.change_reply) == ({}, "855")


def test_an_old_override_cannot_undo_a_closed_guide(world, save):
    world.configure(version="005010")
    assert "Amazon Retail takes only 004010" in words(save(profile_name="amazon-retail"))
    assert fresh(world).profile_name == "generic"


def test_an_override_from_the_command_line_is_kept_until_it_is_removed(world, save):
    world.configure(price_in="CTP03")
    save(response_hours="30")
    assert fresh(world).settings == {"price_in": "CTP03"}
    save(dropped="price_in")
    assert fresh(world).settings == {}


def test_a_stale_form_does_not_undo_anothers_change(world, admin, save):
    old = controls(admin.get(settings_url(world.partnership)))
    save(response_hours="72")
    assert "changed while you were editing" in words(admin.post(settings_url(world.partnership), old))
    assert fresh(world).response_hours == 72


def test_ids_of_another_partnership_are_refused(world, save):
    assert "already has these ids" in words(save(buyer_isa_id="FARAWAY", supplier_isa_id="ELSEWHERE"))
    assert fresh(world).buyer_isa_id == "MILLBROOK"


def test_correcting_an_id_runs_what_was_held_for_it(world, save):
    world.ingest(edi.order_850(sender="MILLBROOK2"))
    assert "1 held document went through" in words(save(buyer_isa_id="MILLBROOK2"))
    assert Order.objects.get().partnership == world.partnership


def test_naming_the_quantity_convention_settles_a_held_change(world, save):
    world.answer(world.order())
    world.ingest(edi.change_860("POC*1*QD*100*60*EA"))
    assert Change.objects.get().status == "held"
    save(change_quantity="old-new")
    assert Change.objects.get().status == "pending"
    assert not InboundDocument.objects.filter(status="held").exists()


def test_a_pause_holds_documents_and_resuming_runs_them(world, admin):
    set_state(admin, world.partnership, "paused")
    world.ingest(edi.order_850())
    world.ingest(edi.order_850(["PO1*1*ten*EA"], po="FAULTY"))
    assert "2 documents held" in words(admin.get(reverse("partnership", args=[world.partnership.pk])))
    assert not Order.objects.exists()
    assert not OutboundDocument.objects.exists()
    set_state(admin, world.partnership, "live")
    assert Order.objects.get().number == "7001"
    assert [edi.segments(each, "AK5")[0][1] for each in OutboundDocument.objects.order_by("pk")] == ["A", "R"]
    events = AuditEvent.objects.filter(action="partnership.changed").order_by("pk")
    assert [(each.before["state"], each.after["state"]) for each in events] == [("live", "paused"), ("paused", "live")]


def test_in_test_real_orders_wait_for_going_live(world, admin):
    set_state(admin, world.partnership, "test")
    world.ingest(edi.order_850(po="REAL"))
    world.order(po="TRIAL", usage="T")
    assert Order.objects.count() == 1
    assert "1 held document went through" in words(set_state(admin, world.partnership, "live"))
    assert Order.objects.get(is_test=False).number == "REAL"


def test_an_unknown_state_is_refused(world, admin):
    assert set_state(admin, world.partnership, "gone").status_code == 409
    assert fresh(world).state == "live"


def test_a_mistyped_number_can_be_lowered_but_never_to_one_that_was_sent(world, admin):
    renumber(admin, world.partnership, next_interchange=500, next_group=40)
    world.order()
    assert last_numbers() == (500, 40)
    renumber(admin, world.partnership, next_interchange=90_000_000)
    assert "up to 500 have been used" in renumber(admin, world.partnership, next_interchange=500)
    assert "up to 40 have been used" in renumber(admin, world.partnership, next_interchange=700, next_group=7)
    renumber(admin, world.partnership, next_interchange=501)
    world.order(po="NEXT")
    assert last_numbers() == (501, 41)
    event = AuditEvent.objects.filter(action="partnership.renumbered").latest("pk")
    assert (event.before, event.after) == ({"next_interchange": 90_000_000}, {"next_interchange": 501})


def test_numbers_go_on_through_a_change_of_ids_and_back(world, admin, save):
    world.order(po="1")
    save(buyer_isa_id="MILLBROOK2")
    assert "up to 1 have been used" in renumber(admin, world.partnership, next_interchange=1)
    world.order(po="2", sender="MILLBROOK2")
    save(buyer_isa_id="MILLBROOK")
    world.order(po="3")
    assert list(OutboundDocument.objects.order_by("pk").values_list("interchange_control", flat=True)) == [1, 2, 3]


def test_numbers_of_those_who_share_the_ids_or_once_had_them_count_as_used(world, admin, save):
    world.order()
    sibling = world.partners("MILLBROOK", "", "TINDALE", "Birch Castings", vendor_number="0522")
    assert "up to 1 have been used" in renumber(admin, sibling, next_interchange=1)
    save(supplier_isa_id="TINDALE2")
    assert "up to 1 have been used" in renumber(admin, sibling, next_interchange=1)
