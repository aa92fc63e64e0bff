import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from acknowledgments.pdf import confirmations
from acknowledgments.supplier_settings import reencoded_logo, settings_of
from portal.core.errors import Refusal
from tests.support import needs
from tests.support.forms import text_of


def picture(kind="PNG", size=(1200, 300), mode="RGB", colour="navy", **options):
    output = io.BytesIO()
    Image.new(mode, size, colour).save(output, kind, **options)
    return output.getvalue()


def test_logo_and_address_reach_the_pdf(world):
    needs.pango()
    client, url, address = world.client(world.rep), reverse("supplier-settings"), "12 Forge Lane\r\n\r\nErie, PA"
    client.post(url, {"logo": SimpleUploadedFile("logo.jpg", picture("JPEG"))})
    client.post(url, {"address": address})
    (page,) = PdfReader(io.BytesIO(confirmations.make(world.answer(world.order()).pk))).pages
    assert "12 Forge Lane Erie, PA" in " ".join(page.extract_text().split())
    assert [each.image.size for each in page.images] == [(660, 165)]

    refused = client.post(url, {"address": "Elsewhere", "logo": SimpleUploadedFile("logo.png", b"<svg/>")})
    assert "must be a whole PNG, JPEG or WebP picture" in text_of(refused)
    client.post(url, {"address": address, "remove_logo": "on"})
    assert not settings_of(world.partnership.supplier_id).logo


def test_logo_is_turned_upright_and_keeps_only_its_pixels():
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010E: "taken at home"})
    logo = reencoded_logo(picture("JPEG", (40, 20), exif=exif) + b"a trailer")
    assert Image.open(io.BytesIO(logo)).size == (20, 40)
    assert b"taken at home" not in logo
    assert b"a trailer" not in logo


def test_sixteen_bit_grey_stays_grey():
    logo = reencoded_logo(picture(size=(4, 4), mode="I;16", colour=128 * 257))
    assert Image.open(io.BytesIO(logo)).getpixel((0, 0)) == (128, 128, 128, 255)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: picture()[:200], "must be a whole PNG"),
        (lambda: picture("TIFF", (4, 4)), "must be a whole PNG"),
        (lambda: picture(size=(6000, 5000), mode="1", colour=0), "25 million pixels"),
        (lambda: bytes(6_000_000), "at most 5 MB"),
    ],
)
def test_a_bad_logo_is_refused_with_the_reason(make, reason):
    with pytest.raises(Refusal, match=reason):
        reencoded_logo(make())
