"""What a release stored as JSON opens with the same meaning in every later one.

A stored value leaves out the fields that hold their defaults, so a changed default would silently change old data.
"""

import re
from dataclasses import dataclass, field
from pkgutil import resolve_name

import pytest

from tests.portal.core.stored_dataclasses import STORED_BY_HAND, breaks, fields_of, path_of, recorded, stored_classes
from tests.support.processes import ROOT
from tests.support.source import source_files

# Ways to turn a dataclass into JSON that `stored_classes` cannot follow.
OTHER_WAYS = re.compile(r"\basdict\(|\bTypeAdapter\(|def from_json\(|stored_json import")
# Modules that use one of those ways, but store no class of their own.
STORE_NOTHING = {
    "portal.core.stored_json",
    "portal.stock.listing.editing",
    "portal.console.editor.state",
    "portal.console.views.drafts",
}


@pytest.mark.parametrize("path", recorded())
def test_stored_dataclass_only_gains_fields_with_defaults(path):
    assert breaks(recorded()[path], fields_of(resolve_name(path))) == []


def test_every_stored_dataclass_is_recorded():
    known = {resolve_name(path) for path in recorded()}
    missing = sorted(map(path_of, stored_classes() - known))
    assert missing == [], "Run `python -m tests.portal.core.stored_dataclasses`, and list them in docs/architecture.md"


def test_no_module_stores_a_dataclass_in_a_way_that_goes_unnoticed():
    using = {name for name, path in source_files().items() if OTHER_WAYS.search(path.read_text())}
    known = {resolve_name(path).__module__ for path in STORED_BY_HAND}
    assert using - known - STORE_NOTHING == set(), "Use `stored_json.load`, or add to STORED_BY_HAND or STORE_NOTHING"


def test_architecture_page_lists_exactly_the_stored_dataclasses():
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("### Dataclasses stored as JSON")[2].partition("\n#")[0]
    rows = re.findall(r"^\| `([\w.]+)` \|([^|]+)\|", section, re.MULTILINE)
    listed = {resolve_name(f"{module}.{name}") for module, names in rows for name in re.findall(r"`(\w+)`", names)}

    assert set(map(path_of, listed)) == set(map(path_of, stored_classes()))


def test_guard_names_each_kind_of_break_and_allows_a_new_field_with_a_default():
    @dataclass
    class Before:
        key: int
        unit: str = "EA"
        note: str = ""
        ids: list[str] = field(default_factory=list)

    @dataclass
    class After:
        key: int
        price: str
        unit: str = "CA"
        ids: list[str] = field(default_factory=lambda: ["VN"])
        reason: str = ""

    assert breaks(fields_of(Before), fields_of(After)) == [
        "lost note",
        "gained price without a default",
        "changed the default of unit",
        "changed the default of ids",
    ]
