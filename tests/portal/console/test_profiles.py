import json
import re
from pathlib import Path

import pytest
from django.urls import reverse

from portal.console.profile_forms import ProfileForm
from portal.console.sample import sample_855
from portal.core.errors import Refusal
from portal.partners.models import AuditEvent, StoredProfile, find_profile
from portal.partners.profiles import Profile, StatusCodes, shipped_profiles
from portal.partners.stored_profiles import write_profile
from tests.portal.console.pages import controls, submit, upload, words
from tests.support import edi
from tests.support.world import act, line

NEW, OWN = reverse("profile-new"), reverse("profile", args=["own"])
GENERIC = shipped_profiles()["generic"]
UNTOUCHED = {field.name: value for field in ProfileForm(None, GENERIC) if (value := field.value()) is not None}


def rules(profile):
    return profile.model_dump(exclude={"name", "title", "revision"})


def preview(admin, **changes):
    return words(admin.post(reverse("profile-preview"), UNTOUCHED | changes))


def import_file(admin, content):
    return admin.post(reverse("profiles"), {"file": upload(content, "profile.json")})


@pytest.mark.parametrize("name", shipped_profiles())
def test_an_untouched_copy_has_the_same_rules(admin, name):
    submit(admin, f"{NEW}?copy={name}")
    assert rules(find_profile(f"{name}-copy")) == rules(find_profile(name))


def test_replies_follow_each_revision_and_record_it(world, admin):
    submit(admin, NEW, name="own", actions=["accepted", "rejected"], reason_codes_discontinued="R4", extras=["BAK09"])
    world.configure("own")
    answer = line(act("rejected", 100, reason="discontinued", note="Gone"))
    first = world.answer(world.order(), answer).document
    assert (edi.acks(first)[0], edi.segments(first, "N9"), first.profile_label) == (("R4", "100"), [], "own/1")
    with pytest.raises(Refusal, match="refuses backorders"):
        world.answer(world.order(po="2"), line(act("backordered", 100)))

    submit(admin, OWN, reason_codes_discontinued="R1")
    second = world.answer(world.order(po="3"), answer).document
    assert (edi.acks(second)[0], second.profile_label) == (("R1", "100"), "own/2")
    old = admin.get(reverse("profile-export", args=["own"]), {"revision": 1}).json()
    assert (old["revision"], old["reason_codes"]) == (1, {"discontinued": "R4"})
    event = AuditEvent.objects.get(action="profile.changed")
    assert (event.before, event.after) == tuple({"reason_codes": {"discontinued": code}} for code in ("R4", "R1"))


def test_saving_without_a_change_adds_no_revision(admin):
    admin.post(NEW, UNTOUCHED | {"name": "own"})
    submit(admin, OWN)
    assert StoredProfile.objects.count() == 1


def test_a_stale_editor_does_not_overwrite_a_newer_revision(admin):
    admin.post(NEW, UNTOUCHED | {"name": "own"})
    old = controls(admin.get(OWN))
    submit(admin, OWN, title="Newer")
    assert "Someone saved this profile" in words(admin.post(OWN, old | {"title": "Older"}))
    assert find_profile("own").title == "Newer"


def test_a_taken_name_and_a_shipped_profile_cannot_be_overwritten(admin):
    admin.post(NEW, UNTOUCHED | {"name": "own"})
    for name in ("own", "generic"):
        assert "Short name: There is already a profile" in words(
            admin.post(NEW, UNTOUCHED | {"name": name, "replaces": 1})
        )
    assert admin.post(reverse("profile", args=["generic"]), UNTOUCHED).status_code == 409
    assert StoredProfile.objects.count() == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "Big Retailer"}, "Short name: Use up to 50"),
        ({"actions": []}, "Answers that a rep may give: This field is required"),
        ({"units": "EA, EACH"}, '"EACH" is not a code'),
        ({"other_codes": "ZQ"}, "is not an X12 line status code"),
        ({"most_ids": "11"}, "Most product ids on a line: Input should be less than or equal to 10"),
        ({"code_meanings": "soft reject"}, "Start each line with a code"),
        ({"component_separator": str(ord("*"))}, "The four signs must differ"),
        ({"codes_rejected": "IA"}, "IA stands for both a rejection and another answer"),
        ({"price_basis": "nt", "price_digits": "4"}, "A fixed price basis needs at least 10 digits"),
        ({"actions": ["backordered"]}, "takes no acceptances"),
    ],
)
def test_the_preview_names_what_is_wrong(admin, changes, message):
    shown = preview(admin, **changes)
    assert "Cannot be sent" in shown
    assert message in shown


def test_a_profile_whose_sample_fails_cannot_be_saved(admin):
    assert "The sample 855 could not be sent. IA stands for both" in words(submit(admin, NEW, codes_rejected="IA"))
    assert not StoredProfile.objects.exists()


def test_the_preview_shows_unsaved_choices(admin):
    shown = preview(admin, codes_backordered="BP", price_in="CTP03", element_separator=str(ord("|")))
    assert "Ready to send" in shown
    assert "ACK|BP|4|EA" in shown
    assert "CTP||NET|12.95" in shown


@pytest.mark.parametrize("extra", GENERIC.extras)
def test_each_optional_segment_shows_in_the_sample(extra):
    bare, ticked = (sample_855(GENERIC.with_settings({"extras": each, "closed": True})) for each in ([], [extra]))
    assert ticked.problems == []
    assert edi.segments(ticked.edi, extra[:3]) != edi.segments(bare.edi, extra[:3])


def test_a_profile_goes_through_export_and_import_unchanged(admin):
    rare = {"name": "own", "version": "004010VICS", "delimiters": "\x1d\\\n^", "tolerance_price_percent": "1.25"}
    profile = find_profile("amazon-retail").with_settings(rare | {"reason_codes": {"weather": "R5"}})
    editor = import_file(admin, write_profile(profile))
    assert "is not saved yet" in words(editor)
    assert not StoredProfile.objects.exists()
    admin.post(NEW, controls(editor))
    assert admin.get(reverse("profile-export", args=["own"])).content == write_profile(profile)

    again = import_file(admin, write_profile(profile.with_settings({"title": "Second"})))
    assert "Saving it replaces revision 1" in words(again)
    admin.post(OWN, controls(again))
    assert find_profile("own").label == "own/2"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ISA*00", "not valid JSON"),
        ("[1]", "not a profile file"),
        (json.dumps({"name": "x", "title": "X", "colour": 1}), "There is no setting called colour"),
        (json.dumps({"name": "x", "title": "X", "reason_codes": {"mood": "R1"}}), "no reason called mood"),
        (json.dumps({"name": "x", "title": "X", "revised_purpose": "ZZ"}), "purpose codes"),
    ],
)
def test_a_bad_profile_file_says_why(admin, content, message):
    assert message in words(import_file(admin, content))


def test_the_manual_explains_every_field():
    manual = (Path(__file__).parents[3] / "docs" / "profiles.md").read_text("utf-8")
    assert {*Profile.model_fields, *StatusCodes.model_fields} - set(re.findall(r"`(\w+)`", manual)) == set()
