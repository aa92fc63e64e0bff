"""A partnership with no EDI ids gets ids of the portal's own. Replies are written to them, and JSON is sent by them."""

from dataclasses import replace

from portal.partners.models import PORTAL_ID
from portal.partners.partnerships import Side, new_organisation


def with_portal_id(side: Side, kind: str) -> Side:
    """A side with no organisation gets a new one."""
    organisation = side.organisation or new_organisation(side, kind)
    return replace(side, qualifier="ZZ", isa_id=PORTAL_ID.format(organisation.pk), gs_id="", organisation=organisation)
