"""The profiles that admins make. Saving adds a revision, so a sent document's rules can always be looked up."""

import json
import re
import tomllib
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import OuterRef, Subquery

from portal.core.errors import Refusal, Stale
from portal.core.json_input import read_json
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import StoredProfile
from portal.partners.profiles import Profile, build_profile, shipped_profiles

LARGEST_FILE = 200_000
_TOML_KEY = re.compile(rb"""^(?:\xef\xbb\xbf)?[ \t]*["']?[a-z_]+["']?[ \t]*=""", re.MULTILINE)
_IDENTITY = {"name", "revision"}


def all_profiles() -> list[Profile]:
    """The shipped profiles, then the newest revision of each stored one."""
    newest = StoredProfile.objects.filter(name=OuterRef("name")).order_by("-revision").values("revision")[:1]
    stored = StoredProfile.objects.filter(revision=Subquery(newest)).order_by("name")
    return [*shipped_profiles().values(), *(each.profile for each in stored)]


@transaction.atomic
def store_profile(profile: Profile, *, replaces: int, by: Actor) -> Profile:
    """`replaces` is the revision that the admin was editing, or 0 for a new profile."""
    by.require_admin()
    last = StoredProfile.objects.filter(name=profile.name).order_by("revision").last()
    if profile.name in shipped_profiles() or (last and not replaces):
        raise Refusal(f'name: there is already a profile called "{profile.name}". Choose another name.')
    stale = Stale("Someone saved this profile while you were editing. Open it again to see their revision.")
    if replaces != (last.revision if last else 0):
        raise stale
    data = profile.model_dump(mode="json", exclude=_IDENTITY)
    old = last.profile.model_dump(mode="json", exclude=_IDENTITY) if last else {}
    changed = [name for name in data if not last or data[name] != old[name]]
    if last and not changed:
        return last.profile
    try:
        stored = StoredProfile.objects.create(name=profile.name, revision=replaces + 1, data=data)
    except IntegrityError:
        raise stale from None
    audit.record(
        by,
        "profile.changed" if last else "profile.created",
        f"profile:{profile.name}",
        f"Saved revision {stored.revision} of the profile {profile.title}",
        before={name: old[name] for name in changed} if last else None,
        after={name: data[name] for name in changed},
    )
    return stored.profile


def newest_revision(name: str) -> int:
    """0 where no profile of this name is stored."""
    return StoredProfile.objects.filter(name=name).order_by("revision").values_list("revision", flat=True).last() or 0


def write_profile(profile: Profile) -> bytes:
    """Every field is spelled out, so the file means the same under a release with other defaults."""
    return (json.dumps(profile.model_dump(mode="json"), indent=2, ensure_ascii=False) + "\n").encode()


def read_profile(data: bytes) -> Profile:
    """From TOML, or from the JSON that `write_profile` writes."""
    if len(data) > LARGEST_FILE:
        raise Refusal(f"This is not a profile file: it is larger than {LARGEST_FILE // 1000} KB.")
    content = _read_toml(data) if _TOML_KEY.search(data) else read_json(data)
    if not isinstance(content, dict) or "name" not in content:
        raise Refusal('This is not a profile file: it should be TOML, or a JSON object, with a "name".')
    return build_profile(content)


def _read_toml(data: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise Refusal(f"This is not valid TOML: {error}.") from None
