"""What a supplier chooses for itself: the logo and address on its PDFs, and whether agreements confirm themselves."""

import base64
import io

from django.db import transaction
from PIL import Image, ImageFile, ImageOps

from acknowledgments.models import SupplierSettings
from portal.core.errors import Forbidden, Refusal
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation

LOGO_MEGABYTES = 5
_LOGO_MEGAPIXELS = 25
_LOGO_FORMATS = ("PNG", "JPEG", "WEBP")
# About 300 dots an inch, in the box that the PDF gives it.
_LOGO_SIZE = (660, 220)
_ADDRESS_LINES = 6
_ADDRESS_WIDTH = 80


def settings_of(supplier_id: int) -> SupplierSettings:
    return SupplierSettings.objects.filter(pk=supplier_id).first() or SupplierSettings(pk=supplier_id)


def logo_url(settings: SupplierSettings) -> str:
    """A data URL, so that the PDF's layout fetches nothing. Empty where there is no logo."""
    return f"data:image/png;base64,{base64.b64encode(settings.logo).decode()}" if settings.logo else ""


@transaction.atomic
def save_settings(
    supplier: Organisation, *, address: str, logo: bytes | None, confirms_agreements: bool, by: Actor
) -> None:
    """`logo` is an image file as it was uploaded. None keeps the present one, and no bytes remove it."""
    if not (by.acts_for_all or supplier.pk in by.acts_for):
        raise Forbidden(f"Only a rep of {supplier} can do this.")
    settings = settings_of(supplier.pk)
    before = _recorded(settings)
    settings.address = tidy_address(address)
    settings.confirms_agreements = confirms_agreements
    if logo is not None:
        settings.logo = reencoded_logo(logo) if logo else b""
    settings.save()
    summary = f"Changed the company settings of {supplier}"
    audit.record(by, "organisation.changed", supplier.subject, summary, before=before, after=_recorded(settings))


def tidy_address(typed: str) -> str:
    lines = [" ".join(line.split()) for line in typed.splitlines() if line.strip()]
    if len(lines) > _ADDRESS_LINES or any(len(line) > _ADDRESS_WIDTH for line in lines):
        raise Refusal(f"The address may have at most {_ADDRESS_LINES} lines of {_ADDRESS_WIDTH} characters.")
    return "\n".join(lines)


def reencoded_logo(content: bytes) -> bytes:
    """A new PNG of the picture's pixels, with nothing else that the file held."""
    if len(content) > LOGO_MEGABYTES * 1024 * 1024:
        raise Refusal(f"The logo may be at most {LOGO_MEGABYTES} MB.")
    too_large = Refusal(f"The logo may have at most {_LOGO_MEGAPIXELS} million pixels. Save it smaller.")
    # Importing WeasyPrint turns this on, and half a file would then pass for a picture.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        with Image.open(io.BytesIO(content), formats=_LOGO_FORMATS) as image:
            if image.width * image.height > _LOGO_MEGAPIXELS * 1_000_000:
                raise too_large
            pixels = _in_eight_bits(ImageOps.exif_transpose(image)).convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise Refusal("The logo must be a whole PNG, JPEG or WebP picture, and this file is not.") from None
    pixels.thumbnail(_LOGO_SIZE)
    pixels.info.clear()
    output = io.BytesIO()
    pixels.save(output, "PNG")
    return output.getvalue()


def _in_eight_bits(image: Image.Image) -> Image.Image:
    """Pillow would clip the greys of a 16-bit picture to white."""
    return image.point(lambda grey: grey / 257).convert("L") if image.mode.startswith("I") else image


def _recorded(settings: SupplierSettings) -> dict[str, object]:
    logo = f"{len(settings.logo):,} bytes" if settings.logo else ""
    return {"address": settings.address, "logo": logo, "confirms_agreements": settings.confirms_agreements}
