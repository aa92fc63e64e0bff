"""Deletes a profile that nothing rests on."""

from django.db import transaction

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.exchange.models import OutboundDocument
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership, StoredProfile
from portal.partners.profiles import shipped_profiles


def why_kept(name: str) -> str:
    """Empty for a profile that can be deleted."""
    if name in shipped_profiles():
        return "A shipped profile cannot be deleted."
    if uses := Partnership.objects.filter(profile_name=name).count():
        return f"It cannot be deleted while it is the profile of {counted(uses, 'partnership')}."
    if OutboundDocument.objects.filter(profile_label__startswith=f"{name}/").exists():
        return "It cannot be deleted, because documents were sent under it and name it as their rules."
    return ""


@transaction.atomic
def delete_profile(name: str, *, by: Actor) -> None:
    """Every revision goes. The audit log keeps the last one's content."""
    by.require_admin()
    revisions = list(StoredProfile.objects.select_for_update().filter(name=name).order_by("revision"))
    if reason := why_kept(name):
        raise Refusal(reason)
    if not revisions:
        raise Refusal("This profile has been deleted already.")
    data = revisions[-1].data
    StoredProfile.objects.filter(name=name).delete()
    audit.record(by, "profile.deleted", f"profile:{name}", f"Deleted the profile {data['title']}", before=data)
