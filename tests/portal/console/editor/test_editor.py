import json
import re

import pytest
from django.urls import reverse

from portal.console.sample import save_profile
from portal.partners.actors import SYSTEM
from portal.partners.models import find_profile
from tests.portal.console.pages import controls, submit, upload, words
from tests.portal.console.samples.halden import ORDER, REPLY, Drafted, files
from tests.support import edi
from tests.support.world import act, line

OWN = reverse("profile", args=["own"])


def fault_on(item, response):
    return re.search(rf'id="item-{item}-fault"[^>]*>([^<]*)', response.text)[1].strip()


class Editing:
    """The editor's page, as its buttons and its live sample use it."""

    def __init__(self, client, url=OWN):
        self.client, self.url = client, url
        self.sent = controls(client.get(url))

    def step(self, step, **typed):
        response = self.client.post(reverse("profile-layout"), self.sent | typed | {"step": step})
        self.sent = {name: value for name, value in self.sent.items() if not name.split("_")[0][1:].isdigit()}
        self.sent |= controls(response)
        return response

    def preview(self, **typed):
        return self.client.post(reverse("profile-preview"), self.sent | typed)

    def save(self, **typed):
        return self.client.post(self.url, self.sent | typed, follow=True)

    @property
    def layout(self):
        return json.loads(self.sent["layouts"][0])["layout"]["855"]


@pytest.fixture
def editing(admin):
    save_profile(Drafted(ORDER, REPLY).profile, replaces=0, by=SYSTEM)
    return Editing(admin)


def test_opening_and_closing_each_item_changes_nothing(editing):
    before = editing.layout
    keys = [f"855:{name}:{index}" for name, rows in before.items() for index in range(len(rows))]
    for key in (*keys, "855:lines_when", "tables:status"):
        editing.step(f"open {key}")
    editing.save()
    assert (editing.layout, find_profile("own").revision) == (before, 1)


def test_a_row_is_added_in_its_place_from_the_picker_and_its_fault_stands_on_it(editing):
    page = editing.step("add 855:header", **{"new_855:header": "write DTM"})
    assert "DTM01 Date type" in words(page)
    wrong = editing.preview(e1_text="0680", e2_source="today")
    assert fault_on("855-header-2", wrong).startswith("DTM01 (date type) is 4 characters")
    editing.step("close 855:header:2", e1_text="068", e2_source="answer.ship_date", e2_optional="on")
    assert editing.layout["header"][2] == "DTM*068*{answer.ship_date?}"
    editing.step("up 855:header:2")
    assert "REF cannot follow DTM" in words(editing.step("close 855:header:1"))
    editing.step("remove 855:header:1")
    assert "Ready to send" in words(editing.preview())


def test_a_revision_that_breaks_a_kept_sample_says_so_before_it_is_saved(editing):
    editing.step("open tables:status")
    swapped = "accepted = IR\nlater = IR\nbackordered = IB\nrejected = AR"
    difference = 'ACK01 (line status) is "AR" in theirs and "IR" in ours.'
    assert difference in words(editing.preview(entries=swapped))
    refused = editing.save(entries=swapped)
    assert f"PO H-2210: {difference}" in words(refused)
    assert "no longer reproduces a kept sample" in words(refused)
    assert find_profile("own").revision == 1
    editing.sent = controls(refused)
    editing.save(despite_samples="on")
    assert find_profile("own").tables["status"]["rejected"] == "AR"
    assert "saved as revision 3" in words(submit(editing.client, OWN, title="The difference is known by now"))


def test_a_file_without_samples_is_still_held_to_the_kept_ones(editing):
    file = upload('name = "own"\ntitle = "Own"', "own.toml")
    editing.sent = controls(editing.client.post(reverse("profiles"), {"file": file}))
    assert "no longer reproduces a kept sample" in words(editing.save())


def test_a_draft_with_a_fault_opens_in_the_editor_with_it_on_its_row(admin):
    url = reverse("profile-draft")
    page = admin.post(url, {"order": "\n".join(ORDER), "reply": "BAK*54*AD*H-2210*20310106"})
    assert "Mend this in the editor" in words(page)
    assert "No code is guessed" in words(admin.post(url, controls(page) | {"step": "edit"}))
    codes = {f"q_{each.key}": each.answer for each in page.context["draft"].guesses}
    opened = admin.post(url, controls(page) | codes | {"step": "edit"})
    assert fault_on("855-header-0", opened).startswith("BAK01 (purpose) is")


def test_a_pair_is_kept_with_any_profile(admin):
    editing = Editing(admin, reverse("profile-new"))
    assert "no sample reply" in words(editing.step("add samples", sample_files=[upload(edi.wrap("850", ORDER))]))
    editing.step("add samples", sample_files=[upload(data) for _, data in files(ORDER, REPLY)])
    assert "Ours lacks REF*DP*14." in words(editing.preview())
    editing.step("remove samples:0")
    assert "Kept sample" not in words(editing.preview())


def test_an_unsaved_profile_is_tried_on_a_stored_order(world, editing):
    order = world.order(header=["REF*DP*90"])
    shown = words(editing.preview(preview_number="7001"))
    assert "As if every line were accepted" in shown
    assert "REF*DP*90 N1*SF**92*D14 PO1*1*100*EA***VN*HINGE-6 ACK*AR*100*EA*068*" in shown
    world.answer(order, line(act("rejected", 100, reason="weather")))
    assert "Line 1: " in words(editing.preview(preview_number="7001"))
    assert "No stored order has this PO number" in words(editing.preview(preview_number="9"))


@pytest.mark.parametrize("layouts", ["[", '{"layout": {"855": {"header": [7]}}}', '{"samples": [{"order": ""}]}'])
def test_a_damaged_layout_is_refused_and_not_dropped(editing, layouts):
    assert "The layout was damaged" in words(editing.save(layouts=layouts))
    assert find_profile("own").revision == 1
