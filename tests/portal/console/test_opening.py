import pytest
from django.core import mail
from django.urls import reverse

from portal.console import held
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.orders.models import Order
from portal.partners.models import Invitation, Organisation, Partnership
from tests.portal.console.pages import controls, submit, upload, words
from tests.support import edi

NEW = reverse("partnership-new")
PARTIES = ("REF*IA*0417", "N1*BY*Quarry Stores", "N1*VN*Halden Forge")


def strangers_order(header=PARTIES, **more):
    return edi.order_850(header=header, **{"sender": "QUARRY", "receiver": "HALDEN", **more})


def form_for(world, content):
    return f"{NEW}?document={world.ingest(content)[0].pk}"


def opened():
    return Partnership.objects.latest("pk")


def test_a_dropped_order_fills_the_form(admin):
    content = strangers_order(version="005010", usage="T").replace("*", "|").replace("~", "\x1c")
    filled = controls(admin.post(reverse("partnerships"), {"file": upload(content)}, follow=True))
    expected = {
        "buyer_name": "Quarry Stores",
        "buyer_qualifier": "ZZ",
        "buyer_isa_id": "QUARRY",
        "supplier_name": "Halden Forge",
        "supplier_isa_id": "HALDEN",
        "vendor_number": "0417",
        "version": "005010",
        "element_separator": str(ord("|")),
        "segment_terminator": "28",
        "state": "test",
    }
    assert {name: filled[name][0] for name in expected} == expected


def test_opening_runs_every_held_order_and_replies_in_the_orders_style(world, admin):
    url = form_for(world, strangers_order(version="005010").replace("*", "|"))
    world.ingest(strangers_order(po="7002"))
    world.ingest(strangers_order(sender="SOMEONE"))
    assert "2 held documents went through" in words(submit(admin, url))
    assert sorted(Order.objects.filter(partnership=opened()).values_list("number", flat=True)) == ["7001", "7002"]
    assert InboundDocument.objects.get(status="held").origin["sender"] == ["ZZ", "SOMEONE"]
    receipt = OutboundDocument.objects.first()
    assert edi.text_of(receipt).startswith("ISA|")
    assert edi.segments(receipt, "GS")[0][8] == "005010"


def test_ids_that_look_like_numbers_find_their_held_documents(world, admin):
    submit(admin, form_for(world, strangers_order(sender="0012345", receiver="987654")))
    assert Order.objects.get().partnership.buyer_isa_id == "0012345"


def test_a_closed_profile_keeps_its_own_version_and_delimiters(world, admin):
    submit(admin, form_for(world, strangers_order(version="005010").replace("*", "|")), profile_name="amazon-retail")
    assert (opened().profile.version, opened().profile.delimiters) == ("004010", "*>~^")


def test_numbers_from_another_system_apply_to_the_very_first_receipt(world, admin):
    submit(admin, form_for(world, strangers_order()), next_interchange="9100", next_group="350")
    assert list(OutboundDocument.objects.values_list("kind", "interchange_control", "group_control")) == [
        ("997", 9100, 350)
    ]


def test_without_a_mail_server_the_invitation_link_is_shown_once(world, admin, settings):
    settings.MAIL_ENABLED = False
    page = submit(admin, form_for(world, strangers_order()), email="hal@example.com")
    assert "Send this link to hal@example.com" in words(page)
    assert "/join/" in page.text
    assert Invitation.objects.values_list("organisation__name", "role").get() == ("Halden Forge", "lead")
    assert "/join/" not in admin.get(reverse("partnership", args=[opened().pk])).text


def test_with_a_mail_server_the_invitation_is_mailed(world, admin, settings):
    settings.MAIL_ENABLED = True
    url = reverse("partnership-invite", args=[world.partnership.pk])
    page = admin.post(url, {"email": "new@example.com", "side": "buyer"}, follow=True)
    assert "on its way to new@example.com" in words(page)
    assert "/join/" not in page.text
    assert [(each.to, "Millbrook" in each.subject) for each in mail.outbox] == [(["new@example.com"], True)]


def test_a_known_supplier_is_offered_for_a_new_buyer(world, admin):
    submit(admin, form_for(world, strangers_order((), receiver="TINDALE")))
    assert opened().supplier == world.partnership.supplier
    assert opened().buyer.name == "QUARRY"


def test_a_second_vendor_number_under_one_id_is_a_separate_supplier(world, admin):
    submit(admin, form_for(world, strangers_order()))
    first = opened()
    submit(admin, form_for(world, strangers_order(("REF*IA*0522", "N1*VN*Birch Castings"))))
    second = opened()
    assert (second.buyer, second.supplier.name) == (first.buyer, "Birch Castings")
    assert world.order(header=["REF*IA*0417"], po="A", sender="QUARRY", receiver="HALDEN").partnership == first
    assert world.order(header=["N1*SE**92*0522"], po="B", sender="QUARRY", receiver="HALDEN").partnership == second


def test_a_name_in_a_strangers_order_does_not_join_an_existing_company(world, admin):
    page = submit(admin, form_for(world, strangers_order(["N1*VN*Tindale Fasteners"])))
    assert "There is already a supplier called Tindale Fasteners" in words(page)
    assert not Order.objects.exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"buyer_isa_id": ""}, "Buyer's EDI id: Use from 1 to 15"),
        ({"buyer_isa_id": "X" * 16}, "Buyer's EDI id: Use from 1 to 15"),
        ({"supplier_qualifier": "Z"}, "Supplier's qualifier: Use two"),
        ({"buyer_gs_id": "X"}, "Buyer's group id: Use from 2 to 15"),
        ({"buyer_name": " "}, "Give the buyer's name"),
        ({"time_zone": "Mars/Olympus"}, "Time zone: Select a valid choice"),
        ({"response_hours": "0"}, "Hours to answer: Ensure"),
        ({"version": "003010"}, "X12 version: Must be a release from 004010"),
        ({"element_separator": str(ord("~"))}, "The four signs must differ"),
        ({"email": "nobody"}, "Enter a valid email"),
        ({"buyer_isa_id": "MILLBROOK", "supplier_isa_id": "TINDALE"}, "Tindale Fasteners already has these ids"),
    ],
)
def test_a_wrong_value_is_named_and_nothing_is_made(admin, changes, message):
    typed = {"buyer_name": "Quarry", "supplier_name": "Halden", "buyer_isa_id": "QUARRY", "supplier_isa_id": "HALDEN"}
    typed |= {"buyer_qualifier": "ZZ", "supplier_qualifier": "ZZ", "profile_name": "generic", "state": "live"}
    assert message in words(admin.post(NEW, typed | {"time_zone": "UTC", "response_hours": "24"} | changes))
    assert (Partnership.objects.count(), Organisation.objects.count()) == (2, 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Dear supplier, please send 100 hinges.", "There is no purchase order (850) in order.edi"),
        (edi.wrap("997", ["AK1*PR*1", "AK9*A*1*1*1"], sender="QUARRY"), "It holds: document check"),
        (edi.order_850(), "This sender already has a partnership"),
    ],
    ids=["a letter", "a receipt", "a known sender"],
)
def test_a_file_that_opens_no_partnership_says_why(admin, content, message):
    assert message in words(admin.post(reverse("partnerships"), {"file": upload(content)}, follow=True))


def test_a_faulty_first_order_still_gives_its_ids_and_gets_its_rejection(world, admin):
    url = form_for(world, strangers_order(lines=["PO1*1*ten*EA*2.5**VN*HINGE"]))
    assert "This document will stay held" in words(admin.get(url))
    assert "Still held: 1 document" in words(submit(admin, url))
    assert edi.segments(OutboundDocument.objects.get(), "AK5")[0][1] == "R"


def test_large_files_are_left_to_the_worker(world, admin, monkeypatch):
    monkeypatch.setattr(held, "READ_AT_ONCE", 10)
    assert "running in the background" in words(submit(admin, form_for(world, strangers_order())))
    assert not Order.objects.exists()
    inbox.run_due()
    assert Order.objects.get().partnership == opened()


def test_the_list_leads_to_waiting_senders_and_finds_partnerships(world, admin):
    url = form_for(world, strangers_order())
    world.ingest(strangers_order(po="7002"))
    page = admin.get(reverse("partnerships"), {"q": "faraway"})
    assert "QUARRY to HALDEN · Purchase order 7001 and 1 more" in words(page)
    assert url in page.text
    assert "Faraway Retail" in page.text
    assert "Millbrook" not in page.text


def test_an_admin_lands_on_a_strangers_order_only_while_it_is_held(world, admin):
    assert "Nothing needs you" in admin.get("/", follow=True).text
    world.ingest(strangers_order())
    assert "Say whose it is" in admin.get("/", follow=True).text


def test_markup_in_an_orders_names_stays_text(world, admin):
    url = form_for(world, strangers_order(['N1*BY*"<script {{ 7|add:7 }}']))
    for page in (admin.get(url), submit(admin, url), admin.get(reverse("partnerships"))):
        assert "&quot;&lt;script {{ 7|add:7 }}" in page.text
        assert "<script {{" not in page.text
