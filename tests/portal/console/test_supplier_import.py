import pytest
from django.urls import reverse

from portal.core.tables import read_tables, write_xlsx
from portal.exchange.models import Transport
from portal.orders.models import Order
from portal.partners.models import Invitation, Partnership
from portal.partners.supplier_import import MOST_ROWS
from tests.portal.console.pages import controls, upload, words
from tests.support import edi

SHEET = """Vendor name;Vendor no.;Email;Region
Birch Castings;0522;bo@example.com;North
Cole & <b>Sons</b>;0610;;South
Birch Castings;0523;bo@example.com;West
"""


@pytest.fixture
def url(world):
    world.partnership.vendor_number = "0001"
    world.configure("amazon-retail", choreography="strict")
    return reverse("suppliers-import", args=[world.partnership.pk])


def confirm(admin, url, preview):
    return admin.post(url, {"rows": controls(preview)["rows"]})


def test_the_preview_saves_nothing_and_the_import_routes_held_orders(world, admin, url, settings):
    settings.MAIL_ENABLED = False
    Transport.objects.create(partnership=world.partnership, kind="folder", outgoing_folder="out")
    world.ingest(edi.order_850(header=["REF*IA*0610"]))
    preview = admin.post(url, {"file": upload(SHEET, "suppliers.csv")})
    assert "Import 3 suppliers" in words(preview)
    assert "Ignored columns: Region" in words(preview)
    assert "<b>" not in preview.text
    assert Partnership.objects.count() == 2

    done = confirm(admin, url, preview)
    new = {each.vendor_number: each for each in Partnership.objects.filter(vendor_number__gt="0001")}
    assert new["0522"].supplier == new["0523"].supplier != new["0610"].supplier
    assert {(p.buyer, p.profile_name, p.profile.choreography, p.transport.outgoing_folder) for p in new.values()} == {
        (world.partnership.buyer, "amazon-retail", "strict", "out")
    }
    assert Order.objects.get().partnership == new["0610"]
    assert Invitation.objects.get().organisation.name == "Birch Castings"
    assert done.text.count("/join/") == 1


def test_importing_twice_adds_nothing_twice(admin, url):
    preview = admin.post(url, {"file": upload(SHEET, "suppliers.csv")})
    confirm(admin, url, preview)
    assert "Imported 0 suppliers" in words(confirm(admin, url, preview))
    assert words(admin.post(url, {"file": upload(SHEET, "suppliers.csv")})).count("Already here") == 3
    assert Partnership.objects.count() == 5


def test_each_bad_row_is_named_and_the_good_ones_are_imported(world, admin, url):
    rows = [
        ["Supplier", "Vendor number", "E-mail", "EDI id", "Qualifier"],
        ["Own Id Works", "", "", "123456789", 1],
        ["Elsewhere Supply", 77],
        ["", "5"],
        ["No Number"],
        ["Twin", 77],
        ["Usurper", "0001"],
        ["Bad Mail", "9", "nobody"],
        ["Long Id", "", "", "X" * 16],
    ]
    preview = admin.post(url, {"file": upload(write_xlsx(rows), "suppliers.xlsx")})
    for remark in (
        *("6 rows cannot be imported", "needs a name", "Give a vendor number or an EDI id", "Row 3 has the same"),
        *("Tindale Fasteners already has this id", "EDI id: Use from 1 to 15", "Joins the supplier of this name"),
    ):
        assert remark in words(preview)
    confirm(admin, url, preview)
    own, joined = Partnership.objects.order_by("pk")[2:]
    assert (own.supplier_qualifier, own.supplier_isa_id) == ("01", "123456789")
    assert (joined.supplier, joined.vendor_number) == (world.other_partnership.supplier, "77")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Supplier,Vendor number\n", "no supplier under them"),
        ("Supplier,Vendor number\n" + "A,1\n" * (MOST_ROWS + 1), "the limit is 500"),
        ("%PDF-1.7", "is a PDF"),
    ],
    ids=["no rows", "too many", "not a sheet"],
)
def test_a_sheet_that_cannot_be_used_says_why(admin, url, content, message):
    assert message in words(admin.post(url, {"file": upload(content, "suppliers.csv")}))


def test_a_preview_is_good_only_for_its_own_partnership(world, admin, url):
    preview = admin.post(url, {"file": upload(SHEET, "suppliers.csv")})
    assert confirm(admin, reverse("suppliers-import", args=[world.other_partnership.pk]), preview).status_code == 409
    assert Partnership.objects.count() == 2


def test_the_blank_sheet_has_only_the_headings(admin):
    (table,) = read_tables(admin.get(reverse("suppliers-sheet")).content, "suppliers.xlsx")
    assert [row.cells for row in table.rows] == [("Supplier", "Vendor number", "E-mail", "EDI id", "Qualifier")]
