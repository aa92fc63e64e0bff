import json

import pytest

from portal.core.errors import Refusal
from portal.partners.stored_profiles import read_profile
from tests.acknowledgments.layouts.profiles import BAK, DEMANDING, profile_data, use_layout, written
from tests.support.edi import order_850


def test_a_profile_file_and_its_settings_shape_a_new_partnership(installation):
    fields = DEMANDING["fields"] | {"depot": {"per": "partnership", "label": "Depot"}}
    layout = DEMANDING | {"header": [*DEMANDING["header"], "N1*SF*{field.depot}"], "line": [{"standard": "PO1"}]}
    profile = installation.file("halden.json", json.dumps(profile_data(**layout | {"fields": fields})))
    settings = ("--setting", "field.depot=[North]", "--setting", 'id_types=["VN"]')
    installation.run(
        "ingest", installation.file("order.edi", order_850()), "--create-partners", "--profile", profile, *settings
    )
    given = ("--number", "S1", "--ship-date", "2031-02-03", "--field", "mode=H")
    reply = installation.run("acknowledge", "7001", "--accept-all", *given).stdout
    for segment in ("TD5*O***H~", "N1*SF*[North]~", "**VN*HINGE-6~", "ACK*IA*40*CA*068*20310203~"):
        assert segment in reply


def test_a_profile_is_read_from_toml():
    assert read_profile(b'# Ours\nname = "halden"\ntitle = "Halden"\n').title == "Halden"
    with pytest.raises(Refusal, match=r"not valid TOML.*line 2"):
        read_profile(b'name = "halden"\ntitle = Halden\n')


def test_a_layout_that_depends_on_the_order_can_be_saved(world):
    header = [{"write": BAK, "when": {"order.BEG02": ["SA"]}}]
    use_layout(world, header=header)
    assert written(world.answer(world.order()).document, "BAK")[0].startswith("BAK*00*AD*7001")
